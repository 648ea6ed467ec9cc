"""Laws on the integers."""
