"""The server's process: how it starts, connects, admits requests and stops."""
