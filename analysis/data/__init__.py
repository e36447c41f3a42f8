"""Recorded or simulated play: what readers and the simulator make, and measures and fits take."""
