"""The core in process: the same values as the service gives, as NumPy arrays."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from variates.core.defaults import ESTIMATE_COUNT
from variates.core.errors import warn_caller
from variates.core.limits import DEFAULT_LIMITS, Limits
from variates.core.results import Estimates, Paths, Sampling
from variates.distributions import Distribution
from variates.drawing import description
from variates.drawing.collecting import collect
from variates.drawing.description import DescribeRequest, Description
from variates.drawing.jobs import Job
from variates.drawing.requests import field_of
from variates.estimation.estimator import Estimator
from variates.estimation.parallel import Executor, run_in_parallel
from variates.estimation.requests import EstimateRequest
from variates.processes import Process


def _which(count: int | None, offset: int, items: Sequence[int | str] | None) -> dict[str, Any]:
    """The fields that choose items, without those that were left at their defaults."""
    fields = {"count": count, "offset": offset or None, "items": items}
    return {name: value for name, value in fields.items() if value is not None}


def sample(
    distribution: Distribution | Mapping[str, Any],
    count: int | None = None,
    *,
    seed: int | str | None = None,
    stream: int | str = "",
    offset: int = 0,
    sampling: Sampling = "independent",
    replicates: int | None = None,
    strata: int | None = None,
    items: Sequence[int | str] | None = None,
    fields: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Any:
    """`count` items (1) of a distribution from `offset` on, or the `items` listed, under a seed.

    The array has a row for each item, and holds floats, integers or (as objects) labels. A record
    gives a `Table`, with the variables named in `fields`.
    Raises `SpecError` for a request that the service would refuse.
    """
    drawing = {"seed": seed, "stream": stream, **_which(count, offset, items)}
    drawing |= {"sampling": sampling, "replicates": replicates, "strata": strata}
    body = {"distribution": distribution, "fields": fields, **drawing}
    job = Job.read("distribution", body, limits)
    warn_caller(job.meta["warnings"])
    return collect(job)


def simulate(
    process: Process | Mapping[str, Any],
    count: int | None = None,
    *,
    seed: int | str | None = None,
    stream: int | str = "",
    offset: int = 0,
    sampling: Sampling = "independent",
    replicates: int | None = None,
    strata: int | None = None,
    items: Sequence[int | str] | None = None,
    fields: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Paths:
    """`count` paths (1) from `offset` on, or the `items` listed, with the `fields` named.

    Raises `SpecError` for a request that the service would refuse.
    """
    drawing = {"seed": seed, "stream": stream, **_which(count, offset, items)}
    drawing |= {"sampling": sampling, "replicates": replicates, "strata": strata}
    body = {"process": process, "fields": fields, **drawing}
    job = Job.read("process", body, limits)
    warn_caller(job.meta["warnings"])
    return cast(Paths, collect(job))


def estimate(
    spec: Distribution | Process | Mapping[str, Any],
    measures: Mapping[str, str | Mapping[str, Sequence[str]]],
    count: int = ESTIMATE_COUNT,
    *,
    seed: int | str | None = None,
    stream: int | str = "",
    offset: int = 0,
    sampling: Sampling = "independent",
    replicates: int | None = None,
    strata: int | None = None,
    confidence: float = 0.95,
    quantiles: Sequence[float] = (),
    executor: Executor | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Estimates:
    """The means of `measures` over the items that `sample` or `simulate` would give, with errors.

    It runs on every core, or on `executor`: a Dask client, or anything else with `submit`. The
    answer is the same either way.
    """
    drawing = {"count": count, "seed": seed, "stream": stream, "offset": offset}
    drawing |= {"sampling": sampling, "replicates": replicates, "strata": strata}
    summary = {"measures": measures, "confidence": confidence, "quantiles": quantiles}
    body = {field_of(spec): spec, **summary, **drawing}
    estimator = Estimator(EstimateRequest.read(body, limits), limits)
    for _ in run_in_parallel(estimator, executor):
        pass
    result = estimator.report()
    warn_caller(result["meta"]["warnings"])
    return result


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
