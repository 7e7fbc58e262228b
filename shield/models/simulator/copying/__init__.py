"""Turns an environment's attributes into a state, and a state into a copy of the environment.

`freezing.py` describes a value by a *recipe*, which is immutable and can be compared and hashed.
`thawing.py` builds a new value from a recipe. A state (`states.py`) holds the recipes of all
attributes.

A step usually changes few attributes. So `tracker.py` freezes and thaws only those that differ, and
`watch.py` tells it quickly which they are. `live_parts.py` holds a tracker's watches.

`copies.py` puts these together to read and write a whole environment. `kinds.py` says how each type
is copied, and `memory.py` how arrays overlap. `placeholders.py` has the objects that replace what a
copy must not hold. `results.py` copies what a step returns.
"""
