"""Running sessions: their state in memory, the play pages' sockets, and the clock of their timers."""
