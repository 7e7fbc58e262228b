"""The window.

Each frame takes the same path. `main_loop` hands the events to the screen on top, which is one of
`screens`. The screen uses `input` to read the keys, and `playback` to move the game on and to
explain it. From that it builds a scene, which is plain data. `drawing` turns the scene into pixels.
"""
