"""Laws of losses and extremes, whose tails fall as a power."""
