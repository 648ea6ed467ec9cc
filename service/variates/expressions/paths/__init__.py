"""Following an expression along paths: at their points, and between them."""
