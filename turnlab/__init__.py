"""What the oTree apps share, and the `turnlab` command."""
