"""What every process offers."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar

from variates.core.family import Family
from variates.core.limits import Limits
from variates.core.preparation import Preparation
from variates.core.source import Source
from variates.core.spec import Sampler
from variates.processes.block import PathBlock, PathLayout

PROCESSES: Family["Process"] = Family("Process", "process")


class Process(Sampler):
    """A law of paths.

    A subclass that declares a `type` is registered. Its `@method` functions take
    `(source, limits)` and return a `PathBlock` with one path for each address.
    """

    series: ClassVar[dict[str, str]] = {}
    """Every array that a path can have, with its meaning."""

    outcomes: ClassVar[dict[str, str]] = {}
    """Every scalar that a path can have, with its meaning."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        PROCESSES.enrol(cls)

    @property
    @abstractmethod
    def layout(self) -> PathLayout:
        """The fields that this spec's paths have."""

    @property
    def fixed_points(self) -> int | None:
        """The number of points in every path, or None if it is random."""
        return None

    def expected_points(self) -> float:
        """The mean number of points in a path. A process of random length overrides this."""
        assert self.fixed_points is not None
        return self.fixed_points

    def cost(self) -> float:
        return self.expected_points() + 1

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        """What is known without drawing, by name: numbers or arrays, NaN where unknown."""
        return {}

    def simulate(self, source: Source, limits: Limits) -> PathBlock:
        block: PathBlock = self.algorithm(source, limits)
        return block


AnyProcess = Annotated[Process, PROCESSES]
"""A field that holds any process."""
