"""The core in process: the same values as the service gives, as NumPy arrays."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack, cast

from variates.catalogue import description
from variates.catalogue.description import DescribeRequest, Description
from variates.core.defaults import CONFIDENCE
from variates.core.errors import warn_caller
from variates.core.limits import DEFAULT_LIMITS, Limits
from variates.distributions import Distribution
from variates.drawing import shortcut
from variates.drawing.collecting import collect
from variates.drawing.jobs import Job
from variates.drawing.requests import field_of
from variates.processes import Process
from variates.questions import table
from variates.questions.entry import StudyEntry
from variates.questions.fitting import Candidates, FitOptions
from variates.results.fits import Fits
from variates.results.questions import (
    Decisions,
    Derivatives,
    Measures,
    Scenarios,
    ToleranceArgument,
)
from variates.results.replies import (
    Estimates,
    Generator,
    Optimum,
    RareEvent,
    Sampling,
    Sensitivities,
)
from variates.results.reports import shown
from variates.results.tables import Paths
from variates.studies.runners import Executor, run_study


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
    generator: Generator = "philox",
    offset: int = 0,
    sampling: Sampling = "independent",
    replicates: int | None = None,
    strata: int | None = None,
    items: Sequence[int | str] | None = None,
    fields: Sequence[str] | None = None,
    unnest: str | None = None,
    threads: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Any:
    """`count` items (1) of a distribution from `offset` on, or the `items` listed, under a seed.

    The array has a row for each item, and holds floats, integers or (as objects) labels. A record
    gives a `Table`, with the variables named in `fields`, and with `unnest` a row for each
    component, child or point of that one.
    It runs on every core, or on `threads` of them, and the values are the same either way.
    Raises `SpecError` for a request that the service would refuse.
    """
    usual = sampling == "independent" and limits is DEFAULT_LIMITS
    known = shortcut.recall(distribution, generator) if usual else None
    if known and all(
        option is None for option in (replicates, strata, items, fields, unnest, threads)
    ):
        few = shortcut.draw_few(known, 1 if count is None else count, seed, stream, offset)
        if few is not None:
            return few
    drawing = {
        "seed": seed,
        "stream": stream,
        "generator": generator,
        **_which(count, offset, items),
    }
    drawing |= {"sampling": sampling, "replicates": replicates, "strata": strata}
    body = {"distribution": known.spec if known else distribution, "fields": fields, **drawing}
    job = Job.read("distribution", body | {"unnest": unnest}, limits)
    if usual and not known:
        shortcut.remember(distribution, job)
    warn_caller(job.meta["warnings"])
    return collect(job, threads)


def simulate(
    process: Process | Mapping[str, Any],
    count: int | None = None,
    *,
    seed: int | str | None = None,
    stream: int | str = "",
    generator: Generator = "philox",
    offset: int = 0,
    sampling: Sampling = "independent",
    replicates: int | None = None,
    strata: int | None = None,
    items: Sequence[int | str] | None = None,
    fields: Sequence[str] | None = None,
    threads: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Paths:
    """`count` paths (1) from `offset` on, or the `items` listed, with the `fields` named.

    It runs on every core, or on `threads` of them, and the values are the same either way.
    Raises `SpecError` for a request that the service would refuse.
    """
    drawing = {
        "seed": seed,
        "stream": stream,
        "generator": generator,
        **_which(count, offset, items),
    }
    drawing |= {"sampling": sampling, "replicates": replicates, "strata": strata}
    body = {"process": process, "fields": fields, **drawing}
    job = Job.read("process", body, limits)
    warn_caller(job.meta["warnings"])
    return cast(Paths, collect(job, threads))


def _answer(
    entry: StudyEntry,
    body: Mapping[str, Any],
    limits: Limits,
    executor: Executor | None,
    threads: int | None,
) -> Any:
    """A study's reply, whose type its wrapper declares. Warnings name the line that called that."""
    ((report, _),) = run_study(entry.load().read(body, limits), executor, threads)
    warn_caller(report["meta"]["warnings"], depth=2)
    return shown(report, body, entry.sections)


def estimate(
    spec: Distribution | Process | Mapping[str, Any],
    measures: Measures,
    count: int | None = None,
    *,
    seed: int | str | None = None,
    stream: int | str = "",
    generator: Generator = "philox",
    offset: int = 0,
    sampling: Sampling = "independent",
    replicates: int | None = None,
    strata: int | None = None,
    confidence: float = CONFIDENCE,
    quantiles: Sequence[float] = (),
    tolerance: ToleranceArgument | None = None,
    scenarios: Scenarios | None = None,
    derivatives: Derivatives | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Estimates:
    """The means of `measures` over the items that `sample` or `simulate` would give, with errors.

    `count` is 10,000 by default, or 16,384 where there are replicates. With a `tolerance` it is the
    most to draw. It runs on every core, on `threads` of them, or on `executor`: a Dask client, or
    anything else with `submit`. The answer is the same every way.
    """
    drawing = {
        "seed": seed,
        "stream": stream,
        "generator": generator,
        **_which(count, offset, None),
    }
    drawing |= {"sampling": sampling, "replicates": replicates, "strata": strata}
    summary = {"measures": measures, "confidence": confidence, "quantiles": quantiles}
    body = {
        field_of(spec): spec,
        "tolerance": tolerance,
        "scenarios": scenarios,
        "derivatives": derivatives,
        **summary,
        **drawing,
    }
    return cast(Estimates, _answer(table.ESTIMATES, body, limits, executor, threads))


def sensitivity(
    spec: Distribution | Mapping[str, Any],
    measures: Mapping[str, str],
    count: int | None = None,
    *,
    seed: int | str | None = None,
    stream: int | str = "",
    generator: Generator = "philox",
    offset: int = 0,
    sampling: Sampling = "sobol",
    replicates: int | None = None,
    strata: int | None = None,
    confidence: float = CONFIDENCE,
    threads: int | None = None,
    executor: Executor | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Sensitivities:
    """Sobol's indices of `measures` for each input of a record, from `count` (16,384) base rows.

    It runs as `estimate` does.
    """
    drawing = {
        "seed": seed,
        "stream": stream,
        "generator": generator,
        **_which(count, offset, None),
    }
    drawing |= {"sampling": sampling, "replicates": replicates, "strata": strata}
    body = {"distribution": spec, "measures": measures, "confidence": confidence, **drawing}
    return cast(Sensitivities, _answer(table.SENSITIVITY, body, limits, executor, threads))


def rare_events(
    spec: Distribution | Process | Mapping[str, Any],
    event: str,
    count: int | None = None,
    *,
    measures: Mapping[str, str] | None = None,
    examples: int = 0,
    seed: int | str | None = None,
    stream: int | str = "",
    generator: Generator = "philox",
    replicates: int = 16,
    confidence: float = CONFIDENCE,
    tolerance: ToleranceArgument | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> RareEvent:
    """The chance of `event`, such as `"sum(x) > 1000"`, from at most `count` (10^6) evaluations.

    The reply also has the means of `measures` given the event, and `examples` of it. It runs as
    `estimate` does.
    """
    asked = {"event": event, "measures": measures, "examples": examples, "tolerance": tolerance}
    drawing = {
        "seed": seed,
        "stream": stream,
        "generator": generator,
        "replicates": replicates,
        **_which(count, 0, None),
    }
    body = {field_of(spec): spec, "confidence": confidence, **asked, **drawing}
    return cast(RareEvent, _answer(table.RARE_EVENTS, body, limits, executor, threads))


def optimize(
    spec: Distribution | Process | Mapping[str, Any],
    decisions: Decisions,
    measures: Measures,
    count: int | None = None,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    solve: str | None = None,
    subject_to: Sequence[str] = (),
    evaluations: int | None = None,
    seed: int | str | None = None,
    stream: int | str = "",
    generator: Generator = "philox",
    offset: int = 0,
    sampling: Sampling = "independent",
    replicates: int | None = None,
    strata: int | None = None,
    confidence: float = CONFIDENCE,
    threads: int | None = None,
    executor: Executor | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Optimum:
    """The `decisions` that `minimize` or `maximize` a formula, or that `solve` an equation.

    Each of at most `evaluations` (1,000) candidates gets the same `count` (16,384) items, and the
    choice is judged on fresh ones. It runs as `estimate` does.
    """
    drawing = {
        "seed": seed,
        "stream": stream,
        "generator": generator,
        **_which(count, offset, None),
    }
    drawing |= {"sampling": sampling, "replicates": replicates, "strata": strata}
    aims = {"minimize": minimize, "maximize": maximize, "solve": solve, "subject_to": subject_to}
    body = {field_of(spec): spec, "decisions": decisions, "measures": measures, **aims, **drawing}
    body |= {"confidence": confidence} | (
        {} if evaluations is None else {"evaluations": evaluations}
    )
    return cast(Optimum, _answer(table.OPTIMIZE, body, limits, executor, threads))


def fit(
    data: object,
    candidates: Candidates = None,
    *,
    threads: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    **options: Unpack[FitOptions],
) -> Fits:
    """Laws, a table or a process, fitted by maximum likelihood. The best is the reply's `spec`.

    `data` is an array, a dict of columns, a table of pandas, Polars or Arrow, the text of a CSV
    file, or its `pathlib.Path`. `candidates` are names of laws, or specs with parameters left out.
    """
    body = {"data": data, "candidates": candidates, **options}
    return cast(Fits, _answer(table.FIT, body, limits, None, threads))


def describe(
    spec: Distribution | Process | Mapping[str, Any],
    *,
    at: Sequence[float | str] = (),
    probabilities: Sequence[float] = (),
    limits: Limits = DEFAULT_LIMITS,
) -> Description:
    """The spec with its defaults filled in, and its theory, as the service gives them."""
    body = {field_of(spec): spec, "at": at, "probabilities": probabilities}
    theory = description.describe(DescribeRequest.read(body, limits), limits)
    return cast(Description, shown(theory, body))
