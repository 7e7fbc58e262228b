"""From keys to commands and to steering."""
