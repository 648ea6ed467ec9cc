"""The stream that a request's `sampling` stands for, and what the user should know of it."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from copy import deepcopy
from typing import NamedTuple

from variates.core.errors import Fault, Path, SpecError
from variates.distributions.records.copulas import Copula
from variates.drawing.requests import DrawRequest
from variates.specs.spec import Spec
from variates.streams.direction_numbers import DIMENSIONS
from variates.streams.generators import GENERATORS
from variates.streams.latin_hypercube import LatinHypercubeStream
from variates.streams.plan import Extent, Plan, TracingStream
from variates.streams.sobol import SobolStream
from variates.streams.stream import AntitheticStream, CounterStream, Stream

_GROWTH = 32
_MOST_TRACED_UNIFORMS = 2**20
_UNBIASED = "take ordinary uniforms, which costs precision but adds no bias"
_MIXES_STRATA = (
    "a copula mixes its members' uniforms, so their values need not fall one in each stratum, "
    "which costs precision but adds no bias; for an even spread of them together, use sobol"
)


class Trace(NamedTuple):
    """What a spec's first items ask of a stream."""

    plan: Plan
    """The dimensions of a Sobol point."""
    extents: Mapping[str, Extent]
    """How far each role's uniforms reach, from which `Coordinates` are made."""
    has_children: bool
    """Whether some uniforms lie outside both, as those of a rejection's later attempts do."""
    succeeded: bool
    uniforms_each: float
    """How many an item used, on average."""


def trace(draw: Callable[[Stream, range, bool], None]) -> Trace:
    """Have 1, 32 or 1,024 items drawn, as their size allows. Sobol values rest on this rule.

    They rest on its narrow blocks too, which settle how many uniforms are counted and what is seen
    before a fault. Neither matters if the last items all succeed, so those try wider ones first.
    """
    stream, succeeded, drawn = TracingStream(), False, 1
    for items in (range(1), range(1, _GROWTH), range(_GROWTH, _GROWTH**2)):
        if stream.uniforms * _GROWTH > _MOST_TRACED_UNIFORMS:
            break
        drawn = items.stop
        if len(items) > _GROWTH:
            with suppress(SpecError):
                draw(further := deepcopy(stream), items, False)
                stream, succeeded = further, True
                break
        with suppress(SpecError):  # that is for the request to raise, if its own items meet it
            draw(stream, items, True)
            succeeded = True
    plan, each = Plan(stream.extents), stream.uniforms / drawn
    return Trace(plan, stream.extents, stream.has_children, succeeded, each)


def stream_of(request: DrawRequest, seed: int | str, traced: Trace | None) -> Stream:
    """A request that `spreads_evenly` needs its spec's trace."""
    plain = CounterStream(str(seed), str(request.stream), GENERATORS[request.generator])
    if not (traced and request.replicates):
        return AntitheticStream(plain) if request.sampling == "antithetic" else plain
    if request.strata:
        return LatinHypercubeStream(plain, request.strata, request.replicates)
    return SobolStream(plain, traced.plan, request.replicates)


def warnings_of(
    request: DrawRequest, traced: Trace, parts: Iterable[tuple[Path, Spec]] = ()
) -> list[Fault]:
    """Where the items of a spec with these `parts` will be less even than was asked."""
    found, replicates = [], request.replicates or 1
    if traced.has_children:
        detail = "repeated draws, such as a rejection's later attempts or a sum's later terms, are"
        found.append(Fault(("sampling",), f"{detail} outside the plan and {_UNBIASED}"))
    if request.sampling == "sobol":
        if not traced.plan.is_complete:
            detail = f"an item has more draws than the plan's {DIMENSIONS:,} dimensions; the rest"
            found.append(Fault(("sampling",), f"{detail} {_UNBIASED}"))
        if not traced.succeeded:
            detail = "some of the spec's first items fail, so draws may be outside the plan; those"
            found.append(Fault(("sampling",), f"{detail} {_UNBIASED}"))
        points = -(-request.count // replicates)
        balanced = replicates << max(points - 1, 0).bit_length()
        if request.count not in (0, balanced):
            detail = "Sobol points are most even when count / replicates is a power of two"
            found.append(Fault(("count",), f"{detail}; the next such count is {balanced:,}"))
    else:
        groups = [path for path, part in parts if isinstance(part, Copula)]
        found += [Fault(path, _MIXES_STRATA) for path in groups[:1]]
    return found
