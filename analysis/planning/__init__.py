"""Planning a study: power and pay, by simulation."""
