"""Batches of simulated groups: the random streams, the two engines, and sweeps."""
