"""A whole session with scripted participants, through real HTTP and websockets."""
