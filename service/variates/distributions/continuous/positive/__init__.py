"""Laws of lifetimes, sizes and losses."""
