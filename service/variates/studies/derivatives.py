"""Derivatives of an estimate's means: central differences on common random numbers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from variates.core.errors import Fault, SpecError, errors_under, quote
from variates.drawing.jobs import Job
from variates.studies.measure_forms import Controlled
from variates.studies.plain_numbers import PlainNumbers
from variates.studies.requests import EstimateRequest
from variates.studies.tallied import VariantTally
from variates.studies.variants import Variant

_SHARE = 0.01


class Derivative:
    """By one plain number. It is the difference of two scenarios, one on each side."""

    def __init__(
        self, numbers: PlainNumbers, name: str, base: Job, request: EstimateRequest
    ) -> None:
        self._name, value = name, numbers.values[name]
        self._step = (request.derivatives or {})[name] or _SHARE * abs(value) or _SHARE
        self._ends = value - self._step, value + self._step
        if numbers.must_be_whole(name, numbers.values):
            detail = "must be a whole number, so it has no derivative; compare values by scenarios"
            raise SpecError(detail, "derivatives", name)
        if not self._ends[0] < value < self._ends[1]:
            raise SpecError(
                f"this step is lost beside {value:g}; give a larger one", "derivatives", name
            )
        # A control's stated mean holds at the spec's own value only.
        plain = {n: m.mean if isinstance(m, Controlled) else m for n, m in request.measures.items()}
        request = request.model_copy(update={"measures": plain, "quantiles": ()})
        traced = base.model.trace() if request.spreads_evenly else None
        self.sides: list[Variant] = []
        for end in self._ends:
            with self._at(end):
                model = numbers.model_at({name: end}, request)
                self.sides.append(
                    Variant(Job.of_model(model, request, traced), request, *self.sides)
                )
        self._moved = numbers.moved_by([name])

    @contextmanager
    def _at(self, end: float) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):
                yield
        except SpecError as error:
            path, remedy = ("derivatives", self._name), "or else give a smaller step"
            error.faults = [
                Fault(path, f"at {end:.10g}, {each}, {remedy}") for each in error.faults
            ]
            raise

    def tally(self, items: range) -> tuple[VariantTally, VariantTally]:
        with self._at(self._ends[0]):
            low, observed = self.sides[0].tally(items)
        with self._at(self._ends[1]):
            return low, self.sides[1].tally(items, observed)[0]

    def answer(
        self, measure: str, tallies: tuple[VariantTally, VariantTally]
    ) -> tuple[dict[str, Any], list[Fault]]:
        """A measure's derivative, as a reply has it, and its warnings."""
        (low, high), (below, above) = self.sides, tallies
        with errors_under("measures", measure), np.errstate(all="ignore"):
            before = low.estimates(measure, below, below, tails=False)
            after = high.estimates(measure, above, below, tails=False)
            change = high.differences(measure, above, below, after, before)
        width = self._ends[1] - self._ends[0]
        for found in change.points:
            found.numbers.update({key: x and x / width for key, x in found.numbers.items()})
        moves = self._moved is None or not self._moved.isdisjoint(low.names_in(measure))
        details = (f"its derivative by {quote(self._name)}: {each}" for each in change.warnings())
        warnings = [Fault(("measures", measure), detail) for detail in details if moves]
        return {**change.numbers(), "step": self._step}, warnings
