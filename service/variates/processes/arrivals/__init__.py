"""Events in continuous time."""
