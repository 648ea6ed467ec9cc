"""Reading what people send: JSON, values, and names that they may have meant."""
