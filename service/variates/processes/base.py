"""What every process offers."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Annotated, Any, ClassVar, Literal, cast

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.block import Block, Layout
from variates.core.domain import REAL, Domain
from variates.core.errors import SpecError
from variates.distributions.base import Distribution
from variates.expressions.checker import Checked
from variates.expressions.paths.frames import Points
from variates.expressions.steps import Step
from variates.expressions.values import Value
from variates.processes.by_row import ByRow
from variates.processes.registry import HOMES
from variates.specs.exports import Exports
from variates.specs.family import Family
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.streams.source import Source

PROCESSES: Family["Process"] = Family(
    "Process", "process", exports=Exports("variates.processes", HOMES)
)

_MOST_DESCRIBED = 10_001


def _advisers() -> ModuleType:
    """Imported late, as it knows the kinds of process that are built on this one."""
    return import_module("variates.processes.advice")


class Process(ByRow):
    """A law of paths.

    A subclass that declares a `type` is registered. Its `@method` functions take
    a `Source` and return a `Block` with one path for each address. Its `@prepared_method` functions
    return `self.paths(...)`.
    """

    series: ClassVar[dict[str, str]] = {}
    """Every array that a path can have, with its meaning."""

    outcomes: ClassVar[dict[str, str]] = {}
    """Every scalar that a path can have, with its meaning."""

    between: ClassVar[Literal["linear", "constant"]] = "constant"
    """How a series runs from one point to the next, unless `slope` says otherwise."""

    lists_events: ClassVar[bool] = False
    """Whether a path's points are events alone, with none that marks the end of its window."""

    event_series: ClassVar[tuple[str, ...]] = ()
    """Series that describe each event, and hold 0 at the points that mark the window's ends."""

    step_series: ClassVar[tuple[str, ...]] = ()
    """Series that describe the step that ends at each point, and so hold all through that step."""

    waiting_times: ClassVar[tuple[str, ...]] = ()
    """Outcomes that are the time of an event, and null if it never happened."""

    takes_positions = True

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        PROCESSES.enrol(cls)

    @property
    @abstractmethod
    def layout(self) -> Layout:
        """The fields that this spec's paths have."""

    @property
    def fixed_points(self) -> int | None:
        """The number of points in every path, or None if it is random."""
        return None

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        """What is known without drawing, by name: numbers or arrays, NaN where unknown."""
        return {}

    def slope(self, name: str, block: Block) -> Floats | float | None:
        """How fast a series moves after each point, or None for a straight line to the next."""
        return None if self.between == "linear" else 0.0

    @property
    def runs_between_events(self) -> bool:
        """Whether a path is known at every moment, from a point at each event and at each end."""
        return not self.lists_events

    @property
    def window_end(self) -> float | None:
        """The horizon, or None if a path is known only as far as its last point."""
        return getattr(self, "horizon", None)

    @property
    def fixed_times(self) -> Floats | None:
        """The times of the points, if they are the same in every path."""
        return None

    def covers(self, time: float) -> bool:
        """Whether every path is known at this time."""
        start, end = getattr(self, "start", 0.0), self.window_end
        is_fixed = isinstance(start, float) and isinstance(end, float)
        return self.runs_between_events and is_fixed and start <= time <= (end or 0.0)

    def is_random(self, name: str) -> bool:
        """False only if a field is the same in every path."""
        return name != "count" or self.fixed_points is None

    def has_atoms(self, name: str) -> bool:
        """Whether a field may take one value with a positive chance, so that it can tie."""
        return self.runs_between_events or self.has_discrete_law

    @property
    def has_discrete_law(self) -> bool:
        laws = (part for _, part in self.parts() if isinstance(part, Distribution))
        return any(law.nature != "continuous" for law in laws)

    def grid_remedy(self, names: set[str]) -> str | None:
        """What to do if the extremes of these series can fall unseen between points, else None."""
        return None

    def caution(self, names: set[str]) -> str | None:
        """What to know of a measure that uses all these fields, if anything."""
        return None

    def advice(self, checked: Checked, path: str) -> Iterator[tuple[int, str]]:
        """Warnings of an expression in its series, which is the variable `path` of a record."""
        return _advisers().before_drawing(checked, self, path)  # type: ignore[no-any-return]

    def remarks(
        self, step: Step, fields: set[str], value: Value, every: Points
    ) -> Mapping[str, float]:
        """What a reduction of `value` shows on some paths, as amounts that add up over blocks."""
        return _advisers().remarks(step, fields, value, every)  # type: ignore[no-any-return]

    def read_remarks(self, remarks: Mapping[str, float], items: int) -> Iterator[str]:
        """The warnings that the total of some `remarks` calls for."""
        return _advisers().read_remarks(remarks, items, self)  # type: ignore[no-any-return]

    def paths(
        self, draw: Callable[[Source], Block], cost: float, expected_points: float | None = None
    ) -> BlockSampler:
        """The sampler that runs `draw`. Paths of random length need their `expected_points`."""
        points = self.fixed_points if expected_points is None else expected_points
        assert points is not None
        return BlockSampler(draw, cost, self.stated.layout, self.stated.fixed_points, points)

    def sampler(self, draw: Callable[..., Block], cost: float) -> BlockSampler:
        return self.paths(partial(draw, self), cost)

    def _by_row(self, preparation: Preparation) -> BlockSampler:
        """Its cost and its length are only the least: the record measures them on trial rows."""
        preparation.exact &= self.chosen.exact
        if self.chosen.reproducible == "rounding":
            preparation.reproducible = "rounding"
        self.review(preparation)
        draw = partial(self.draw_by_row, whole=preparation, path=preparation.path)
        points = self.fixed_points or 0
        return BlockSampler(
            draw, 1 + self.layout.numbers(points), self.layout, self.fixed_points, points
        )

    def prepare(self, preparation: Preparation) -> BlockSampler:
        if self.per_row:
            return cast(BlockSampler, self.sampler_by_method(preparation))
        for path, part in self.parts():
            if isinstance(part, Distribution) and path != ("marks",) and part.nullable:
                raise SpecError(
                    "can be null, and a number is needed; guard it with where(...)", *path
                )
        if self.is_by_row and self.varying is not None:
            return self._by_row(preparation)
        sampler: BlockSampler = super().prepare(preparation)
        return sampler


class FixedTimes(Process):
    """A process whose paths share their times, and whose main series is `x`."""

    between: ClassVar[Literal["linear", "constant"]] = "linear"

    @property
    @abstractmethod
    def grid(self) -> Floats:
        """The times."""

    @property
    def fixed_times(self) -> Floats:
        return self.grid

    @property
    def domain(self) -> Domain:
        """The type of `x`."""
        return REAL

    @property
    def runs_between_events(self) -> bool:
        return False

    def is_random(self, name: str) -> bool:
        has_noise = all(getattr(self, s, 1) != 0 for s in ("volatility", "sd"))
        return name != "t" and (has_noise or self.is_by_row)

    def has_atoms(self, name: str) -> bool:
        return self.has_discrete_law or not self.is_random(name)

    @property
    def described(self) -> Ints:
        """The points at which theory is given: all, or an even choice of them."""
        most = max(2, _MOST_DESCRIBED // self.domain.size)
        return (
            np.linspace(0, self.grid.size - 1, min(self.grid.size, most)).round().astype(np.int64)
        )

    def moments_over_time(self, mean: Any, variance: Any) -> dict[str, Any]:
        """The entries of `theory` for moments at the `described` points, or constant ones."""
        t = self.grid[self.described]
        flat = np.zeros((t.size, *self.domain.shape))
        return {"t": t, "mean": flat + mean, "variance": flat + variance}


AnyProcess = Annotated[Process, PROCESSES]
"""A field that holds any process."""
