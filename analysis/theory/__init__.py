"""What can be said about a game without playing it."""
