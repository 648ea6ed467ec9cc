"""What a user asks for."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator

from variates.core.arrays import MAX_INTEGER, Ints
from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.distributions.base import DISTRIBUTIONS, AnyDistribution
from variates.drawing.keys import Keys
from variates.processes.base import PROCESSES, AnyProcess
from variates.reading.subjects import field_among
from variates.results.replies import Generator, Sampling
from variates.specs.fields import NAME, Items, Natural, whole
from variates.specs.model import Model
from variates.specs.nesting import enforce_nesting
from variates.specs.prepared import was_prepared
from variates.specs.seeds import Seed, StreamName
from variates.specs.spec import Spec
from variates.specs.varying import Fastest
from variates.streams.latin_hypercube import MAX_STRATA
from variates.streams.sobol import MAX_POINTS

GeneratorName = Annotated[Generator, NAME]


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
    generator: GeneratorName = "philox"
    """The source of uniforms. Under aes, which is faster, a spec that names no method also gets its
    fastest exact one. The two give unrelated values."""
    offset: Natural = 0
    """The index of the first item. Any index costs the same."""
    sampling: Annotated[Sampling, NAME] = "independent"
    """If antithetic, item 2k + 1 uses 1 - u wherever item 2k uses u. Sobol points and Latin
    hypercubes spread the items evenly, which makes means more precise."""
    replicates: Annotated[int, whole(ge=1, le=2**20)] | None = None
    """For sobol and latin_hypercube, the number R of independent sets. Item i is in set i mod R."""
    strata: Annotated[int, whole(ge=1, le=MAX_STRATA)] | None = None
    """For latin_hypercube, the points in each hypercube. The default is count / replicates."""

    default_replicates: ClassVar[int] = 1
    couples_draws: ClassVar[bool] = False
    """Whether its answer needs draws that rise with their uniforms, as a ziggurat's do not."""

    @property
    def fastest(self) -> Fastest:
        if self.generator == "philox":
            return "nowhere"
        is_free = self.sampling == "independent" and not self.couples_draws
        return "everywhere" if is_free else "other_streams"

    @property
    def spreads_evenly(self) -> bool:
        return self.sampling in ("sobol", "latin_hypercube")

    def check(self) -> None:
        if self.offset + self.count > MAX_INTEGER:
            detail = "offset + count passes the limit of 2^53; lower it, or use another stream"
            raise SpecError(detail, "offset")
        if self.strata and self.sampling != "latin_hypercube":
            raise SpecError(
                'needs "sampling": "latin_hypercube"; add that, or leave it out', "strata"
            )
        if self.spreads_evenly:
            self._check_points(self.replicates or self.default_replicates)
        elif self.replicates:
            detail = 'needs "sampling": "sobol" or "latin_hypercube"; add one, or leave it out'
            raise SpecError(detail, "replicates")

    def _check_points(self, replicates: int) -> None:
        self.fill_in(replicates=replicates)
        points = max(1, -(-(self.offset + self.count) // replicates))
        if self.sampling == "sobol" and points > MAX_POINTS:
            raise SpecError(
                "offset + count passes the limit of 2^32 Sobol points for each replicate; "
                "lower it, or use more replicates or another stream",
                "offset" if self.offset else "count",
            )
        if self.sampling == "latin_hypercube" and not self.strata:
            if self.offset:
                detail = "is required with an offset, as the count no longer says how large a"
                raise SpecError(
                    f"{detail} hypercube is; give the whole count / replicates", "strata"
                )
            if points > MAX_STRATA:
                detail = "a hypercube would pass the limit of 2^32 strata"
                raise SpecError(f"{detail}; lower it, or give strata", "count")
            self.fill_in(strata=points)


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
            if self.spreads_evenly:
                raise SpecError("items goes with independent or antithetic sampling", "sampling")
            self.fill_in(count=len(self.items))
        super().check()

    @property
    def indices(self) -> Ints | None:
        return None if self.items is None else np.array(self.items, np.int64)


class VariatesRequest(ItemsRequest):
    """Draws from a distribution."""

    distribution: AnyDistribution
    unnest: str | None = None
    """A vector, child rows or a path among the fields. The reply then has a flat row for each of
    its components, children or points, with the other columns repeated."""


class PathsRequest(ItemsRequest):
    """Paths of a process."""

    process: AnyProcess
