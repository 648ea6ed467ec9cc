"""The chance of a rare event, by subset simulation in the space of a model's uniforms."""
