"""An environment and the user's rules, combined into one model that a shield can explore.

- dynamics.py is the interface of an environment's steps and their probabilities.
- table.py and function.py implement it, and so does the package shield.models.simulator.
- rules.py holds what the user calls unsafe.
- product.py combines dynamics and rules.
- shield.py is the ModelShield that a ShieldWrapper uses.
- episode.py follows a real episode through the model, and checks each step against it.

The docstring of shield.models defines the terms *run*, *budget* and *promise*. An episode is
usually one run. If it goes on after it was unsafe, the rest of it is a new run.

Nothing here imports Gymnasium. The package shield.gym does that.
"""
