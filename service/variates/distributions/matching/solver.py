"""The search for parameters that meet a `match`. It never settles for a best fit."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError
from variates.distributions.base import Distribution
from variates.distributions.matching.conditions import TOLERANCE, Conditions, Match
from variates.distributions.matching.unknowns import Unknowns, listed, solvable
from variates.numerics import newton
from variates.numerics.inverse import EVALUATIONS_WITHOUT_TABLE
from variates.specs.preparation import Preparation

Values = Mapping[str, float]
Judge = Callable[[Distribution], Floats]

_COST_OF_A_TRIAL = 100_000.0
_TRIALS_IN_AN_INTEGRAL = 10
_MOST_TRIALS = 4000
_MOST_STARTS, _LIKELY_STARTS, _MOST_DESCENTS = 100, 2, 10
_SHORT_DIGITS = 12
_AS_GOOD = 0.1  # of the error that is allowed
_WIDE_NUDGE = 1e-3
_NEAR_AN_END = 8.0  # in coordinates that put the ends of a range at infinity


class _OutOfTrials(Exception):
    """One way of judging has had its share of work."""


class Solver:
    """Finds the `names` that `law` lacks. Its other fields are resolved already."""

    def __init__(
        self, law: Distribution, names: Sequence[str], match: Match, preparation: Preparation
    ) -> None:
        self._law, self._names, self._preparation = law, names, preparation
        self._conditions = conditions = Conditions(match)
        self._bounds, self._trials_left = solvable(type(law)), math.inf
        self._searches = bool(conditions.p.size) and not law.inverts_directly
        self._integrates = any(law.parts()) and conditions.p.size < match.count
        # Beside a large centre, a small nudge would be lost in rounding.
        coarseness = max(1.0, abs(conditions.centre) / conditions.spread)
        self._nudge = min(0.05, 1e-7 * math.sqrt(coarseness))

    def _judged(self, judge: Judge, values: Values) -> Floats:
        """Infinite where the values make no law."""
        searches = self._searches and judge != self._conditions.misses_by_chances
        trials = (
            1 + EVALUATIONS_WITHOUT_TABLE * searches + _TRIALS_IN_AN_INTEGRAL * self._integrates
        )
        self._preparation.charge(trials * _COST_OF_A_TRIAL)
        self._trials_left -= trials
        if self._trials_left < 0:
            raise _OutOfTrials
        with suppress(ArithmeticError, ValueError):
            exact = {n: x for n, x in values.items() if not self._bounds[n].whole or x % 1 == 0}
            law = self._law.replaced(
                {**values, **{n: self._bounds[n].read(exact[n]) for n in exact}}
            )
            law.finish(None)
            return judge(law)
        return np.full(self._conditions.wanted.size, np.inf)

    def _error(self, values: Values) -> float:
        return float(self._judged(self._conditions.errors, values).max())

    def _misses(self, judge: Judge, unknowns: Unknowns, known: Values) -> newton.Misses:
        """The residuals as a function of the unknowns' coordinates."""
        return lambda point: self._judged(judge, {**known, **unknowns.values_at(point)})

    def _descents(self, judge: Judge, unknowns: Unknowns) -> Iterator[Values]:
        misses = self._misses(judge, unknowns, {})
        starts = islice(unknowns.starts(), _MOST_STARTS)
        sized = ((newton.size_of(misses(start)), start) for start in starts)
        allowed = (pair for pair in sized if pair[0] < math.inf)

        def likeliest_then_nearest() -> Iterator[tuple[float, Floats]]:
            yield from islice(allowed, _LIKELY_STARTS)
            yield from sorted(allowed, key=lambda pair: pair[0])

        for _, start in islice(likeliest_then_nearest(), _MOST_DESCENTS):
            yield unknowns.values_at(newton.descend(misses, start, self._nudge))

    def _with_whole_numbers(self, judge: Judge, values: Values) -> Values:
        """Round those that must be whole, and let the others make up for it if they can."""
        whole = {name: round(x) for name, x in values.items() if self._bounds[name].whole}
        if not whole:
            return values
        rest = [name for name in values if name not in whole]
        unknowns = Unknowns(self._law.replaced(whole), rest, self._conditions)
        misses = self._misses(judge, unknowns, whole)
        point = newton.descend(misses, unknowns.point_of(values), self._nudge)
        return {**whole, **unknowns.values_at(point)}

    def _at_ends(self, judge: Judge, unknowns: Unknowns, values: Values) -> Values | None:
        """A descent only creeps towards the end of a range, such as a mode at `low`. Try it."""
        point = unknowns.point_of(values)
        ends = np.copysign(np.inf, point)

        def has_an_end(axis: int) -> bool:
            moved = unknowns.values_at(np.where(np.arange(point.size) == axis, ends, point))
            return math.isfinite(newton.size_of(self._judged(judge, moved)))

        held = np.array([abs(t) > _NEAR_AN_END and has_an_end(i) for i, t in enumerate(point)])
        if not held.any():
            return None

        def with_free(free: Floats) -> Values:
            ends[~held] = free
            return unknowns.values_at(ends)

        def misses(free: Floats) -> Floats:
            return self._judged(judge, with_free(free))

        found = with_free(newton.descend(misses, point[~held], self._nudge))
        return found if self._error(found) < _AS_GOOD else None

    def _shortened(self, values: Values) -> Values:
        """With 10 for 9.999999999999998, where that is as good. It hides most rounding, too."""
        tiny = 10.0**-_SHORT_DIGITS * min(1.0, self._conditions.spread)
        short = {name: type(x)(float(f"{x:.{_SHORT_DIGITS}g}")) for name, x in values.items()}
        zeroed = {name: 0.0 if abs(x) < tiny else x for name, x in short.items()}
        options = (zeroed, short) if zeroed != short else (short,)
        return next((each for each in options if self._error(each) < _AS_GOOD), values)

    def _check_determined(self, judge: Judge, unknowns: Unknowns, values: Values) -> None:
        misses, nudge = self._misses(judge, unknowns, {}), max(self._nudge, _WIDE_NUDGE)
        if newton.least_slope(misses, unknowns.point_of(values), nudge) < TOLERANCE / 10:
            detail = f"does not determine {listed(self._names)}, as many values meet it"
            raise SpecError(f"{detail}; use another condition, or give a parameter")

    def solve(self) -> Values:
        conditions = self._conditions
        unknowns, ends = Unknowns(self._law, self._names, conditions), []
        judges = [conditions.misses_by_chances] * self._searches + [conditions.misses_by_values]
        for judge in judges:
            self._trials_left = _MOST_TRIALS
            with suppress(_OutOfTrials):
                for end in self._descents(judge, unknowns):
                    ends.append(end)
                    if all(map(math.isfinite, end.values())):
                        values = self._with_whole_numbers(judge, end)
                        if at_ends := self._at_ends(judge, unknowns, values):
                            self._trials_left = math.inf
                            return self._shortened(at_ends)
                        if self._error(values) <= 1:
                            self._trials_left = math.inf
                            self._check_determined(judge, unknowns, end)
                            return self._shortened(values)
        self._trials_left = math.inf
        raise SpecError(self._why_not(ends))

    def _why_not(self, ends: Sequence[Values]) -> str:
        conditions, law = self._conditions, self._law.type
        if not ends:
            detail = (
                f"no {law} law was found with such values, by solving for {listed(self._names)}"
            )
            return f"{detail}; check that they are in its range, and that it has those moments"
        best = min(
            ends, key=lambda end: newton.size_of(self._judged(conditions.misses_by_values, end))
        )
        for name, x in best.items():
            if self._bounds[name].whole and self._error(best) <= 1:
                return f"needs {name} to be {x:.10g}, which is not whole; give {name} yourself"
        found = zip(conditions.names, self._judged(conditions.found_in, best), strict=True)
        nearest = listed([f"{name} {value:.6g}" for name, value in found])
        return (
            f"no {law} law was found that meets it, by solving for {listed(self._names)}: the "
            f"nearest has {nearest}; change a condition or a parameter, or use another law"
        )
