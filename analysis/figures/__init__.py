"""The paper's figures, each drawn on a Matplotlib axis."""
