"""The paths of the built-in maps, scenarios, lessons, models and agent.

A wheel has these folders inside the package `game`. A checkout has them beside it.
"""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "maps").is_dir() else _PACKAGE.parent

MAPS = _ROOT / "maps"
ASSETS = _ROOT / "assets"
SCENARIOS = ASSETS / "scenarios"
LESSONS = ASSETS / "lessons"
MODELS = ASSETS / "models"
TRAINED_AGENT = ASSETS / "agent.json"
