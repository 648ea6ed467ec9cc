"""From a validated spec to its sampler, with what a response's `meta` says of it."""

from typing import Any, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.errors import Path, SpecError, errors_under
from variates.core.limits import Limits
from variates.expressions.expression import Expression
from variates.expressions.slips import slips_in
from variates.results.replies import Reproducibility
from variates.specs.preparation import Preparation
from variates.specs.spec import Drawable, Spec
from variates.specs.varying import Context
from variates.specs.written import part_at


class working_on:
    """A context in which errors are made to point from the request, where `root` is at `path`.

    NumPy's floating-point warnings are off meanwhile, as results are checked instead.
    """

    def __init__(self, root: Spec, path: Path) -> None:
        self._root, self._path, self._quiet = root, path, np.errstate(all="ignore")

    def __enter__(self) -> None:
        self._quiet.__enter__()

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self._quiet.__exit__(None, None, None)
        if isinstance(error, SpecError):
            parts = self._root.walk(self._path)
            path = next((where for where, part in parts if part is error.origin), self._path)
            error.faults = [fault.under(path) for fault in error.faults]
            error.origin = None


def _warn_of_slips(given: Spec, resolved: Spec, path: Path, preparation: Preparation) -> None:
    defined, preparation.path = resolved.defined_names(), path
    for place, text in given.written.items():
        found = part_at(resolved, place)
        first = found[0] if isinstance(found, tuple) and found else found  # a vector for a list
        expression: Expression | None = getattr(first, "expression", None)
        reals, used = (expression.reals, expression.names) if expression else ((), frozenset())
        for detail in slips_in(text, reals, defined - used):
            preparation.warn(detail, *place)


def prepare_tree(
    spec: Drawable, path: Path, preparation: Preparation, by_inversion: bool = False
) -> tuple[Any, Any]:
    """The spec with its expressions resolved, and its sampler. Parts go before their holders."""
    given = spec
    if spec.unresolved or by_inversion:
        with errors_under(*path), np.errstate(all="ignore"):
            spec = spec.resolved(Context({}, by_inversion, preparation))
    if given.written:
        _warn_of_slips(given, spec, path, preparation)
    with working_on(spec, path):
        for preparation.path, part in spec.walk(path):
            with part.errors_at():
                preparation.sampler_of(part)
        return spec, preparation.sampler_of(spec)


class Prepared(NamedTuple):
    """A spec that is ready to draw. Nothing in it changes, so requests and threads can share it."""

    spec: Any
    """With its expressions resolved, and its default methods chosen for the sampling."""
    sampler: Any
    exact: bool
    reproducible: Reproducibility
    warnings: tuple[str, ...]
    setup_cost: float
    memory: float
    search_cost: float


def was_prepared(spec: Spec, limits: Limits) -> bool:
    return any(known is limits for known, _ in list(spec.remembered.values()))


def prepare(spec: Drawable, path: Path, limits: Limits, by_inversion: bool = False) -> Prepared:
    """`by_inversion` makes each default method one that suits evenly spread uniforms.

    The result is remembered for as long as the spec lives, so drawing from it again is cheap.
    """
    known_limits, found = spec.remembered.get((path, by_inversion), (None, None))
    if known_limits is limits:
        meter.reserve(found.memory)
        return found  # type: ignore[no-any-return]
    work = Preparation(limits)
    resolved, sampler = prepare_tree(spec, path, work, by_inversion)
    remedy = "that is for a single item, so use a cheaper method or smaller parameters"
    limits.enforce("max_draws", work.cost + sampler.cost, remedy, *path)
    guarantees = work.exact, work.reproducible, tuple(work.warnings)
    prepared = Prepared(resolved, sampler, *guarantees, work.cost, work.memory, work.search_cost)
    spec.remembered[path, by_inversion] = limits, prepared
    return prepared
