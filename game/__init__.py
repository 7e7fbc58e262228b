"""Two-player Snake. Its public interface is the command line and `game:ShieldedSnake-v0`."""

import os

import gymnasium

# pygame greets on standard output, which is for results.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

gymnasium.register("ShieldedSnake-v0", entry_point="game.learning.environment:ShieldedSnake")

__all__: list[str] = []
