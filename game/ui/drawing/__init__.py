"""Turns a scene into pixels. Nothing here plays, asks a shield or reads any file but a font.

Start with `game_scene.Scene`, the data of one picture, and `game_view.draw_game`, which draws it.

The modules share these words:

- An *agent* is a snake or a robot, and its *seat* is its number. The *avatar* has seat 0. The
  others are its *rivals*, which the package `shield` calls adversaries.
- A *crossing*, or decision tile, is a tile on which an agent chooses where to go. Each choice is a
  *task*, or a *way*, and is named by its direction. The task's tiles form a *corridor*.
- A *verdict* is a shield's answer for one crossing: each task's risk, and which tasks are allowed.
- The *horizon* says how many rounds the shield looks ahead.
- *Forever* is the shield's option that also blocks ways which lead into a trap beyond the horizon.
- A *design unit* is one pixel of a window of 1280x720. It scales with the real window.
"""
