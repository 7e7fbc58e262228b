"""An online shield for agents that move through corridors. docs/library.md shows how to use it.

The names below are the public interface. The modules behind them may change.
"""

from shield.agent import Agent
from shield.arena import Arena
from shield.behaviour import Behaviour
from shield.errors import EngineFailure, InvalidInput, ModelTooLarge, ShieldError
from shield.online import Shield
from shield.situation import Situation
from shield.verdict import Verdict

__all__ = [
    "Agent",
    "Arena",
    "Behaviour",
    "EngineFailure",
    "InvalidInput",
    "ModelTooLarge",
    "Shield",
    "ShieldError",
    "Situation",
    "Verdict",
]
