"""Laws on a finite range."""
