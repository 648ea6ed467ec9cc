"""Drawing again from a simple law in process, without building and checking a whole request."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from variates.core.arrays import MAX_INTEGER, Floats
from variates.core.cores import usable_cores
from variates.core.errors import SpecError
from variates.core.limits import Limits
from variates.distributions import Distribution
from variates.distributions.sampler import Sampler
from variates.drawing.collecting import blocks_at_once
from variates.drawing.jobs import Job
from variates.numerics.overflow import check_range
from variates.specs.seeds import fresh_seed
from variates.streams.addresses import Consecutive
from variates.streams.generators import GENERATORS, Cipher
from variates.streams.source import Source
from variates.streams.stream import CounterStream

_SCALARS = {str, int, float}
_MOST_KEPT = 256
_MOST_MEMORY = 2**16
_MOST_COST = 2**23
_LONGEST_NAME = 64


class _Known(NamedTuple):
    spec: Distribution
    sampler: Sampler
    generator: Cipher
    most: int
    """A count that is within the default limits, and takes one block."""


_by_text: dict[str, tuple[Limits, _Known]] = {}
"""In the form of a spec object's own `remembered`."""


def _shelf_and_key(spec: Any, generator: str) -> tuple[dict[Any, Any], str]:
    """Only an object, or a dict with nothing nested in it, is kept."""
    if type(spec) is dict:
        is_flat = _SCALARS.issuperset(map(type, spec.values()))
        return (_by_text, f"{generator} {spec!r}") if is_flat else ({}, "")
    return spec.remembered if isinstance(spec, Distribution) else {}, f"shortcut {generator}"


def recall(spec: Any, generator: str) -> _Known | None:
    if type(generator) is not str:
        return None
    try:
        shelf, key = _shelf_and_key(spec, generator)
    except ValueError:  # an integer that is too long to print
        return None
    return found[1] if (found := shelf.get(key)) else None


def remember(spec: Any, job: Job) -> None:
    """`job` must have the default limits and sampling."""
    plain, prepared, given = job.plain, job.model.prepared, job.model.given
    if not plain or not plain.domain.is_number or given.unresolved or prepared.warnings:
        return
    if prepared.memory <= _MOST_MEMORY and prepared.setup_cost < job.limits.max_draws / 1e5:
        if len(_by_text) >= _MOST_KEPT:
            _by_text.clear()
        shelf, key = _shelf_and_key(spec, generator := job.request.generator)
        assert isinstance(given, Distribution)
        most = job.block_size() if plain.cost < 1e6 else 0
        shelf[key] = job.limits, _Known(given, plain, GENERATORS[generator], most)


def _is_plain_name(name: Any) -> bool:
    if type(name) is int:
        return 0 <= name <= MAX_INTEGER
    return (
        type(name) is str and len(name) <= _LONGEST_NAME and name.isascii() and name.isprintable()
    )


def _suits_one_core(sampler: Sampler, count: int) -> bool:
    """Whether it is a few milliseconds' work, which no other core could share."""
    is_real = sampler.domain.kind == "real" and not sampler.domain.shape
    return is_real and count * max(1.0, sampler.cost) <= _MOST_COST and usable_cores() == 1


def draw_few(known: _Known, count: Any, seed: Any, stream: Any, offset: Any) -> NDArray[Any] | None:
    """None if anything is unusual or fails, so that the whole request is made and says why."""
    _, sampler, generator, most = known
    seed = fresh_seed() if seed is None else seed
    if not (type(count) is type(offset) is int and count > 0 and most):
        return None
    if count > most and not _suits_one_core(sampler, count):
        return None
    if not (0 <= offset <= MAX_INTEGER - count and _is_plain_name(seed) and _is_plain_name(stream)):
        return None
    uniforms = CounterStream(str(seed), str(stream), generator)
    try:
        if count > most:
            return _draw_in_blocks(sampler, uniforms, offset, np.empty(count), most)
        return _draw(sampler, Source(uniforms, Consecutive(offset, count)))
    except SpecError:
        return None


@np.errstate(all="ignore")
def _draw_in_blocks(
    sampler: Sampler, stream: CounterStream, first: int, out: Floats, size: int
) -> Floats:
    size *= blocks_at_once(sampler)
    for start in range(0, out.size, size):
        block = out[start : start + size]
        sampler.fill(Source.of_items(stream, first + start, block.size), block)
        if sampler.can_overflow:
            check_range(block, sampler.domain, "a draw")
    return out


@np.errstate(all="ignore")
def _draw(sampler: Sampler, source: Source) -> NDArray[Any]:
    values = sampler.draw(source)
    if sampler.can_overflow:
        check_range(values, sampler.domain, "a draw")
    return values if sampler.domain.kind == "real" else sampler.domain.decode(values)
