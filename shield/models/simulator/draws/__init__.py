"""Lists the ways in which a step's random draws can fall, each with its probability.

In a copy of the environment, every random generator is replaced by a stand-in that has the same
methods (`numpy_generators.py`, `python_generator.py`). A stand-in draws nothing. It asks
`branching.py` which outcome to return in this run of the step.
"""
