"""Notices a step that changes, or draws from, anything other than its own copy.

Such a step would change the real environment, and would depend on something that is not in the
state. The guards undo the change, and the environment is refused.

- `constants.py` guards the attributes that the user has declared constant.
- `global_state.py` guards class attributes and global variables, which `reachable.py` finds.
- `rule_variables.py` watches the variables that the user's rules read, which `paths.py` finds.
- `randomness.py` guards the random generators that are not among the environment's attributes.
- `twins.py` refuses two generators with the same seed, whose draws are not independent.
- `culprit.py` finds the line that made the change, for the message.
"""
