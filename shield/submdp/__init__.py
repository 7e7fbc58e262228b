"""The paper's sub-MDP: all that can happen from one situation until the horizon.

Agents move independently of each other until they collide. So the sub-MDP is never stored state
by state. Each agent is unfolded alone, and a state is one combination of the agents' bodies.

Read the modules in this order:

- `layer`: one body of an agent, and all the bodies that the agent can have in one round.
- `bodies`: the cache that creates bodies and layers on demand.
- `unfolding`: the layers of all agents and rounds, which together are the sub-MDP.
- `forecast`: the risks that an engine computes for a sub-MDP.
- `body_graph`: one agent's bodies of all rounds at once, which `shield.bounds` works on.
"""
