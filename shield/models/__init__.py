"""The shield for any Markov decision process. docs/development.md has a guided tour.

The files, from the caller down:

- model_shield.py, run.py and verdict.py are the public classes.
- finite_horizon.py and depth_first.py compute risks within a horizon.
- promise.py starts a run under a budget. budget_rule.py is the rule that keeps the budget, and
  risk_bounds.py has the bounds that the rule works with.
- explorer.py decides when to explore and when to forget, within the limits of limits.py.
- explored_mdp.py stores what has been explored.
- source.py is the interface of a model. function.py and the package prism implement it.
- algorithms.py and policy_iteration.py are the textbook algorithms. They work on the matrix that
  sparse_mdp.py defines.

The packages environment and simulator turn a Gymnasium environment into a model function.
"""
