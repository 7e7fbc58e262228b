"""Learning agents: the paper's Q-learning, and a Gymnasium environment for any other."""
