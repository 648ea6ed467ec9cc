"""From a validated spec to its sampler, with what a response's `meta` says of it."""

from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from variates.core import meter
from variates.core.errors import Fault, Path, SpecError, errors_under
from variates.core.limits import Limits
from variates.expressions.expression import Expression
from variates.expressions.slips import slips_in
from variates.results.replies import Reproducibility
from variates.specs.preparation import Preparation
from variates.specs.spec import Drawable, Spec
from variates.specs.varying import Context, Fastest
from variates.specs.written import part_at

Tree = TypeVar("Tree", bound=Drawable)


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
    written = dict(given.written)
    for at, part in resolved.walk():
        written |= {(*at, *place): text for place, text in part.written_late.items()}
    for place, text in written.items():
        found = part_at(resolved, place)
        first = found[0] if isinstance(found, tuple) and found else found  # a vector for a list
        expression: Expression | None = getattr(first, "expression", None)
        reals, used = (expression.reals, expression.names) if expression else ((), frozenset())
        for detail in slips_in(text, reals, defined - used):
            preparation.warn(detail, *place)


def root_context(
    spec: Spec, by_inversion: bool, preparation: Preparation, fastest: Fastest = "nowhere"
) -> Context:
    is_free = not spec.takes_positions
    return Context({}, by_inversion, preparation, has_free_positions=is_free, fastest=fastest)


def prepare_tree(
    spec: Tree,
    path: Path,
    preparation: Preparation,
    by_inversion: bool = False,
    fastest: Fastest = "nowhere",
) -> tuple[Tree, "AnySampler"]:
    """The spec with its expressions resolved, and its sampler. Parts go before their holders."""
    given, context = spec, root_context(spec, by_inversion, preparation, fastest)
    if spec.unresolved or context.changes_defaults:
        with errors_under(*path), np.errstate(all="ignore"):
            spec = spec.resolved(context)
    if given.written or given.unresolved:
        _warn_of_slips(given, spec, path, preparation)
    with working_on(spec, path):
        for preparation.path, part in spec.walk(path):
            with part.errors_at():
                preparation.sampler_of(part)
        return spec, preparation.sampler_of(spec)


class AnySampler(Protocol):
    """A `BlockSampler`, or the `Sampler` of a plain variate."""

    @property
    def cost(self) -> float:
        """The expected work for an item, in uniforms that would take as long."""


class Prepared(NamedTuple):
    """A compiled spec: its sampler, and the account of making that.

    Nothing in it changes, so requests and threads can share it.
    """

    spec: Drawable
    """With its expressions resolved, and its default methods chosen for the sampling."""
    sampler: AnySampler
    exact: bool
    """Whether its draws follow the stated law, with no approximate scheme."""
    reproducible: Reproducibility
    warnings: tuple[Fault, ...]
    setup_cost: float
    """The work that its tables took, in uniforms that would take as long."""
    memory: float
    """The bytes that its tables and one item take."""
    search_cost: float
    """The part of an item's work that goes on numerical inversion."""


def was_prepared(spec: Spec, limits: Limits) -> bool:
    return any(known is limits for known, _ in list(spec.remembered.values()))


def prepare(
    spec: Drawable,
    path: Path,
    limits: Limits,
    by_inversion: bool = False,
    fastest: Fastest = "nowhere",
) -> Prepared:
    """`by_inversion` makes each default method one that suits evenly spread uniforms.

    The result is remembered for as long as the spec lives, so drawing from it again is cheap.
    """
    known_limits, found = spec.remembered.get(key := (path, by_inversion, fastest), (None, None))
    if known_limits is limits:
        meter.reserve(found.memory)
        return found  # type: ignore[no-any-return]
    work = Preparation(limits)
    resolved, sampler = prepare_tree(spec, path, work, by_inversion, fastest)
    remedy = "that is for a single item, so use a cheaper method or smaller parameters"
    limits.enforce("max_draws", work.cost + sampler.cost, remedy, *path)
    guarantees = work.exact, work.reproducible, tuple(work.warnings)
    prepared = Prepared(resolved, sampler, *guarantees, work.cost, work.memory, work.search_cost)
    spec.remembered[key] = limits, prepared
    return prepared
