"""Gathering a job's blocks into whole arrays, on every core."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from variates.core.arrays import BLOCK_SIZE, Floats
from variates.core.block import Block, Layout, concatenate, empty_column, offsets_of
from variates.core.threads import Threads
from variates.distributions.sampler import Sampler
from variates.drawing.jobs import Job
from variates.jit.elementwise import elementwise
from variates.jit.intrinsics import from_bits
from variates.results.nested import Ragged, decoded
from variates.results.tables import Paths, Table

_LONGEST_RUN = 8
_COST_IN_PLACE = 1.5
_LEAST_SHARED_COST = 2**19  # about half a millisecond, beside which starting threads is cheap


@elementwise
def _as_integer_bits(whole: float) -> float:
    return from_bits(np.int64(whole))  # type: ignore[no-any-return]


def _for_each_block(
    job: Job, store: Callable[[int, int], None], threads: int | None, numbers: int = BLOCK_SIZE
) -> None:
    """Call `store(first, count)`. Of any errors, that of the earliest block is raised."""
    cores = Threads(threads)
    spans = list(job.spans(numbers))
    worth_sharing = len(spans) > 1 and job.count * job.sampler.cost >= _LEAST_SHARED_COST

    def store_all(run: list[tuple[int, int]]) -> None:
        for first, count in run:
            store(first, count)

    # Neighbouring blocks go to one thread, or two would wait for the same page of the result.
    length = (
        min(_LONGEST_RUN, 1 + len(spans) // (4 * cores.cores)) if worth_sharing else _LONGEST_RUN
    )
    runs = [spans[start : start + length] for start in range(0, len(spans), length)]
    for _ in cores.map(store_all, runs, worth_sharing):
        pass


def blocks_at_once(sampler: Sampler) -> int:
    """The cheapest laws work in place, so longer blocks need no room, and spare Python's time."""
    return 4 if sampler.cost <= _COST_IN_PLACE and sampler.domain.kind == "real" else 1


def _variates(job: Job, threads: int | None) -> NDArray[Any]:
    """Numbers are drawn straight into the result."""
    domain = job.layout.outcomes["value"]
    out = np.empty((job.count, *domain.vector_shape), domain.dtype)

    def store(first: int, count: int) -> None:
        target = out[first - job.first :][:count]
        values = target.view(np.float64) if domain.is_number else np.empty((count, *domain.shape))
        job.fill(first, values)
        if not domain.is_number:
            target[:] = domain.decode(values)
        elif out.dtype == np.int64:
            _as_integer_bits.in_place(values)

    assert job.plain
    _for_each_block(job, store, threads, BLOCK_SIZE * blocks_at_once(job.plain))
    return out


class _Columns:
    """The fields of rows or paths. Blocks may be stored in any order, and at the same time."""

    def __init__(self, job: Job) -> None:
        self._job, self._points = job, job.sampler.fixed_points
        self._series, outcomes = job.layout.series, job.layout.outcomes
        self._outcomes = {name: each for name, each in outcomes.items() if not each.nesting}
        self._nested = {
            name: dict[int, Block]() for name in outcomes.keys() - self._outcomes.keys()
        }
        shapes = {name: (self._points or 0, *d.vector_shape) for name, d in self._series.items()}
        shapes |= {name: d.vector_shape for name, d in self._outcomes.items()}
        self._arrays = {
            name: np.empty((job.count, *shapes[name]), domain.dtype)
            for name, domain in (*self._series.items(), *self._outcomes.items())
        }
        self._floats = {n: a for n, a in self._arrays.items() if a.dtype == np.float64}
        self._grids: dict[str, NDArray[Any]] = {}
        self._ragged: dict[int, dict[str, NDArray[Any]]] = {}
        self._lengths = np.empty(job.count if self._points is None else 0, np.int64)

    def store(self, first: int, count: int) -> None:
        rows = slice(first - self._job.first, first - self._job.first + count)
        places = {name: array[rows] for name, array in self._floats.items()}
        block = self._job.draw(first, count, places)
        for name, domain in self._outcomes.items():
            if (values := block.field(name)) is not places.get(name):
                self._arrays[name][rows] = domain.decode(values)
        for name, parts in self._nested.items():
            parts[first] = block.field(name)
        if self._points is None:
            self._lengths[rows] = np.diff(block.offsets)
            self._ragged[first] = {n: d.decode(block.series[n]) for n, d in self._series.items()}
        else:
            self._store_series(rows, block, places)

    def _store_series(self, rows: slice, block: Block, places: dict[str, Floats]) -> None:
        for name, domain in self._series.items():
            if name in block.shared:
                if not rows.start:  # a copy, as the spec keeps the original
                    self._grids[name] = np.array(domain.decode(block.shared[name]))
            elif name not in places or not np.may_share_memory(block.series[name], places[name]):
                values = block.series[name].reshape(len(block), self._points, *domain.shape)
                if len(block) == self._job.count:
                    self._arrays[name] = domain.decode(values)
                else:
                    self._arrays[name][rows] = values if domain.is_number else domain.decode(values)

    def whole(self) -> dict[str, Any]:
        columns: dict[str, Any] = dict(self._arrays)
        for name, grid in self._grids.items():
            columns[name] = np.broadcast_to(grid, columns[name].shape)
        if self._points is None:
            offsets, blocks = offsets_of(self._lengths), sorted(self._ragged.items())
            for name, domain in self._series.items():
                none = np.empty((0, *domain.vector_shape), domain.dtype)
                values = np.concatenate([none, *(block[name] for _, block in blocks)])
                columns[name] = Ragged(offsets, values)
        domains = self._job.layout.domains
        for name, parts in self._nested.items():
            blocks_in_order = [parts[first] for first in sorted(parts)] or [
                empty_column(domains[name])
            ]
            columns[name] = decoded(domains[name], concatenate(blocks_in_order))
        return {name: columns[name] for name in domains}


def _column_blocks_at_once(job: Job) -> int:
    """What goes straight into the result needs little room, so Python's work is spread further."""
    if not job.sampler.draw_into:
        return 1
    if job.layout.series:
        return 2 if job.sampler.stages == 1 else 1
    return 4 if job.sampler.stages > 1 else 1  # each variable of a wide row gets a long run


def collect(job: Job, threads: int | None = 1) -> Any:
    """Every item as users see it: an array of variates, a `Table` of rows, or `Paths`."""
    if job.plain and not job.unnesting:
        return _variates(job, threads)
    columns = _Columns(job)
    _for_each_block(job, columns.store, threads, BLOCK_SIZE * _column_blocks_at_once(job))
    kind = Paths if job.field == "process" else Table
    indices = job.indices(job.first, job.count) if job.by_key else None
    layout = Layout(*({name: d.for_results() for name, d in part.items()} for part in job.layout))
    result = kind(job.meta, columns.whole(), indices, layout)
    if job.unnesting:
        return result.unnested(job.unnesting)
    return result["value"] if job.is_bare else result


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, datetime):
        return value.isoformat(timespec="milliseconds" if value.microsecond else "seconds") + "Z"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return None if value != value else value


def as_json(job: Job) -> list[object]:
    """A few items, as a JSON response would have them."""
    items = list(map(_plain, collect(job)))
    if job.renumbered is not None and not job.is_bare:
        for item, index in zip(items, job.renumbered.tolist(), strict=True):
            cast(dict[str, object], item)["index"] = int(index)
    return items
