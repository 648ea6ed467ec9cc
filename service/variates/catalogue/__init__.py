"""What can be drawn: the types by group, their names elsewhere, and `describe`."""
