"""Showing what is behind a risk."""
