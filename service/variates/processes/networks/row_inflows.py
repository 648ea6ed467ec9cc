"""Sources whose rate or gaps use the variables of a record around the network."""

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError, errors_under, quote
from variates.distributions.continuous.positive.exponential import exponentials
from variates.distributions.records.entries import Computed
from variates.distributions.records.graph import rows_of
from variates.distributions.sampling.trial_runs import trial_source
from variates.expressions.intervals import ValueBounds
from variates.numerics.units import NO_UNIT, Unit
from variates.processes.arrivals.events import at_events, keep_events
from variates.processes.networks.durations import Duration
from variates.processes.networks.inflows import Gaps, Inflow, check_count
from variates.processes.ragged import Growth
from variates.streams.rows import Rows
from variates.streams.source import Source

_CEILING = "rate's ceiling"  # no variable has such a name
_CELLS = np.linspace(0.0, 1.0, 33)
_TRIAL_GAPS = 64


class InflowByRow(Inflow):
    """Nothing is known of it until `in_rows` has seen the paths' variables."""

    expected, cost, rate = 1.0, 1.0, np.nan


class GapsByRow(InflowByRow):
    def __init__(self, gaps: Duration, horizon: float, unit: Unit) -> None:
        self._gaps, self._horizon, self._unit = gaps, horizon, unit

    def _draw(self, window: Source) -> Floats:
        with errors_under("interarrival"):
            return self._gaps.draw(window)

    def in_rows(self, paths: Source) -> Inflow:
        rows = rows_of(paths).repeat(_TRIAL_GAPS)
        trial = self._draw(trial_source(0, rows.size)._replace(rows=rows))
        means = np.minimum(trial, self._horizon).reshape(paths.size, -1).mean(axis=1)
        counts = self._horizon / np.where(means > 0, means, self._horizon / _TRIAL_GAPS)
        inflow = Gaps(self._draw, self._horizon, self._unit)
        inflow.positions = inflow.expected = float(counts.mean())
        check_count(float(counts.max()))
        return inflow


class _ThinnedByRow(Gaps):
    """Tries come at each path's ceiling. Under a rate with no `t`, all are kept."""

    def __init__(self, rate: "RateByRow", horizon: float) -> None:
        super().__init__(self._draw, horizon, NO_UNIT)
        self._rate = rate

    def _prepared(self, paths: Source) -> Source:
        rows = rows_of(paths)
        return paths._replace(rows=rows.extended({_CEILING: self._rate.ceilings(rows)}))

    def _draw(self, window: Source) -> Floats:
        return np.asarray(exponentials(window) / rows_of(window).column(_CEILING))

    def _as_times(self, window: Source, growth: Growth) -> Growth:
        if "t" not in self._rate.text.names:
            return growth
        times, tries = growth.columns[0][: growth.counts.sum()], np.arange(0.0, window.size)
        rows = rows_of(window).take(at_events(tries, growth.counts).astype(np.int64))
        tests = rows.column(_CEILING) * at_events(window.uniforms(1), growth.counts)
        return keep_events(growth, times, tests < self._rate.at(rows, times))


class RateByRow(InflowByRow):
    def __init__(self, text: Computed, horizon: float) -> None:
        self.text, self._horizon = text, horizon

    def at(self, rows: Rows, times: Floats) -> Floats:
        rows = rows.extended({"t": times})._replace(timed=True)
        with errors_under("rate"):
            rates: Floats = self.text.expression.evaluate(rows)
            if not (sound := rates >= 0).all():
                detail = (
                    f"{quote(self.text)} is negative or null for {rows.place(int(sound.argmin()))}"
                )
                raise SpecError(f"{detail}; guard it, as with max(..., 0)")
        return rates + 0.0

    def ceilings(self, rows: Rows) -> Floats:
        """Over the whole horizon, by interval arithmetic."""
        if "t" not in self.text.names:
            return self.at(rows, np.zeros(rows.size))
        edges, expression = self._horizon * _CELLS, self.text.expression
        self.at(rows.repeat(_CELLS.size - 1), np.tile((edges[:-1] + edges[1:]) / 2, rows.size))
        columns = {name: rows.column(name)[:, None] for name in expression.fields - {"t"}}
        ranges = {name: ValueBounds(x, x) for name, x in columns.items()}
        highs = expression.bounds(ranges | {"t": ValueBounds(edges[:-1], edges[1:])}).high
        ceilings: Floats = np.broadcast_to(highs, (rows.size, edges.size - 1)).max(axis=1)
        if not (bounded := ceilings < np.inf).all():
            detail = f"has no bound for {rows.place(int(bounded.argmin()))}"
            raise SpecError(f"{detail}; cap it with min(...)", "rate")
        return ceilings

    def in_rows(self, paths: Source) -> Inflow:
        inflow, counts = (
            _ThinnedByRow(self, self._horizon),
            self.ceilings(rows_of(paths)) * self._horizon,
        )
        inflow.positions = inflow.expected = float(counts.mean())
        check_count(float(counts.max()))
        return inflow
