"""The control room: what the experimenter sees and does during and after a session."""
