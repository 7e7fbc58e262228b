"""A scene goes in, and pixels come out. Nothing here plays, asks a shield or reads a file."""
