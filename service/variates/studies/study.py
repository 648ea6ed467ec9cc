"""A question that is answered a run of items at a time, on one thread or many."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE
from variates.core.errors import Fault
from variates.core.limits import Limits
from variates.drawing.jobs import Job
from variates.results.replies import Meta
from variates.studies.requests import StudyRequest
from variates.studies.statistics.summaries import FIELDS
from variates.studies.statistics.tallies import Tallies, Tree

Report = TypeVar("Report")

SHORT_RUN = 2**24
"""The work of a run that takes a few hundredths of a second."""

MOST_HELD = 8 * BLOCK_SIZE
"""The values that are tallied at once, unless one leaf has more."""

_SECONDS_BETWEEN_REPORTS = 0.25
_RUNS_IN_A_STAGE = 32
_BYTES_OF_AN_ESTIMATE = 4000  # as Python's objects


class Run(NamedTuple):
    """What consecutive items gave."""

    items: range
    tallies: Tallies


class Study(ABC, Generic[Report]):
    """`measure` may run anywhere, in any order. `add` takes its runs in order."""

    item_cost: float
    _at_once: int

    def __init__(self, request: Any, limits: Limits) -> None:
        self.request = request
        asked: StudyRequest = request
        self.job = Job(asked.spec, asked, limits)
        self.grouping, self.done, self._tree = asked.grouping, 0, Tree()
        self.goal = self.job.count
        """The count at which it ends, or else decides whether to go on."""

    def _make_room(self, estimates: int, rows: int, moments: int = 0) -> None:
        """For a report of so many `estimates`, with `rows` values of an item held at once."""
        remedy = "ask for fewer measures, or for fewer points, scenarios or inputs"
        self.job.limits.enforce("max_estimates", estimates, remedy, "measures")
        self._at_once = self.grouping.run_size(MOST_HELD / (rows + 1))
        levels = 2 + (self.job.count // self._at_once).bit_length()
        tallied = levels * (FIELDS * self.grouping.replicates * max(estimates, rows) + moments)
        held = max(0, 3 * rows * min(self._at_once, self.job.count) - 3 * MOST_HELD)
        meter.reserve(8.0 * (tallied + held) + _BYTES_OF_AN_ESTIMATE * estimates)

    @abstractmethod
    def _tally(self, items: range) -> Tallies: ...

    @abstractmethod
    def report(self) -> Report:
        """Of the items so far, which `meta.count` counts."""

    def _next_goal(self) -> int:
        """Called at each goal. The same one again ends the study."""
        return self.goal

    def ranges(self, work: float) -> Iterator[range]:
        """The items, in runs of about this much work. None passes a goal."""
        first, count, run_size = self.job.first, self.job.count, self.grouping.run_size
        start, earliest, longest = 0, self.goal, run_size(work / self.item_cost)
        while start < count:
            size = longest
            if earliest < count:  # goals double, so runs grow with them
                shared = max(SHORT_RUN / self.item_cost, start / _RUNS_IN_A_STAGE)
                size = min(longest, run_size(shared), run_size(max(earliest, start)))
            yield range(first + start, first + min(start + size, count))
            start += size

    def measure(self, items: range) -> Run:
        """Tally one of `ranges`."""
        tree = Tree()
        for start in range(0, len(items), self._at_once):
            part = items[start : start + self._at_once]
            tree.add(len(part), self._tally(part))
        return Run(items, tree.total())

    def add(self, run: Run) -> None:
        self._tree.add(len(run.items), run.tallies)
        self.done += len(run.items)
        if self.done == self.goal:
            self.goal = self._next_goal()

    @property
    def finished(self) -> bool:
        return self.done == self.goal

    def run(self) -> Iterator[None]:
        """Do it all on this thread, pausing after each short run."""
        ranges = self.ranges(SHORT_RUN)
        while not self.finished:
            self.add(self.measure(next(ranges)))
            yield

    def running_reports(self, steps: Iterator[None], wanted: bool = True) -> Iterator[Report]:
        """Take every step, with any reports: one after the first, and then a few each second."""
        due = 0.0
        for _ in steps:
            if wanted and not self.finished and (start := time.monotonic()) >= due:
                report = self.report()
                took = time.monotonic() - start  # a large fan's is slow to make
                yield report
                due = time.monotonic() + max(_SECONDS_BETWEEN_REPORTS, 4 * took)

    def _meta(self, warnings: list[str]) -> Meta:
        """With the job's own warnings before these."""
        own, asked = list(self.job.meta["warnings"]), self.request.asked_count
        if asked and asked != self.job.count:
            detail = f"was rounded up to {self.job.count:,}, so that the replicates are of one size"
            own.append(str(Fault(("count",), detail)))
        if self.finished and self.done < self.job.count:
            own = [each for each in own if not each.startswith("/count:")]
        return {**self.job.meta, "count": self.done, "warnings": own + warnings}
