"""The screens, and how each is opened. Events go in, and a scene comes out.

The docstring of `game.ui.playback` defines the game's terms, such as seat, task and verdict.
"""
