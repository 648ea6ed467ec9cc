"""Dates and moments, drawn evenly."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import DAY, Domain, moments_in
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.records.graph import rows_of
from variates.distributions.sampler import Sampler
from variates.distributions.tabular.base import AnyMoment, MomentText, TabularLaw
from variates.specs.fields import NAME
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.spelling.moments import iso_bytes
from variates.streams.rows import Rows
from variates.streams.source import Source

_ANY_ROW = Rows({"index": np.zeros(1)}, 1)


def milliseconds(law: TabularLaw, field: str, rows: Rows) -> Floats:
    """Those of a law's moment in each row, or in one row if it is the same in all."""
    moment: MomentText = getattr(law, field)
    with law.errors_at(field):
        values = moment.expression.evaluate(rows if moment.names else _ANY_ROW)
    return values * DAY if moment.domain.spelling == "date" else values


def _as_written(moment: Floats) -> str:
    text = iso_bytes(moment, "millisecond" if moment[0] % 1000 else "second").tobytes().decode()
    return text.removesuffix("T00:00:00Z")


class Window(TabularLaw):
    """Evenly among the ticks of a clock between two moments."""

    low: AnyMoment
    """The start, in ISO 8601 or as a formula. With no offset it is in UTC."""
    high: AnyMoment
    """The end, likewise."""

    @abstractmethod
    def _ticks(self, low: Floats, high: Floats) -> tuple[Floats, Floats, float]:
        """The first tick, the number of them, and the length of one in the domain's units."""

    def _checked_ticks(self, rows: Rows) -> tuple[Floats, Floats, float]:
        low, high = np.broadcast_arrays(*(milliseconds(self, f, rows) for f in ("low", "high")))
        first, count, length = self._ticks(low, high)
        if (empty := count < 1).any():
            row = int(empty.argmax())
            start, end = (_as_written(x[row : row + 1]) for x in (low, high))
            detail = f"must be after low ({start}), but is {end}"
            if low[row] < high[row]:
                detail = f"leaves no whole second from {start} up to {end}"
            where = f"for {rows.place(row)}, " if self.varies else ""
            raise self.refusal(f"{where}{detail}; widen it", "high")
        return first, count, length

    def check(self) -> None:
        if not self.varies:
            try:
                self._checked_ticks(_ANY_ROW)
            except SpecError as error:
                error.origin = None
                raise

    def support(self) -> tuple[float, float]:
        if self.varies:
            return super().support()
        first, count, length = self._checked_ticks(_ANY_ROW)
        return float(first[0] * length), float((first[0] + count[0] - 1) * length)

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> Sampler:
        """Of n ticks, it is number floor(n U)."""
        fixed = None if self.varies else self._checked_ticks(_ANY_ROW)

        def quantiles(source: Source, u: Floats) -> None:
            first, count, length = fixed or self._checked_ticks(rows_of(source))
            u *= count
            np.floor(u, out=u)
            u += first
            u *= length

        def fill(source: Source, out: Floats) -> None:
            source.fill(out)
            quantiles(source, out)

        cost = 4 + self.varies * sum(each.expression.cost for each in self.moments_given.values())
        return replace(Sampler(fill, cost, self.domain, can_overflow=False), quantiles=quantiles)


class Date(Window):
    """A day from `low` to `high`, both included, each as likely as another.

    An end that has a time of day stands for its day in UTC.
    """

    type: Literal["date"] = "date"

    listing = Listing(LawGroup.TEST_DATA)
    examples = [Example("Five years", {"low": "2020-01-01", "high": "2024-12-31"})]

    @memoized
    def domain(self) -> Domain:
        return moments_in("date", self.nullable)

    def _ticks(self, low: Floats, high: Floats) -> tuple[Floats, Floats, float]:
        first = np.floor(low / DAY)
        return first, np.floor(high / DAY) - first + 1, 1.0


class Datetime(Window):
    """A moment from `low` up to but not including `high`, evenly.

    The chances of two ticks differ by at most one part in 2^52 / their number.
    """

    type: Literal["datetime"] = "datetime"
    precision: Annotated[Literal["second", "millisecond"], NAME] = "second"
    """What it is a whole number of."""

    listing = Listing(LawGroup.TEST_DATA)
    examples = [
        Example(
            "A working day",
            {"low": "2026-01-05T09:00:00+01:00", "high": "2026-01-05T17:30:00+01:00"},
        )
    ]

    @memoized
    def domain(self) -> Domain:
        return moments_in(self.precision, self.nullable)

    def _ticks(self, low: Floats, high: Floats) -> tuple[Floats, Floats, float]:
        length = 1000.0 if self.precision == "second" else 1.0
        first = np.ceil(low / length)
        return first, np.ceil(high / length) - first, length
