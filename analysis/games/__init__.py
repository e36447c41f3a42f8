"""Payoffs, defined once for the lab, the simulator and the fits."""
