"""`analysis.reproduce`: the paper's theory and simulations redrawn, and three studies that go past it."""
