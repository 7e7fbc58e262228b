"""A shield around any Gymnasium environment with discrete actions. See docs/models.md.

The two names below are the public interface. `import shield` does not load this package, and so
does not load Gymnasium.
"""

from shield.gym.wrapper import ShieldWrapper
from shield.models.simulator import Simulator

__all__ = ["ShieldWrapper", "Simulator"]
