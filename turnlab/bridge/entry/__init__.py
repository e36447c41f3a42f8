"""The ways into a seat: rooms, shared links and playing alone."""
