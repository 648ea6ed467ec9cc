"""Portable maths, tail probabilities, root finding and linear algebra."""
