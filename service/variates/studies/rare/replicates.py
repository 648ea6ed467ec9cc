"""From the searches of each replicate to estimates with intervals, and the doubts about them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Fault, SpecError
from variates.numerics.maths import exp
from variates.results.replies import RelativeInterval
from variates.studies.rare.ladders import Ladder
from variates.studies.rare.searches import Found
from variates.studies.statistics.intervals import relative_error, student, wilson

_ROUGH = 0.25  # a relative error beyond which the replicates are too skewed for their interval
_FEW_HITS = 10
_NEGLIGIBLE = 0.1


def _as_reply(
    mean: float | None, error: float | None, low: float | None, high: float | None
) -> RelativeInterval:
    return RelativeInterval(
        mean=mean,
        standard_error=error,
        ci_low=low,
        ci_high=high,
        relative_error=relative_error(mean, error),
    )


def _length(vector: Floats) -> float:
    """With no overflow, and the same on every CPU."""
    unit = float(np.abs(vector).max()) or 1.0
    return unit * math.sqrt(math.fsum(np.square(vector / unit)))


def _ratio(above: Floats, below: Floats) -> tuple[float | None, float | None, int]:
    """Σ above / Σ below, its error by the delta method, and the replicates that tell of it."""
    total, count = math.fsum(below), int(np.count_nonzero(below))
    if not total:
        return None, None, 0
    with np.errstate(all="ignore"):
        shares = above / total
        mean = float(np.cumsum(shares)[-1])
        misses = shares - mean * (below / total)
    if not np.isfinite(misses).all():
        raise SpecError("is so large that its error overflows; divide it by a constant")
    return mean, _length(misses) * math.sqrt(count / (count - 1)) if count > 1 else None, count


class Replicates:
    """Sums over each replicate's searches, in which a search weighs as its evaluations."""

    def __init__(
        self, count: int, ladders: Sequence[Ladder], cuts: int, measures: int, confidence: float
    ) -> None:
        self._ladders, self._confidence, self._efforts = ladders, confidence, np.zeros(count)
        self._curves, self._sums = np.zeros((count, cuts)), np.zeros((count, measures, 2))
        self._levels = [np.zeros((count, len(each.rungs))) for each in ladders]
        self._hits, self._plain = [0] * len(ladders), [0] * len(ladders)
        self._at_the_edge = 0.0

    def add(
        self, replicates: slice, effort: int, found: Sequence[Found], plain: Sequence[int]
    ) -> None:
        """For some replicates, one search of each goal, with the size of its plain sample."""
        self._efforts[replicates] += effort
        for goal, each in enumerate(found):
            self._curves[replicates] += effort * each.curve
            self._sums[replicates] += effort * each.sums
            self._levels[goal][replicates] += effort * each.levels
            self._hits[goal] += each.hits
            self._plain[goal] += plain[goal] * len(each.curve)
            self._at_the_edge += effort * each.at_the_edge

    @property
    def is_plain(self) -> bool:
        return self._ladders[0].goal.branch is None

    def _chance(self, sums: Floats) -> RelativeInterval:
        """Its interval is Student's for the logarithm, as a product of shares is skewed."""
        mean, error, count = _ratio(sums, self._efforts)
        if not mean or error is None:
            return _as_reply(mean, error, None, None)
        factor = exp(student(count - 1, self._confidence) * error / mean)
        return _as_reply(min(1.0, mean), error, mean / factor, min(1.0, mean * factor))

    def _bound(self, goal: int) -> float:
        """On the chance of a goal that no search reached: that of its last well-known level."""
        for sums in self._levels[goal].T[::-1]:
            found = self._chance(sums)
            if found["ci_high"] and (found["relative_error"] or 0.0) < 2 * _ROUGH:
                return found["ci_high"]
        reached = self._levels[goal].any()
        return 1.0 if reached else wilson(0.0, self._plain[goal], self._confidence)[1]

    def unreached(self, goals: Sequence[int]) -> float:
        """The most that those of these goals which were never reached may add."""
        return math.fsum(self._bound(goal) for goal in goals if not self._hits[goal])

    def probability(self, doubtful: Sequence[int]) -> RelativeInterval:
        """The interval allows for any of the `doubtful` goals that were never reached."""
        if not self._efforts.any():
            return _as_reply(None, None, None, None)
        if self.is_plain:
            n = self._plain[0]
            mean = self._hits[0] / n
            error = math.sqrt(mean * (1 - mean) / max(1, n - 1))
            return _as_reply(mean, error, *wilson(mean, n, self._confidence))
        if not any(self._hits):
            return _as_reply(0.0, 0.0, 0.0, min(1.0, self.unreached(range(len(self._hits)))))
        found = self._chance(self._curves[:, -1])
        if found["ci_high"] is not None:
            found["ci_high"] = min(1.0, found["ci_high"] + self.unreached(doubtful))
        return found

    def curve(self) -> list[float]:
        return [min(1.0, _ratio(sums, self._efforts)[0] or 0.0) for sums in self._curves.T]

    def given(self, measure: int) -> RelativeInterval:
        mean, error, count = _ratio(*self._sums[:, measure].T)
        if mean is None or error is None:
            return _as_reply(mean, None, None, None)
        reach = student(count - 1, self._confidence) * error
        return _as_reply(mean, error, mean - reach, mean + reach)

    @property
    def was_reached(self) -> bool:
        return any(self._hits)

    @property
    def is_rough(self) -> bool:
        if self.is_plain:
            return self._hits[0] < _FEW_HITS
        found = self._chance(self._curves[:, -1])["relative_error"]
        return found is None or found > _ROUGH

    def doubts(self, doubtful: Sequence[int]) -> Iterator[Fault]:
        found, spent = self.probability(doubtful), any(each.spent for each in self._ladders)
        remedy = (
            "raise the count"
            if spent
            else (
                "if it can happen, compare a number that moves by degrees towards it, and not a "
                "flag or a value that is mostly null"
            )
        )
        if not self.was_reached:
            detail = f"was never reached, so its chance is under {found['ci_high']:.2g}"
            yield Fault(("event",), f"{detail}; {remedy}")
            return
        if self.is_rough:
            detail = "rests on a few items or searches, so its interval may be too narrow"
            yield Fault(("event",), f"{detail}; raise the count")
        if (missed := self.unreached(doubtful)) > _NEGLIGIBLE * (found["standard_error"] or 0.0):
            detail = (
                f"a branch was never reached, and may add up to {missed:.2g}, as ci_high allows"
            )
            yield Fault(("event",), f"{detail}; {remedy}")
        if self._at_the_edge > _NEGLIGIBLE * math.fsum(self._curves[:, -1]):
            detail = "rests on draws near the end of a law's reach, a tail of 1e-16, so it may be"
            yield Fault(("event",), f"{detail} off by more than its interval allows")
