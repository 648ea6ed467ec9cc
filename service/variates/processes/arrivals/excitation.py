"""The moments of a Hawkes process. This is theory: no value that is drawn depends on it.

With K the branching matrix, the intensity is rates + z, and z' = decay (K rates + (K - 1) z) on
average. The counts' moments follow linear equations too, which a matrix exponential solves.
"""

import math
from typing import Any

import numpy as np

from variates.core.arrays import Bools, Floats, Matrix
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.numerics.blas import one_blas_thread
from variates.numerics.deferred import linalg
from variates.numerics.matrix_exponential import exponential_by_squaring
from variates.specs.preparation import Preparation

_DESCRIBED_STEPS = 100
_MOST_KINDS_FOR_VARIANCE = 12
_MOST_KINDS_FOR_SCIPY = 256
_MOST_DECAYS = 1e15
_POWER_STEPS = 30


def _kinds_that_occur(rates: Floats, branching: Matrix) -> Bools:
    occur = latest = rates > 0
    while latest.any():
        latest = branching[:, latest].any(axis=1) & ~occur
        occur = occur | latest
    return occur


def _is_surely_stable(branching: Matrix) -> bool:
    """It is if it shrinks every entry of some positive vector (Collatz and Wielandt)."""
    vector = np.ones(len(branching))
    for _ in range(_POWER_STEPS):
        if ((caused := branching @ vector) < (1 - 1e-6) * vector).all():
            return bool(np.isfinite(vector).all())
        vector = 1 + caused
    return False


class Excitation:
    """It leaves out the kinds that nothing leads to, however unstable they would be."""

    def __init__(
        self, rates: Floats, branching: Matrix, decay: float, horizon: float, work: Preparation
    ) -> None:
        if decay * horizon > _MOST_DECAYS:
            detail = "is so fast that floats cannot part an event's time from its cause's; lower it"
            raise SpecError(detail, "decay")
        work.charge(8 * rates.size**3 + 1e5, "branching")
        work.reserve(400.0 * rates.size**2)
        self._occur, self._horizon = _kinds_that_occur(rates, branching), horizon
        self._branching = branching[np.ix_(self._occur, self._occur)]
        # The unit of time is the horizon. Moments are in proportion to the rates, which sum to 1.
        self._decay, self._scale = decay * horizon, rates.sum() * horizon
        self._rates = rates[self._occur] / rates.sum()
        self._is_large = self._rates.size > _MOST_KINDS_FOR_SCIPY
        with one_blas_thread():
            self.is_stable = _is_surely_stable(self._branching) or self.ratio < 1 - 1e-12
            counts = self._counts_of_many[-1] if self._is_large else self._counts_of_few(1)[-1]
        self._counts = np.zeros(rates.size)
        self._counts[self._occur] = np.where(np.isfinite(counts), counts, math.inf)
        self.expected_count = float(self._counts.sum())

    @memoized
    def ratio(self) -> float:
        """How many events one causes in the long run."""
        with one_blas_thread():
            return float(np.abs(np.linalg.eigvals(self._branching)).max(initial=0.0))

    def _counts_of_few(self, steps: int) -> Matrix:
        """Each kind's mean count after 0, 1, ..., `steps` equal steps."""
        return self._solved(self._means(), steps)[:, 1 + self._rates.size :]

    @memoized
    def _counts_of_many(self) -> Matrix:
        """The same at the described steps, by half the equations: a constant, t and ∫ z."""
        equations = np.pad(self._drift, (2, 0))
        equations[1, 0], equations[2:, 1] = 1.0, self._decay * self._branching @ self._rates
        states = self._stepped(
            exponential_by_squaring(equations / _DESCRIBED_STEPS), _DESCRIBED_STEPS
        )
        return np.asarray(states[:, 1:2] * self._rates + states[:, 2:])

    def _solved(self, equations: Matrix, steps: int) -> Matrix:
        return self._stepped(linalg.expm(equations / steps), steps)

    def _stepped(self, step: Matrix, steps: int) -> Matrix:
        """The state after 0, 1, ..., `steps` equal steps, from 0 in all but the constant."""
        states = np.zeros((steps + 1, len(step)))
        states[0, 0] = self._scale
        for done in range(steps):
            states[done + 1] = step @ states[done]
        return states

    @property
    def _drift(self) -> Matrix:
        return self._decay * (self._branching - np.eye(self._rates.size))

    def _means(self) -> Matrix:
        """The equations of a constant, z and each kind's count."""
        size = self._rates.size
        z, counts = slice(1, 1 + size), slice(1 + size, None)
        equations = np.zeros((1 + 2 * size, 1 + 2 * size))
        equations[z, 0], equations[z, z] = self._decay * self._branching @ self._rates, self._drift
        equations[counts, 0], equations[counts, z] = self._rates, np.eye(size)
        return equations

    def _with_variances(self) -> Matrix:
        """Those of `_means`, and then of Cov(z, z) / decay, Cov(z, count) and Var(count)."""
        size, means, branching = self._rates.size, self._means(), self._branching
        known, same = len(means), np.eye(size)
        intensities = means[1 + size :]
        pairs, mixed = slice(known, known + size * size), slice(known + size * size, -1)
        equations = np.pad(means, (0, size * size + size + 1))
        jumps = (branching[:, None] * branching).reshape(size * size, size)
        equations[pairs, :known] = self._decay * jumps @ intensities
        equations[pairs, pairs] = np.kron(self._drift, same) + np.kron(same, self._drift)
        equations[mixed, :known] = self._decay * branching @ intensities
        equations[mixed, pairs] = self._decay * np.kron(same, np.ones(size))
        equations[mixed, mixed] = self._drift
        equations[-1, :known], equations[-1, mixed] = intensities.sum(axis=0), 2.0
        return equations

    def theory(self, work: Preparation) -> dict[str, Any]:
        size, rate = self._rates.size, math.inf
        few, variance = size <= _MOST_KINDS_FOR_VARIANCE, np.full(_DESCRIBED_STEPS + 1, math.nan)
        work.charge((1 + 2 * size + few * (size * size + size + 1)) ** 3)
        with one_blas_thread():
            if few:
                variance = self._solved(self._with_variances(), _DESCRIBED_STEPS)[:, -1]
            counts = (
                self._counts_of_many if self._is_large else self._counts_of_few(_DESCRIBED_STEPS)
            )
            if self.is_stable:
                rate = np.linalg.solve(np.eye(size) - self._branching, self._rates).sum()
        return {
            "expected_count": self.expected_count,
            "expected_counts": self._counts,
            "branching_ratio": self.ratio,
            "long_run_rate": rate * self._scale / self._horizon,
            "t": np.linspace(0, self._horizon, _DESCRIBED_STEPS + 1),
            "mean": counts.sum(axis=1),
            "variance": variance,
        }
