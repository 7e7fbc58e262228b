"""Two-player Snake. Its public interface is the command line and `game:ShieldedSnake-v0`."""

import os

import gymnasium

__version__ = "1.1.0"
"""The version of the whole project. The wheel and `--version` both read it from here."""

# pygame prints a greeting when it is imported, but standard output is only for results.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

gymnasium.register("ShieldedSnake-v0", entry_point="game.learning.environment:ShieldedSnake")

__all__: list[str] = []
