"""From a lesson's file to what its steps show: games, captions, and the reader's own tries."""
