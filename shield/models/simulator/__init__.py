"""An environment as its own model. docs/simulator.md is the user's manual.

To find where an action can lead, the shield calls the environment's `step` on a copy, once for
each way in which the step's random draws can fall. Whatever cannot be listed exactly is refused.

Start with `dynamics.py`, which the rest of the shield calls, and `stepping.py`, which runs one step
in all its ways. `context.py` sets up the copy and the guards for them. They use three groups of
files:

- `draws/` lists the ways in which a step's random draws can fall.
- `copying/` turns an environment's attributes into a state, and a state into a copy.
- `guards/` notices a step that changes anything other than its own copy.
"""

from shield.models.simulator.description import Simulator
from shield.models.simulator.dynamics import SimulatedDynamics

__all__ = ["SimulatedDynamics", "Simulator"]
