"""The Storm engine: a sub-MDP is written as a PRISM program and model checked."""
