"""Replay, maximum likelihood and the comparison of models."""
