"""A shield around any Gymnasium environment with discrete actions."""

from shield.gym.wrapper import ShieldWrapper

__all__ = ["ShieldWrapper"]
