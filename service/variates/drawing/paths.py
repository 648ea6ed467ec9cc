"""Gathering a job's blocks of paths into whole arrays."""

from typing import Any

import numpy as np

from variates.core.results import Paths, Ragged
from variates.drawing.jobs import PathsJob
from variates.processes.ragged import offsets_of


def collect(job: PathsJob) -> Paths:
    """Draw every block of a job into one `Paths`."""
    series, outcomes = job.layout
    points = job.spec.fixed_points
    columns: dict[str, Any] = {
        name: [np.empty((0, *domain.shape), domain.dtype)]
        if points is None
        else np.empty((job.count, points, *domain.shape), domain.dtype)
        for name, domain in series.items()
    }
    columns |= {name: np.empty(job.count, domain.dtype) for name, domain in outcomes.items()}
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
    return Paths(job.meta, columns)
