"""Lower and upper bounds on the risks, for when the whole product of all agents is too large.

A bounded model holds only the adversaries that threaten the avatar most. These are called near, and
the others far, whatever their distance.

docs/bounds.md explains the method and proves the bounds. Read the modules in this order:

- `escape`: a path that no adversary can touch proves that a task's risk is 0.
- `exposure`: the chance of meeting the far adversaries, which a model leaves out.
- `bounded_mdp`: a model of the avatar and the near adversaries, which gives both bounds.
- `refinement`: a series of such models, with more and more adversaries counted as near.
"""
