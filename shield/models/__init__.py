"""The shield for any Markov decision process (MDP). docs/development.md has a guided tour.

These terms are used throughout the package:

risk
    The probability of reaching an unsafe state, if the agent plays as safely as it can.
verdict
    The shield's answer to a caller: the risk of each action of one state, and which actions are
    allowed. Inside the package, the cached form of a verdict is called a *decision*.
horizon, future
    Without a budget, only the next `horizon` steps count. The states within that many steps of a
    state are its *future*.
budget, run, promise
    A *run* is a sequence of steps, such as one episode. The shield can *promise* that a run is ever
    unsafe with probability at most the *budget*. The promise holds for ever, or it is *timed* and
    holds for a number of steps.
question
    One call that may make the shield explore: a verdict, the start of a run, or a step of a run.
expand, frontier
    To *expand* a state is to store its actions and their outcomes. The *frontier* is the safe
    states that have been met but not expanded.

The files, from the caller down:

- model_shield.py, run.py and verdict.py are the public classes. decision.py holds a decision.
- finite_horizon.py and depth_first.py compute risks within a horizon.
- promise.py starts a run under a budget. budget_rule.py is the rule that keeps the budget, and
  risk_bounds.py has the bounds that the rule works with.
- explorer.py decides when to explore and when to forget, within the limits of limits.py.
- explored_mdp.py stores what has been explored.
- source.py is the interface of a model. function.py implements it for a Python function, and the
  package prism for a PRISM program, whose states the model checker Storm builds.
- user_code.py calls the user's functions and checks their results.
- algorithms.py and policy_iteration.py are the textbook algorithms. They work on the matrix that
  sparse_mdp.py defines.

The packages environment and simulator turn a Gymnasium environment into a model function, for the
wrapper in shield.gym.
"""
