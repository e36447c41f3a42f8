"""Instructions and quiz, written from the actual payoffs. Nothing here may suggest taking turns."""
