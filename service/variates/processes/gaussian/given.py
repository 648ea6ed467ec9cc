"""The `given` field: points that a path is known to pass through."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from variates.core.arrays import Floats, Ints
from variates.core.errors import SpecError
from variates.numerics.conditioning import role_of_given
from variates.numerics.units import SAME_TIME
from variates.specs.family import OneOf
from variates.specs.fields import NonNegative, Real, SomeItems, check_increasing
from variates.specs.model import Model
from variates.specs.varying import Varying
from variates.streams.source import Source


def one_or_list(entry: Any) -> OneOf:
    """Metadata for a field that takes a number, or one for each dimension."""
    single: TypeAdapter[Any] = TypeAdapter(entry)
    several: TypeAdapter[Any] = TypeAdapter(SomeItems[entry])

    def read(value: Any) -> Any:
        listed = isinstance(value, list | tuple) or np.ndim(value) == 1
        read = (several if listed else single).validate_python(value)
        if isinstance(read, Varying):
            read.may_be_list = True
        return read

    return OneOf(read, entry, SomeItems[entry])


Point = Annotated[float | tuple[float, ...], one_or_list(Real)]


class Known(NamedTuple):
    times: Floats
    values: Floats
    """A row for each time, and a column for each dimension."""


class GivenPoints(Model):
    """Known values of the path, on or off its grid."""

    times: SomeItems[NonNegative]
    """Increasing times."""
    values: SomeItems[Point]
    """The value at each time: a list, if the process has several dimensions."""

    def check(self) -> None:
        check_increasing(self.times, "times")
        if len(self.values) != len(self.times):
            detail = f"has length {len(self.values)}; give one for each of {len(self.times)} times"
            raise SpecError(detail, "values")

    def check_width(self, width: int | None) -> None:
        for index, value in enumerate(self.values):
            if (len(value) if isinstance(value, tuple) else None) != width:
                wanted = f"a list of {width} numbers" if width else "a single number"
                raise SpecError(f"must be {wanted}, as a point is", "given", "values", index)

    def on(self, grid: Floats) -> Known:
        """A time that misses one of the grid's by rounding error alone is taken to be that one."""
        times = np.array(self.times)
        nearest = grid[np.minimum(np.searchsorted(grid, times * (1 - SAME_TIME)), grid.size - 1)]
        snapped = np.where(np.abs(nearest - times) <= SAME_TIME * times, nearest, times)
        distinct = (np.diff(snapped) > 0).all()
        return Known(snapped if distinct else times, np.array(self.values).reshape(times.size, -1))


def under_given(source: Source, given: GivenPoints | None) -> Source:
    return source.role(role_of_given(given.times)) if given else source


def places_on(grid: Floats, times: Floats) -> tuple[Ints, Ints]:
    """Of the times that are on the grid, their places there and among `times`."""
    places = np.minimum(np.searchsorted(grid, times), grid.size - 1)
    which = np.flatnonzero(grid[places] == times)
    return places[which], which


def impossible(index: int, fixed: Floats) -> SpecError:
    shown = ", ".join(f"{value:.10g}" for value in fixed)
    detail = f"is impossible: the process is certain to be at {shown} then"
    return SpecError(f"{detail}; correct it or leave it out", "given", "values", index)
