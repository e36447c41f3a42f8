"""What every other package uses: the one error for bad input, and phrases for messages."""
