"""The core in process: the same values as the service gives, as NumPy arrays."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from variates.core.limits import DEFAULT_LIMITS, Limits
from variates.distributions import Distribution
from variates.drawing import description
from variates.drawing.description import DescribeRequest, Description
from variates.drawing.jobs import Meta, PathsJob, VariatesJob
from variates.drawing.paths import Paths, collect
from variates.drawing.requests import PathsRequest, VariatesRequest, field_of
from variates.processes import Process

Sampling = Literal["independent", "antithetic"]


class SpecWarning(UserWarning):
    """A spec was adjusted or is doubtful. The service reports the same in `meta.warnings`."""


def _warn(meta: Meta) -> None:
    for message in meta["warnings"]:
        warnings.warn(message, SpecWarning, stacklevel=3)


def sample(
    distribution: Distribution | Mapping[str, Any],
    count: int = 1,
    *,
    seed: int | str | None = None,
    stream: int | str = "",
    offset: int = 0,
    sampling: Sampling = "independent",
    limits: Limits = DEFAULT_LIMITS,
) -> NDArray[Any]:
    """Items `offset` to `offset + count - 1` of a distribution under a seed.

    The array has a row for each item, and holds floats, integers or (as objects) labels.
    Raises `SpecError` for a request that the service would refuse.
    """
    drawing = {"count": count, "seed": seed, "stream": stream, "offset": offset}
    body = {"distribution": distribution, "sampling": sampling, **drawing}
    job = VariatesJob(VariatesRequest.read(body, limits), limits)
    _warn(job.meta)
    out = np.empty((job.count, *job.domain.shape), job.domain.dtype)
    if job.domain.kind == "real":
        job.fill(job.first, out)
    else:
        for first, block in job.blocks():
            out[first - job.first :][: len(block)] = job.domain.decode(block)
    return out


def simulate(
    process: Process | Mapping[str, Any],
    count: int = 1,
    *,
    seed: int | str | None = None,
    stream: int | str = "",
    offset: int = 0,
    sampling: Sampling = "independent",
    fields: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Paths:
    """Paths `offset` to `offset + count - 1` of a process under a seed, with the `fields` named.

    Raises `SpecError` for a request that the service would refuse.
    """
    drawing = {"count": count, "seed": seed, "stream": stream, "offset": offset}
    body = {"process": process, "sampling": sampling, "fields": fields, **drawing}
    job = PathsJob(PathsRequest.read(body, limits), limits)
    _warn(job.meta)
    return collect(job)


def describe(
    spec: Distribution | Process | Mapping[str, Any],
    *,
    at: Sequence[float | str] = (),
    probabilities: Sequence[float] = (),
    limits: Limits = DEFAULT_LIMITS,
) -> Description:
    """The spec with its defaults filled in, and its theory, as the service gives them."""
    body = {field_of(spec): spec, "at": at, "probabilities": probabilities}
    return description.describe(DescribeRequest.read(body, limits), limits)
