"""Checks that take too long for `make test`. docs/development.md says how to run each."""
