"""What a screen needs to run a game: its source, its time, and the shield's explanations."""
