"""Many games or many models, measured."""
