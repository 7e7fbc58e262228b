"""Turns a lesson's file into what its steps show: games, captions, figures and tries."""
