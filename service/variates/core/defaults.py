"""Defaults that the service, the library, the client and the command line must agree on."""

ESTIMATE_COUNT = 10_000

EVEN_COUNT = 2**14
"""The same under Sobol points and Latin hypercubes, and for a sensitivity analysis."""

TOLERANCE_COUNT = 10**8
"""The most that an estimate with a tolerance draws."""

RARE_COUNT = 10**6
"""The most evaluations for a rare event."""

EVALUATIONS = 1000
"""The most candidates that an optimisation tries."""

CONFIDENCE = 0.95
"""The chance that an interval holds the true value."""
