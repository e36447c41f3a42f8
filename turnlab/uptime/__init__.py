"""What keeps a session fair and the server reachable when machine, network or database fail."""
