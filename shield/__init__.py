"""Online shields: they compute the risk of each choice as an agent runs, and block the risky ones.

There are two shields:

- `Shield` is for agents that move through the corridors of a grid and must not collide. It is
  asked about a `Situation`, which is made of an `Arena`, `Agent`s and `Behaviour`s, and it answers
  with a `Verdict`. docs/library.md introduces it.
- `ModelShield` is for any Markov decision process, given as a function or as a `PrismModel`. It
  answers with a `ModelVerdict`, or starts a `Run` that keeps a budget of risk. `shield.gym` puts it
  around a Gymnasium environment. docs/models.md introduces it.

Every error that this package raises on purpose is a `ShieldError`.

The names in `__all__` are the public interface, and keep working in later releases. The modules
behind them may change.
"""

from shield.agent import Agent
from shield.arena import Arena
from shield.behaviour import Behaviour
from shield.errors import EngineFailure, InvalidInput, ModelTooLarge, NoPromise, ShieldError
from shield.models.model_shield import ModelShield
from shield.models.prism.model import PrismModel
from shield.models.run import Run
from shield.models.verdict import ModelVerdict
from shield.online import Shield
from shield.situation import Situation
from shield.verdict import Verdict

__all__ = [
    "Agent",
    "Arena",
    "Behaviour",
    "EngineFailure",
    "InvalidInput",
    "ModelShield",
    "ModelTooLarge",
    "ModelVerdict",
    "NoPromise",
    "PrismModel",
    "Run",
    "Shield",
    "ShieldError",
    "Situation",
    "Verdict",
]
