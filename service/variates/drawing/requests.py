"""What a user asks for."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator

from variates.core.arrays import MAX_INTEGER
from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.core.subjects import field_among
from variates.distributions.base import DISTRIBUTIONS, AnyDistribution
from variates.drawing.seeds import Seed, StreamName
from variates.processes.base import PROCESSES, AnyProcess
from variates.specs.fields import NAME, Items, Natural
from variates.specs.model import Model
from variates.specs.preparation import enforce_nesting


def field_of(spec: Any) -> str:
    """Whether a spec is a `distribution` or a `process`."""
    return field_among(spec, dict(DISTRIBUTIONS), dict(PROCESSES))


class Request(Model):
    """A whole request, which may hold specs."""

    @classmethod
    def read(cls, data: Any, limits: Limits) -> Self:
        if isinstance(data, Mapping):
            enforce_nesting(data, limits)
        return cls.parse(data)


class DrawRequest(Request):
    """Which items of which stream to draw."""

    count: Natural = 1
    """The number of items."""
    seed: Seed | None = None
    """A non-negative integer of up to 128 bits, or any text. The default is a fresh one."""
    stream: StreamName = ""
    """A name or integer that selects an independent stream of the seed."""
    offset: Natural = 0
    """The index of the first item. Any index costs the same."""
    sampling: Annotated[Literal["independent", "antithetic"], NAME] = "independent"
    """If antithetic, item 2k + 1 uses 1 - u wherever item 2k uses u."""

    def check(self) -> None:
        if self.offset + self.count > MAX_INTEGER:
            detail = "offset + count passes the limit of 2^53; lower it, or use another stream"
            raise SpecError(detail, "offset")


class VariatesRequest(DrawRequest):
    """Draws from a distribution."""

    distribution: AnyDistribution


def _split_commas(value: Any) -> Any:
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


class PathsRequest(DrawRequest):
    """Paths of a process."""

    process: AnyProcess
    fields: Annotated[Items[str] | None, BeforeValidator(_split_commas)] = None
    """The series and outcomes to return. The default is all, and `index` is always there."""
