"""The Hawkes process, with an exponential memory."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import TypeAdapter

from variates.core.arrays import Bools, Cube, Floats, Ints, Matrix
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.continuous.positive.exponential import exponentials
from variates.distributions.parametric import stacked
from variates.jit.compiler import kernel
from variates.numerics.covariance import check_square
from variates.numerics.maths import expm1, log1p
from variates.processes.arrivals.events import exponential_gaps
from variates.processes.arrivals.excitation import Excitation
from variates.processes.base import Process
from variates.processes.by_row import by_path
from variates.processes.gaussian.given import one_or_list
from variates.processes.ragged import Growth, counts_of, grow_paths
from variates.specs.family import OneOf
from variates.specs.fields import NonNegative, Positive, SomeItems
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_Table = SomeItems[SomeItems[NonNegative]]
_NUMBER: TypeAdapter[Any] = TypeAdapter(NonNegative)
_TABLE: TypeAdapter[Any] = TypeAdapter(_Table)
_COST_OF_AN_EVENT = 30.0


def _read_branching(value: Any) -> Any:
    listed = isinstance(value, list | tuple) or np.ndim(value) > 0
    return (_TABLE if listed else _NUMBER).validate_python(value)


@kernel
def _add_events(
    model: tuple[Matrix, Cube, Matrix],
    draws: tuple[Matrix, Matrix, Matrix],
    rows: Ints,
    clocks: Floats,
    pending: Matrix,
    growth: tuple[Ints, Bools, Floats, Floats],
) -> None:
    """`pending` is the mean number of each kind that a path's past events have yet to cause.

    The next event is the earlier of one from outside, after `gaps`, and one that the past causes,
    which comes once `hurdles` of the pending number have been used up.
    """
    (all_rates, all_caused, terms), (gaps, hurdles, picks) = model, draws
    (counts, finished, times, marks), written = growth, 0
    for i in range(rows.size):
        rates = all_rates[rows[i] * (len(all_rates) > 1)]
        caused = all_caused[rows[i] * (len(all_caused) > 1)]
        decay, horizon, total_rate = terms[rows[i], 0], terms[rows[i], 1], terms[rows[i], 2]
        clock, own, before = clocks[rows[i]], pending[rows[i]], written
        for j in range(gaps.shape[1]):
            total = 0.0
            for kind in range(own.size):
                total += own[kind]
            gap = gaps[i, j]
            used = -expm1(-decay * gap)
            inside = hurdles[i, j] < total * used
            if inside:
                used = hurdles[i, j] / total
                gap = -log1p(-used) / decay
            clock += gap
            if not clock <= horizon:
                break
            mark, left = 0, picks[i, j] * (total if inside else total_rate)
            for kind in range(own.size):
                weight = own[kind] if inside else rates[kind]
                mark = kind if (weight > 0.0) & (left >= 0.0) else mark
                left -= weight
            for kind in range(own.size):
                own[kind] = own[kind] * (1.0 - used) + caused[mark, kind]
            times[written], marks[written] = clock, mark
            written += 1
        clocks[rows[i]], counts[i], finished[i] = clock, written - before, not clock <= horizon


class Hawkes(Process):
    """Events that cause more events, as with aftershocks, trades or infections.

    The intensity is rate + Σ branching × decay × exp(-decay × age) over the earlier events, from an
    empty past. One in which an event causes 1 or more, in the long run, is unstable: it runs with a
    warning if its expected count is within the limits. A longer horizon extends the same path.
    """

    type: Literal["hawkes"] = "hawkes"
    rate: Annotated[float | tuple[float, ...], one_or_list(NonNegative)]
    """Events from outside per unit of time, or a list with a rate for each kind of event."""
    branching: Annotated[
        float | tuple[tuple[float, ...], ...], OneOf(_read_branching, NonNegative, _Table)
    ]
    """The mean number of events that one causes. With kinds, [i][j] is of kind i by one of j."""
    decay: Positive
    """The rate at which an event's effect fades."""
    horizon: Positive
    """The end of the window, which starts at 0."""

    lists_events = True
    series = {"t": "The time of each event.", "mark": "Its kind, from 0, if `rate` is a list."}
    outcomes = {"count": "The number of events."}
    varying = ("rate", "branching", "decay", "horizon")
    kept_with_paths = ("horizon",)
    listing = Listing(ProcessGroup.ARRIVALS)
    examples = [
        Example("Self-exciting", {"rate": 1, "branching": 0.7, "decay": 3, "horizon": 20}),
        Example(
            "Two that excite each other",
            {"rate": [1, 0.2], "branching": [[0.3, 0.1], [0.5, 0.4]], "decay": 2, "horizon": 20},
        ),
    ]

    def check(self) -> None:
        rows = self.branching if isinstance(self.branching, tuple) else ((self.branching,),)
        check_square(rows, "branching")
        if len(rows) != (kinds := len(self.rate) if isinstance(self.rate, tuple) else 1):
            detail = f"must be a {kinds} by {kinds} matrix, with a row and a column for each rate"
            raise SpecError(detail, "branching")
        if isinstance(self.branching, tuple):
            self.refuse_expressions("in a matrix", "branching")
        if not self.is_an_expression("rate") and sum(self._rates.tolist()) == math.inf:
            raise SpecError("their sum overflows; use a shorter unit of time", "rate")

    @memoized
    def _rates(self) -> Floats:
        """With a column for each path, if they vary."""
        return stacked(self.rate if isinstance(self.rate, tuple) else (self.rate,))

    @memoized
    def _branching(self) -> Matrix:
        return np.array(self.branching, np.float64, ndmin=2)

    @table
    def _excitation(self, preparation: Preparation) -> Excitation:
        preparation.limits.enforce("max_dimension", self._rates.size, "use fewer kinds", "rate")
        return Excitation(self._rates, self._branching, self.decay, self.horizon, preparation)

    def review(self, preparation: Preparation) -> None:
        if self.is_by_row:
            preparation.limits.enforce(
                "max_dimension", np.size(self.rate), "use fewer kinds", "rate"
            )
            return
        excitation = self._excitation(preparation)
        field = "horizon" if excitation.is_stable else "branching"
        remedy = "that is the expected count, so lower the branching or shorten the horizon"
        with preparation.only_for_drawing():
            preparation.make_room(excitation.expected_count, remedy, field)
        if not excitation.is_stable:
            preparation.warn(
                f"each event causes {excitation.ratio:.4g} more in the long run, so the process is "
                "unstable and its rate grows without bound",
                field,
            )

    @property
    def layout(self) -> Layout:
        marks = {"mark": INTEGER} if isinstance(self.rate, tuple) else {}
        return Layout({"t": REAL, **marks}, {"count": INTEGER})

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        theory = self._excitation(preparation).theory(preparation)
        if not isinstance(self.rate, tuple):
            del theory["expected_counts"]
        return theory

    def _rough_count(self, total_rates: Floats, preparation: Preparation) -> float:
        """The mean over some rows, as if all kinds were one."""
        is_a_matrix = isinstance(self.branching, tuple)
        ratio: Any = self._branching.sum(axis=0).mean() if is_a_matrix else self.branching
        fading = np.clip((1 - ratio) * self.decay * self.horizon, -700, None)
        share = np.where(np.abs(fading) < 1e-6, 0.5, (fading + np.expm1(-fading)) / fading**2)
        counts = total_rates * self.horizon * (1 + ratio * self.decay * self.horizon * share)
        remedy = "that is the expected count, so lower the branching or shorten the horizon"
        preparation.make_room(np.max(counts), remedy, "horizon")
        return float(np.mean(counts))

    @prepared_method("interarrival")
    def _by_interarrival(self, preparation: Preparation) -> BlockSampler:
        """Draw each gap exactly, as the lesser of two, after Dassios and Zhao (2013).

        Nothing is rejected, and the past is one number for each kind, so time is linear in events.
        """
        kinds, limits, layout = len(self._rates), preparation.limits, self.layout
        rates, totals = self._rates.reshape(kinds, -1).T.copy(), np.cumsum(self._rates, axis=0)[-1]
        caused = self._branching.T.reshape(-1, kinds, kinds).copy()
        draw_gaps, scales = exponential_gaps(totals if np.ndim(totals) else math.fsum(self._rates))
        if self.per_row:
            expected = self._rough_count(totals, preparation)
        else:
            expected = self._excitation(preparation).expected_count

        def draw(source: Source) -> Block:
            clocks, pending = np.zeros(source.size), np.zeros((source.size, kinds))
            model = rates, caused, by_path(source.size, self.decay, self.horizon, totals)

            def advance(window: Source, rows: Ints) -> Growth:
                gaps = draw_gaps(window).reshape(rows.size, -1)
                gaps = gaps if scales is None else gaps * scales[rows, None]
                hurdles = exponentials(window, 1.0, 1).reshape(gaps.shape)
                picks = window.uniforms(2).reshape(gaps.shape) if kinds > 1 else hurdles
                counts, finished = np.empty(rows.size, np.int64), np.empty(rows.size, np.bool_)
                times, marks = np.empty(window.size), np.empty(window.size)
                growth = counts, finished, times, marks
                _add_events(model, (gaps, hurdles, picks), rows, clocks, pending, growth)
                return Growth(counts, finished, (times, marks)[: len(layout.series)])

            offsets, series = grow_paths(source, expected, limits, advance)
            return layout.block(offsets, series, [counts_of(offsets)])

        return self.paths(draw, (expected + 2) * (_COST_OF_AN_EVENT + 3 * kinds), expected)
