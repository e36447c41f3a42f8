"""The form that creates a session: its fields, and what it says of a design before anything is made."""
