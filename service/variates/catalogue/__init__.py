"""What can be drawn: the list of types, and `describe`."""
