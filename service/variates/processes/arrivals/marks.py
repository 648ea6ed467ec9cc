"""The marks on events: one series for a plain law, or one for each of a record's variables."""

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Floats
from variates.core.domain import INTEGER, REAL, Domain
from variates.core.errors import SpecError
from variates.distributions import Distribution, Record
from variates.distributions.records.graph import rows_of
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.trial_runs import trial_cost
from variates.processes.arrivals.events import Events
from variates.specs.preparation import BlockPreparation, Preparation
from variates.specs.samplers import BlockSampler
from variates.streams.source import Source

SCOPE = {"t": REAL, "index": INTEGER}
"""What the expressions of marks may use. `index` is the path's, and not the event's."""


def series_of(marks: Distribution) -> dict[str, Domain]:
    domains = marks.layout.outcomes if isinstance(marks, Record) else {"": marks.domain}
    for name in (name for name, domain in domains.items() if domain.nesting):
        detail = "gives a list or an object, and a mark is a single value; reduce it in a formula"
        raise SpecError(detail, "marks", *(("variables", name) if name else ()))
    if not isinstance(marks, Record):
        return {"mark": marks.domain._replace(nullable=marks.nullable)}
    for name in marks.variables.keys() & {"t", "count"}:
        raise SpecError("is a field of every path; choose another name", "marks", "variables", name)
    return dict(marks.layout.outcomes)


class Marks:
    """Draws marks for events whose times lie in about this `window`."""

    def __init__(
        self, marks: Distribution, window: tuple[float, float], preparation: Preparation
    ) -> None:
        made: Sampler | BlockSampler = preparation.sampler_of(marks)
        self._sampler = made.in_blocks if isinstance(made, Sampler) else made
        self._series, self._timed = series_of(marks), marks.varies or marks.opaque
        self.cost = self._sampler.cost

        def at_any_time(source: Source) -> object:
            times = window[0] + (window[1] - window[0]) * source.role("time").uniforms()
            return self._sampler.draw(self._at(source, times))

        is_by_row = isinstance(preparation, BlockPreparation)  # the record then measures it
        if "t" in marks.free_names() and marks.has_random_cost and not is_by_row:
            self.cost += trial_cost(at_any_time, self.cost, preparation)

    def _at(self, source: Source, times: Floats) -> Source:
        if not self._timed:
            return source
        return source._replace(rows=rows_of(source).extended({"t": times})._replace(timed=True))

    def draw(self, source: Source, events: Events) -> dict[str, Floats]:
        offsets, times = events
        series = {name: np.empty((offsets[-1], *d.shape)) for name, d in self._series.items()}
        step = max(
            1, int(2 * BLOCK_SIZE * min(self._sampler.stages, 16) / self._sampler.layout.numbers(0))
        )
        for start in range(0, offsets[-1], step):
            stop = min(start + step, offsets[-1])
            block = self._sampler.draw(
                self._at(source.points(offsets, start, stop), times[start:stop])
            )
            for out, name in zip(series.values(), self._sampler.layout.outcomes, strict=True):
                out[start:stop] = block.outcomes[name]
        return series
