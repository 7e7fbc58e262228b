"""A PRISM program as a shield's model. docs/prism.md says which programs are read.

Storm parses the program and builds its states, and it runs only in a worker process.

In the user's process:

- model.py is the public class, and user_input.py reads the user's file.
- storm_source.py asks the worker for states, through worker_calls.py.
- ball.py adds the states that come back to the explored MDP.

In the worker:

- program.py parses the program. First dialect.py, respelling.py and residues.py rewrite what Storm
  would refuse or compute wrongly, and expansion.py limits the size of the result.
- unsafe.py reads the user's condition of what is unsafe.
- faults.py and arithmetic.py find the faulty states, such as one with an update out of range.
- building.py has Storm build the states.

A program takes three forms, and each has its own name in the code: `prism_input` is the user's text
and constants, `storm_program` is Storm's object, and `program` is our `Program` around that object.
"""
