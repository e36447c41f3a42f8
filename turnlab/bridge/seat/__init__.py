"""What a seated participant's pages need: their sockets, and a way on when one fails."""
