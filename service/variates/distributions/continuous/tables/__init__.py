"""Laws that are built from data or from a table."""
