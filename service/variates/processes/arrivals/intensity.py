"""A rate that is linear between knots, with its integral and the integral's inverse."""

import math

import numpy as np

from variates.core.arrays import Floats
from variates.jit.compiler import inline, kernel


@inline
def _time_into_piece(mass: float, length: float, opening: float, closing: float) -> float:
    """How long a rate that runs from `opening` to `closing` takes to accumulate `mass`."""
    if opening == closing:
        return min(mass / opening, length)
    # The quadratic's root, in shares of the piece and in the form that does not cancel.
    mean = 0.5 * opening + 0.5 * closing
    share, lead = mass / (mean * length), 0.5 * opening / mean
    root = math.sqrt(max(lead * lead + (1.0 - 2.0 * lead) * share, 0.0))
    return length * min(share / (lead + root), 1.0)


@kernel
def _invert(
    knots: Floats, masses: Floats, opening: Floats, closing: Floats, repeats: bool, values: Floats
) -> None:
    piece = 0
    for i in range(values.size):
        mass, elapsed = values[i], 0.0
        if repeats:
            cycles = np.ceil(mass / masses[-1]) - 1.0
            elapsed = cycles * knots[-1]
            mass = min(mass - cycles * masses[-1], masses[-1])
        mass = max(mass, 5e-324)
        if not masses[piece] < mass <= masses[piece + 1]:
            piece = min(int(np.searchsorted(masses, mass)), opening.size) - 1
        length = knots[piece + 1] - knots[piece]
        within = _time_into_piece(mass - masses[piece], length, opening[piece], closing[piece])
        values[i] = elapsed + (knots[piece] + within)


class Intensity:
    """A rate over time since the start: piece i runs from `opening[i]` to `closing[i]`.

    The knots begin at 0. If the last is finite the pattern repeats, with that period.
    """

    def __init__(self, knots: Floats, opening: Floats, closing: Floats) -> None:
        self.knots, self.opening, self.closing = knots, opening, closing
        self.repeats = math.isfinite(knots[-1])
        means = 0.5 * opening + 0.5 * closing
        pieces = np.where(means > 0, means * np.diff(knots), 0.0)
        self.masses: Floats = np.concatenate([[0.0], np.cumsum(pieces)])

    @classmethod
    def constant(cls, rate: float) -> "Intensity":
        return cls(np.array([0.0, np.inf]), np.array([rate]), np.array([rate]))

    def _locate(self, elapsed: Floats) -> tuple[Floats, Floats]:
        """The rate at each time, and its integral so far."""
        cycles, phase = np.divmod(elapsed, self.knots[-1])
        piece = np.searchsorted(self.knots, phase, side="right") - 1
        into, opening = phase - self.knots[piece], self.opening[piece]
        share = into / (self.knots[piece + 1] - self.knots[piece])
        rate = opening + (self.closing[piece] - opening) * share
        earlier = np.where(cycles > 0, cycles * self.masses[-1], 0.0) + self.masses[piece]
        return rate, earlier + (0.5 * opening + 0.5 * rate) * into

    def rate(self, elapsed: Floats) -> Floats:
        return self._locate(elapsed)[0]

    def cumulative(self, elapsed: Floats) -> Floats:
        """Λ(t), the expected number of events in the first t units of time."""
        return self._locate(elapsed)[1]

    def invert(self, values: Floats) -> None:
        """Replace each positive m by the least t with Λ(t) = m."""
        _invert(self.knots, self.masses, self.opening, self.closing, self.repeats, values)
