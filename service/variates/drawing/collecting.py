"""Gathering a job's blocks into whole arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from variates.core.results import Paths, Ragged, Table
from variates.drawing.jobs import Job
from variates.jit.elementwise import elementwise
from variates.jit.intrinsics import from_bits
from variates.processes.ragged import offsets_of


@elementwise
def _as_integer_bits(whole: float) -> float:
    return from_bits(np.int64(whole))  # type: ignore[no-any-return]


def _variates(job: Job) -> NDArray[Any]:
    """Numbers are drawn straight into the result."""
    domain = job.layout.outcomes["value"]
    out = np.empty((job.count, *domain.shape), domain.dtype)
    for first, count in job.spans():
        target = out[first - job.first :][:count]
        job.fill(
            first, values := np.empty(target.shape) if domain.labels else target.view(np.float64)
        )
        if domain.labels:
            target[:] = domain.decode(values)
        elif out.dtype == np.int64:
            _as_integer_bits.in_place(values)
    return out


def collect(job: Job) -> Any:
    """Every item as users see it: an array of variates, a `Table` of rows, or `Paths`."""
    if job.plain:
        return _variates(job)
    series, outcomes = job.layout
    points = job.sampler.fixed_points
    columns: dict[str, Any] = {
        name: [np.empty((0, *domain.shape), domain.dtype)]
        if points is None
        else np.empty((job.count, points, *domain.shape), domain.dtype)
        for name, domain in series.items()
    }
    columns |= {name: np.empty((job.count, *d.shape), d.dtype) for name, d in outcomes.items()}
    lengths = np.empty(job.count if points is None else 0, np.int64)
    for first, block in job.blocks():
        rows = slice(first - job.first, first - job.first + len(block))
        for name, domain in outcomes.items():
            columns[name][rows] = domain.decode(block.outcomes[name])
        for name, domain in series.items():
            if name in block.shared:
                if first == job.first:  # a copy, as the spec keeps the original
                    grid = np.array(domain.decode(block.shared[name]))
                    columns[name] = np.broadcast_to(grid, columns[name].shape)
            elif points is None:
                columns[name].append(domain.decode(block.series[name]))
            else:
                values = block.series[name].reshape(len(block), points, *domain.shape)
                if len(block) == job.count:
                    columns[name] = domain.decode(values)
                else:
                    columns[name][rows] = domain.decode(values) if domain.labels else values
        if points is None:
            lengths[rows] = np.diff(block.offsets)
    if points is None:
        offsets = offsets_of(lengths)
        columns |= {name: Ragged(offsets, np.concatenate(columns[name])) for name in series}
    kind = Paths if job.field == "process" else Table
    return kind(job.meta, columns, job.indices(job.first, job.count) if job.by_key else None)
