"""What the host does in oTree's admin: creating, steering, paying and deleting."""
