"""The paper's learning rule and its parameters."""
