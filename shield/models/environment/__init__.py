"""How a Gymnasium environment and its safety rules become an MDP that a shield can explore."""
