"""A spec with its defaults filled in, and its theory. Nothing is drawn."""

from collections.abc import Mapping
from typing import Annotated, Any, NotRequired

import numpy as np
from pydantic import ConfigDict, Field, with_config
from typing_extensions import TypedDict

from variates.core.arrays import MAX_INTEGER, Floats
from variates.core.domain import Domain, Label
from variates.core.errors import Path, SpecError
from variates.core.limits import Limits
from variates.distributions import Distribution, Record
from variates.distributions.base import AnyDistribution
from variates.distributions.computed.budget import NoTable
from variates.distributions.records.paths import PathVariable
from variates.distributions.theory import quadrature
from variates.drawing.requests import Request
from variates.processes.base import AnyProcess
from variates.reading.values import looks_like_number, to_real
from variates.results.replies import Reproducibility
from variates.specs.fields import Items, Probability, Value
from variates.specs.model import Model
from variates.specs.preparation import Preparation
from variates.specs.prepared import prepare_tree, working_on
from variates.spelling.moments import iso_bytes

MOST_POINTS = 10_000
_BISECTIONS = 64

Number = float | None


class DescribeRequest(Request):
    """A distribution or a process to describe."""

    distribution: AnyDistribution | None = None
    process: AnyProcess | None = None
    at: Annotated[Items[Value], Field(max_length=MOST_POINTS)] = ()
    """For a distribution, the points or labels at which to give the density and the cdf."""
    probabilities: Annotated[Items[Probability], Field(max_length=MOST_POINTS)] = ()
    """For a distribution, the probabilities whose quantiles to give."""

    alternatives = (("distribution",), ("process",))

    def check(self) -> None:
        for name in ("at", "probabilities"):
            if self.process and getattr(self, name):
                raise SpecError("applies to a distribution only; leave it out", name)


@with_config(ConfigDict(extra="allow"))
class Description(TypedDict):
    """What theory knows. An unknown or infinite value is null, and a process adds its own keys."""

    spec: dict[str, Any]
    exact: bool
    reproducible: Reproducibility
    warnings: list[str]
    mean: NotRequired[Number | list[Number | list[Number]]]
    variance: NotRequired[Number | list[Number | list[Number]]]
    nature: NotRequired[str]
    support: NotRequired[list[Number | str]]
    pdf: NotRequired[list[Number]]
    cdf: NotRequired[list[Number]]
    quantiles: NotRequired[list[Number]]
    t: NotRequired[list[float]]
    variables: NotRequired[dict[str, dict[str, Any]]]
    dependence: NotRequired[list[dict[str, Any]]]


def plain(value: Any) -> Any:
    """As JSON holds it: a spec without its unused fields, and None for what is not finite."""
    if type(value) is not str and hasattr(value, "stands_for"):
        return plain(value.stands_for)
    if isinstance(value, Model):
        fields = ((name, getattr(value, name)) for name in value.__pydantic_fields__)
        return {name: plain(part) for name, part in fields if part is not None}
    if isinstance(value, Mapping):
        return {name: plain(part) for name, part in value.items()}
    if isinstance(value, np.ndarray | np.generic | float):
        numbers = np.asarray(value)
        shown = numbers.astype(object)
        shown[~np.isfinite(numbers)] = None
        return shown.tolist()
    if isinstance(value, tuple | list):
        return [part if type(part) is float and part - part == 0 else plain(part) for part in value]
    return str(value) if isinstance(value, str) else value


def _points(at: tuple[Label, ...], domain: Domain) -> Floats:
    if domain.kind == "label":
        codes = {label: code for code, label in enumerate(domain.labels)}
        return np.array([codes.get(label, -1) for label in at], np.float64)
    points = np.empty(len(at))
    for index, point in enumerate(at):
        try:
            points[index] = to_real(point)
        except SpecError as error:
            raise SpecError(str(error), "at", index) from None
    return points


def _values(values: Floats, domain: Domain) -> list[Any]:
    """Values of a law, which are integers if its draws are."""
    whole = domain.kind == "integer"
    return [int(x) if whole and abs(x) <= MAX_INTEGER else x for x in values.tolist()]


def _at_points(law: Distribution, x: Floats, p: Floats, ordered: bool) -> dict[str, Any]:
    log_pdf = law.log_pdf(x) if law.domain.width is None and x.size else np.nan * x
    blur = law.blur(x) if ordered else 0 * x
    if blur.any() and law.nature == "discrete":
        nearby = law.tails_before(x - blur).until(law.tails(x + blur))
        log_pdf = np.where(blur > 0, nearby, log_pdf)
    return {
        "pdf": np.exp(log_pdf),
        "cdf": np.exp(law.tails(x + blur).lower) if ordered and x.size else np.nan * x,
        "quantiles": _values(law.quantile(p), law.domain) if ordered and p.size else np.nan * p,
    }


def _theory_of_law(law: Distribution, x: Floats, p: Floats, work: Preparation) -> dict[str, Any]:
    domain = law.domain
    ordered = law.lacks_cdf() is None and domain.kind != "label"
    if ordered and x.size + p.size:
        work.charge(law.cdf_setup_cost + law.tails_cost * (x.size + _BISECTIONS * p.size))
    work.charge(quadrature.moments_cost(law))
    mean, variance = law.moments()
    try:
        at_points = _at_points(law, x, p, ordered)
    except NoTable as error:
        work.warn(error.faults[0].detail)
        at_points = {"pdf": np.nan * x, "cdf": np.nan * x, "quantiles": np.nan * p}
    support = domain.labels or _values(ends := np.array(law.support()), domain)
    if domain.spelling:
        is_known = domain.is_moment and np.isfinite(ends).all()
        spelt = iso_bytes(ends, domain.spelling) if is_known else ()
        mean, variance = np.nan * np.array([mean, variance])
        support = [each.tobytes().decode() for each in spelt] or [None, None]
    return {
        "mean": mean,
        "variance": variance,
        "nature": law.nature,
        "support": support,
        **at_points,
    }


def _describe_record(record: Record, request: DescribeRequest, work: Preparation) -> dict[str, Any]:
    """`at` may hold labels for some variables and numbers for others."""
    variables: dict[str, Any] = {}
    for name, law in record.known_laws(work).items():
        suits = [bool(law.domain.labels) or looks_like_number(str(x)) for x in request.at]
        at = tuple(x if fits else 0 for x, fits in zip(request.at, suits, strict=True))
        own = Preparation(work.limits, drawing=False)
        own.cost = work.cost
        path = ("distribution", "variables", name)
        if isinstance(law, PathVariable):
            variables[name], work.cost = _describe(law.stands_for, request, path, own), own.cost
            continue
        told: Any = _describe(
            law, request.model_copy(update={"distribution": law, "at": at}), path, own
        )
        for key in ("pdf", "cdf"):
            told[key] = [x if fits else None for x, fits in zip(told[key], suits, strict=True)]
        variables[name], work.cost = told, own.cost
    groups = zip(record.dependence, record.graph(work).joints, strict=True)
    dependence = [{"type": g.type, "variables": g.variables, **joint.used} for g, joint in groups]
    return {"variables": variables, "dependence": dependence}


def _describe(spec: Any, request: DescribeRequest, path: Path, work: Preparation) -> Description:
    spec, _ = prepare_tree(spec, path, work)
    if isinstance(spec, Record):
        theory = _describe_record(spec, request, work)
    elif isinstance(spec, Distribution):
        x, p = _points(request.at, spec.domain), np.array(request.probabilities, np.float64)
        with working_on(spec, path):
            theory = _theory_of_law(spec, x, p, work)
    else:
        with working_on(spec, path):
            theory = spec.theory(work)
    guarantees = {
        "exact": work.exact,
        "reproducible": work.reproducible,
        "warnings": list(map(str, work.warnings)),
    }
    description: Description = plain({"spec": spec, **theory, **guarantees})
    return description


def describe(request: DescribeRequest, limits: Limits) -> Description:
    field = "distribution" if request.distribution else "process"
    return _describe(getattr(request, field), request, (field,), Preparation(limits, drawing=False))
