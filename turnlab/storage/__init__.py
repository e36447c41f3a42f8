"""The study folder and its database, read and written without oTree."""
