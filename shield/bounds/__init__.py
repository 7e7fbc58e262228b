"""Bounds on the risks, for when the whole product of agents is too large."""
