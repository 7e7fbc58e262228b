"""Safe for ever: the region from which no adversary can force a crash."""
