"""What a user asks for."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator

from variates.core.arrays import MAX_INTEGER, Ints
from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.core.subjects import field_among
from variates.distributions.base import DISTRIBUTIONS, AnyDistribution
from variates.drawing.keys import Keys
from variates.drawing.seeds import Seed, StreamName
from variates.processes.base import PROCESSES, AnyProcess
from variates.specs.fields import NAME, Items, Natural
from variates.specs.model import Model
from variates.specs.nesting import enforce_nesting
from variates.specs.prepared import was_prepared
from variates.specs.spec import Spec


def field_of(spec: Any) -> str:
    """Whether a spec is a `distribution` or a `process`."""
    return field_among(spec, dict(DISTRIBUTIONS), dict(PROCESSES))


class Request(Model):
    """A whole request, which may hold specs."""

    @classmethod
    def read(cls, data: Any, limits: Limits) -> Self:
        if isinstance(data, Mapping):
            for field in ("distribution", "process"):
                spec = data.get(field)
                if not (isinstance(spec, Spec) and was_prepared(spec, limits)):
                    enforce_nesting(spec, (field,), limits)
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


def _split_commas(value: Any) -> Any:
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


class ItemsRequest(DrawRequest):
    """Items to return."""

    items: Keys | None = None
    """Indices or text keys, in place of `count` and `offset`. A key always gives the same item."""
    fields: Annotated[Items[str] | None, BeforeValidator(_split_commas)] = None
    """A record's variables, or a path's series and outcomes, to return. The default is all, and
    `index` is always there."""

    def check(self) -> None:
        if self.items is not None:
            for name in self.model_fields_set.intersection(("count", "offset")):
                raise SpecError(f"give either items or {name}, but not both", name)
            if self.sampling not in ("independent", "antithetic"):
                raise SpecError("items goes with independent or antithetic sampling", "sampling")
            self.fill_in(count=len(self.items))
        super().check()

    @property
    def indices(self) -> Ints | None:
        return None if self.items is None else np.array(self.items, np.int64)


class VariatesRequest(ItemsRequest):
    """Draws from a distribution."""

    distribution: AnyDistribution


class PathsRequest(ItemsRequest):
    """Paths of a process."""

    process: AnyProcess
