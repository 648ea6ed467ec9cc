"""Scenarios: changes to a request's spec, and pointing into them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from variates.core import meter
from variates.core.errors import Fault, SpecError
from variates.core.limits import Limits
from variates.drawing.jobs import Job
from variates.drawing.model import read_spec
from variates.reading.values import to_name
from variates.specs.model import Model
from variates.specs.nesting import enforce_nesting
from variates.specs.quantiles import ByProbability, spelt_as_kept
from variates.studies.requests import EstimateRequest


def given_fields(target: Any) -> dict[str, Any]:
    """As they were given, so that defaults follow the patch."""
    if not isinstance(target, Model):
        return dict(target) if isinstance(target, Mapping) else {}
    names = (n for n in type(target).model_fields if n == "type" or n in target.model_fields_set)
    return {name: getattr(target, name) for name in names}


def patched(target: Any, patch: Any) -> Any:
    """A JSON merge patch (RFC 7396), except that an object whose `type` changes is replaced."""
    if not isinstance(patch, Mapping):
        return patch
    fields = given_fields(target)
    kind = getattr(target, "type", None)  # a record may have a variable of that name
    if isinstance(kind, str) and to_name(patch.get("type") or kind) != to_name(kind):
        fields = {}
    for name, change in patch.items():
        if isinstance(target, ByProbability):
            name = spelt_as_kept(name)
        if change is None:
            fields.pop(name, None)
        else:
            fields[name] = patched(fields.get(name), change)
    return fields


def scenario_job(base: Job, patch: Any, request: EstimateRequest, limits: Limits) -> Job:
    """`request` must have the base's seed. Call it `within` the scenario."""
    meter.checkpoint()
    enforce_nesting(patch, (base.field,), limits)
    spec = read_spec(base.field, patched(base.model.given, patch), limits)
    return Job.of(spec, request, limits)


def moved(fault: Fault, name: str) -> Fault:
    """An error or a warning, made to point into a scenario."""
    if fault.path[:1] in (("distribution",), ("process",)):
        return Fault(("scenarios", name, *fault.path[1:]), fault.detail)
    return Fault(("scenarios", name), str(fault))


@contextmanager
def within(name: str | None) -> Iterator[None]:
    """Make the errors raised here point into a scenario. None stands for the base."""
    try:
        yield
    except SpecError as error:
        if name is not None:
            error.faults = [moved(fault, name) for fault in error.faults]
        raise
