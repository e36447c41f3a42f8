"""The measures of play. This file imports nothing, so the lab can use `cooperation` with NumPy alone."""
