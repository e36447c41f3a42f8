"""What leaves the lab as files. All of it is rebuilt from the log."""
