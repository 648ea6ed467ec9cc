"""An estimate under way: drawing, measuring and summarising its items, a run at a time."""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Cube, Floats, Matrix
from variates.core.errors import Fault, Path, errors_under
from variates.core.limits import Limits
from variates.core.meter import UNMETERED
from variates.core.results import Estimates, Meta
from variates.drawing.jobs import Job
from variates.estimation.measures.evaluation import Evaluation
from variates.estimation.measures.frames import Points
from variates.estimation.measures.measure import Measure, Notes
from variates.estimation.measures.subjects import Subject
from variates.estimation.requests import EstimateRequest, Ratio
from variates.estimation.statistics.intervals import estimate_of
from variates.estimation.statistics.summaries import FIELDS, LEAF, Summary, Tree, summarise
from variates.expressions.values import Value

SHORT_RUN = 2**24
"""The work of a run that takes a few hundredths of a second."""

_SECONDS_BETWEEN_REPORTS = 0.25
_MOST_HELD = 8 * BLOCK_SIZE


class Run(NamedTuple):
    """What consecutive items gave."""

    items: range
    summaries: Cube
    """Of the items and of the units, for each measure."""
    values: Matrix | None
    """A row for each measure, if quantiles are wanted."""
    notes: list[Notes]
    """For each expression."""


def _power_of_two_leaves(items: float) -> int:
    return LEAF << max(0, int(items / LEAF).bit_length() - 1)


class Estimator:
    """`measure` may run anywhere, in any order. `add` takes its runs in order."""

    def __init__(self, request: EstimateRequest, limits: Limits) -> None:
        self.request, self.done, self._tree = request, 0, Tree()
        spec = request.distribution or request.process
        assert spec
        self.job = Job(spec, request, limits)
        subject = Subject(self.job)
        points = subject.points
        self._parts: list[list[tuple[Path, Measure]]] = []
        for name, given in request.measures.items():
            self._parts.append([])
            for index, text in enumerate(given.ratio if isinstance(given, Ratio) else [given]):
                path = ("measures", name, *(("ratio", index) if isinstance(given, Ratio) else ()))
                with errors_under(*path), np.errstate(all="ignore"):
                    limits.enforce("max_expression", len(text), "shorten it")
                    meter.charge(5000 * len(text))
                    self._parts[-1].append((path, Measure(text, subject)))
        self._measures = [part for parts in self._parts for part in parts]
        self._notes = [Notes() for _ in self._measures]
        extra = sum(measure.cost + 1 for _, measure in self._measures)
        if self.job.sampler.narrowed:
            self.job.select(tuple(set().union(*(measure.names for _, measure in self._measures))))
        self.item_cost = self.job.sampler.cost + extra
        self.job.enforce_cost(extra)
        kept = request.count * len(request.measures) if request.quantiles else 0
        limits.enforce("max_quantile_values", kept, "lower the count, or drop them", "quantiles")
        widest = max(measure.numbers for _, measure in self._measures)
        # Long blocks let threads overlap, unless a long expression would then hold too much.
        longest_block = BLOCK_SIZE * (4 if meter.current() is UNMETERED else 1)
        self._block = int(np.clip(4 * _MOST_HELD * (points + 1) / widest, 2**12, longest_block))
        at_once = max(2, min(request.count, self._block / (points + 1)))
        meter.reserve(24.0 * kept + 8 * widest * at_once)
        self._kept = np.empty((len(request.measures), request.count if kept else 0))

    def ranges(self, work: float) -> Iterator[range]:
        """The items, in runs of about this much work."""
        first, stop = self.job.first, self.job.first + self.job.count
        size = _power_of_two_leaves(work / self.item_cost)
        return (range(start, min(start + size, stop)) for start in range(first, stop, size))

    def _inputs(self, items: range) -> Iterator[tuple[int, int, dict[str, Value], Points | None]]:
        job = self.job
        for first, block in job.blocks(self._block, items):
            scalars = {
                "x" if job.plain else name: Value(
                    values, np.isnan(values) if domain.nullable else None
                )
                for name, domain in job.layout.outcomes.items()
                for values in [block.outcomes[name]]
            }
            if job.field == "distribution" and not job.plain:
                scalars["index"] = Value(1.0 * job.indices(first, len(block)))
            yield first, len(block), scalars, Points(job.spec, block) if job.layout.series else None

    def _values(self, items: range, notes: list[Notes]) -> Matrix:
        values = np.empty((len(self._measures), len(items)))
        for first, count, scalars, points in self._inputs(items):
            for (path, measure), row, own in zip(self._measures, values, notes, strict=True):
                with errors_under(*path), np.errstate(all="ignore"):
                    out = row[first - items.start :][:count]
                    Evaluation(measure, scalars, points, own).write(first, out)
        return values

    def measure(self, items: range) -> Run:
        """Summarise one of `ranges`."""
        size, tree = _power_of_two_leaves(_MOST_HELD / (len(self._measures) + 1)), Tree()
        kept = np.empty((len(self._parts), len(items))) if self.request.quantiles else None
        notes = [Notes() for _ in self._measures]
        for start in range(0, len(items), size):
            rows = iter(self._values(items[start : start + size], notes))
            summaries = np.empty((len(self._parts), 2, FIELDS))
            for index, parts in enumerate(self._parts):
                a, b = next(rows), next(rows) if len(parts) == 2 else None
                summarise(a, b, self.request.sampling == "antithetic", summaries[index])
                if kept is not None:
                    kept[index, start : start + size] = a if b is None else np.nan
            tree.add(summaries)
        return Run(items, tree.total(), kept, notes)

    def add(self, run: Run) -> None:
        self._tree.add(run.summaries)
        for total, notes in zip(self._notes, run.notes, strict=True):
            total.update(notes)
        if run.values is not None:
            self._kept[:, self.done : self.done + len(run.items)] = run.values
        self.done += len(run.items)

    def run(self) -> Iterator[None]:
        """Do it all on this thread, pausing after each short run."""
        for items in self.ranges(SHORT_RUN):
            self.add(self.measure(items))
            yield

    def running_reports(self, steps: Iterator[None]) -> Iterator[Estimates]:
        """Take every step, with a report after the first and a few each second until the end."""
        due = 0.0
        for _ in steps:
            if not self.finished and time.monotonic() >= due:
                yield self.report()
                due = time.monotonic() + _SECONDS_BETWEEN_REPORTS

    @property
    def finished(self) -> bool:
        return self.done == self.job.count

    def _quantiles(self, values: Floats) -> list[float | None]:
        present, wanted = values[~np.isnan(values)], self.request.quantiles
        if not present.size:
            return [None] * len(wanted)
        return list((np.quantile(present, wanted, overwrite_input=True) + 0.0).tolist())

    def report(self) -> Estimates:
        """Of the items so far, which `meta.count` counts. Quantiles come only at the end."""
        estimates, warnings = {}, list(self.job.meta["warnings"])
        for (path, measure), notes in zip(self._measures, self._notes, strict=True):
            warnings += [str(Fault(path, each)) for each in measure.warnings(notes)]
        rows = zip(self.request.measures, self._parts, self._tree.total(), self._kept, strict=True)
        for name, parts, summaries, kept in rows:
            items, units = (Summary(*row) for row in summaries.tolist())
            with errors_under("measures", name), np.errstate(all="ignore"):
                measures = [measure for _, measure in parts]
                estimates[name], warning = estimate_of(
                    items, units, self.request.confidence, measures
                )
            warnings += [str(Fault(("measures", name), warning))] if warning else []
            if self.request.quantiles and self.finished:
                estimates[name]["quantiles"] = self._quantiles(kept)
        meta: Meta = {**self.job.meta, "count": self.done, "warnings": warnings}
        return Estimates(meta=meta, estimates=estimates)
