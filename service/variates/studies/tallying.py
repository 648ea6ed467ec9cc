"""Studies that tally consecutive items, a run at a time, up to a count or a precision."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE
from variates.core.errors import Fault
from variates.core.limits import Limits
from variates.drawing.jobs import Job
from variates.drawing.samplings import Trace
from variates.results.replies import Meta
from variates.studies.requests import StudyRequest
from variates.studies.statistics.summaries import FIELDS
from variates.studies.statistics.tallies import Tally, Tree
from variates.studies.study import SHORT_RUN, Answer, Runner, Study

Drawn = TypeVar("Drawn", bound=StudyRequest)

MOST_HELD = 8 * BLOCK_SIZE
"""The values that are tallied at once, unless one leaf has more."""

_RUNS_IN_A_STAGE = 32
_BYTES_OF_AN_ESTIMATE = 4000  # as Python's objects


class Run(NamedTuple, Generic[Tally]):
    """What consecutive items gave."""

    items: range
    tally: Tally


class Tallying(Study[Drawn, range, Run[Tally], Answer]):
    """A round is the items up to the next goal. Its runs are added in order."""

    job: Job
    item_cost: float
    _at_once: int

    def __init__(self, request: Drawn, limits: Limits, traced: Trace | None = None) -> None:
        """Evenly spread items follow the spec's own plan of dimensions, unless one is `traced`."""
        super().__init__(request, limits)
        self.job = Job.of(request.spec, request, limits, traced)
        self.grouping, self.done, self._tree = request.grouping, 0, Tree[Tally]()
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
        self.run_memory += 8.0 * (tallied + held)
        meter.reserve(8.0 * (tallied + held) + _BYTES_OF_AN_ESTIMATE * estimates)

    @abstractmethod
    def _tally(self, items: range) -> Tally:
        """Of a few leaves of items. It may be called on any thread."""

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

    def perform(self, task: range) -> Run[Tally]:
        """Tally one of `ranges`."""
        tree = Tree[Tally]()
        for start in range(0, len(task), self._at_once):
            part = task[start : start + self._at_once]
            tree.add(len(part), self._tally(part))
        return Run(task, tree.total())

    def add(self, run: Run[Tally]) -> None:
        self._tree.add(len(run.items), run.tally)
        self.done += len(run.items)
        if self.done == self.goal:
            self.goal = self._next_goal()
            self.finished = self.done == self.goal

    def _up_to_the_goal(self, ranges: Iterator[range]) -> Iterator[range]:
        sent, goal = self.done, self.goal
        while sent < goal:
            yield (items := next(ranges))
            sent += len(items)

    def rounds(self, runner: Runner[range, Run[Tally]]) -> Iterator[None]:
        ranges = self.ranges(runner.run_cost(self.job.count * self.item_cost))
        while not self.finished:
            cost = (self.goal - self.done) * self.item_cost
            for run in runner.map(self._up_to_the_goal(ranges), cost):
                self.add(run)
                yield

    def _warnings(self) -> list[Fault]:
        """Those of its items, whatever is measured on them."""
        found, asked = list(self.job.warnings), self.request.asked_count
        if asked and asked != self.job.count:
            detail = f"was rounded up to {self.job.count:,}, so that the replicates are of one size"
            found.append(Fault(("count",), detail))
        stopped_early = self.finished and self.done < self.job.count
        return [each for each in found if not (stopped_early and each.path == ("count",))]

    def _meta(self, warnings: Iterable[Fault]) -> Meta:
        return {**self.job.meta, "count": self.done, "warnings": list(map(str, warnings))}
