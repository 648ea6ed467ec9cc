"""Which samplers suit Sobol's indices.

An index holds a variable's uniforms still while its parameters move. By inversion the draw then
keeps its rank. A rejection method may jump to an unrelated draw, for which the parameter is blamed.
"""

from collections.abc import Iterator
from typing import Any

from variates.core.errors import Fault, Path
from variates.distributions import Distribution
from variates.distributions.records.base import RowModel
from variates.distributions.records.dependence import moving_with
from variates.distributions.univariate import ClosedForm, Discrete
from variates.specs.preparation import Preparation
from variates.specs.prepared import root_context
from variates.specs.spec import Drawable
from variates.specs.varying import Fastest

_INVERSIONS = {"inversion", "fast_inversion"}
_WITHOUT_REJECTION = {
    "affine",
    "formula",
    "kernel_density",
    "mixture",
    "multivariate_normal",
    "path",
    "permutation",
    "record",
    "repeat",
    "row",
    "text",
    "unique",
    "uuid",
    "stable",
    "sum",
    "switch",
    "zero_inflated",
}
"""Laws whose other methods are fixed functions of their uniforms and of their parts' draws."""
_OUTER_PARAMETERS = {"location", "scale", "rate", "shift"}
_MORE_OUTER_PARAMETERS = {
    "beta": {"low", "high"},
    "nakagami": {"spread"},
    "von_mises": {"mean"},
}
_OVERSTATED = "so the indices of the inputs that move it may be far too large"


def _moving_laws(law: Any, moving: set[str], path: Path) -> Iterator[tuple[Path, Any, set[str]]]:
    """Each law in this one that the `moving` names reach, with those names as it knows them."""
    if not isinstance(law, Distribution) or moving.isdisjoint(law.free_names()):
        return
    if isinstance(law, RowModel):
        moving = moving_with(moving - law.variables.keys(), law.variables)
    yield path, law, moving
    tied = {("variables", n) for group in getattr(law, "dependence", ()) for n in group.variables}
    for place, part in () if law.method in _INVERSIONS else law.parts():
        if place not in tied:  # a copula inverts its members, whatever their methods
            yield from _moving_laws(part, moving, (*path, *place))


def _keeps_ranks(law: Distribution, moving: set[str]) -> bool:
    """Whether it is inverted, or else only shifted and scaled once it is drawn."""
    if law.method in _INVERSIONS or isinstance(law, ClosedForm):
        return True
    moved = {place[0] for place, each in law.expressions.items() if each.names & moving}
    if law.type == "order_statistic":  # it draws a rank, at which it inverts its part
        return not moved
    if isinstance(law, Discrete) or any(moving & part.free_names() for _, part in law.parts()):
        return False
    return moved <= _OUTER_PARAMETERS.union(_MORE_OUTER_PARAMETERS.get(law.type, ()))


def _inversion_differs(law: Distribution, moving: set[str]) -> bool:
    free = "method" not in law.model_fields_set
    return free and not _keeps_ranks(law, moving) and law.choose_inverting_method() != law.method


def steady_method(part: Drawable, moving: set[str]) -> str:
    """One under which a resolved part's draws move smoothly with the `moving` names, if any is."""
    if not isinstance(part, Distribution) or part.type in _WITHOUT_REJECTION:
        return part.method
    # A name that is gone was put in as a number, which may have been any parameter.
    steady = not moving.isdisjoint(part.free_names()) and _keeps_ranks(part, moving)
    return part.method if steady else part.choose_inverting_method()


def _laws_of(record: Any, names: list[str]) -> Iterator[tuple[Path, Any, set[str]]]:
    moving = moving_with({"index"}, record.variables, and_chance=True)
    tied = {name for group in record.dependence for name in group.variables}
    for name in (name for name in names if name not in tied):
        yield from _moving_laws(record.variables[name], moving, ("variables", name))


def inverted(
    record: Any, given: Any, names: list[str], preparation: Preparation, fastest: Fastest
) -> Any:
    """The `record` that was resolved from `given`, with inversion where any of `names` needs it."""
    laws = _laws_of(record, names)
    wanted = {path[1] for path, law, moving in laws if _inversion_differs(law, moving)}
    if not wanted:
        return record
    others = given.resolved(root_context(given, True, preparation, fastest)).variables
    return record.replaced({"variables": record.variables | {n: others[n] for n in wanted}})


def _remedy(law: Distribution) -> str:
    if "method" in law.model_fields_set and law.choose_inverting_method() in _INVERSIONS:
        return "leave out its method"
    if law.choose_inverting_method() in _INVERSIONS:
        return "lower the count, so that inversion is within the limits"
    if law.domain.width:
        return "build it from scalar laws, as a multinomial from binomials"
    return "build it from laws that have quantile functions"


def jumps(record: Any, names: list[str]) -> Iterator[Fault]:
    """A warning for each law of these variables whose draws may jump as its parameters move."""
    for path, law, moving in _laws_of(record, names):
        if isinstance(law, RowModel) and law.condition and law.condition.names & moving:
            detail = f"draws the row afresh when another input moves it, {_OVERSTATED}"
            yield Fault((*path, "condition"), f"{detail}; use a truncated law")
        elif law.type not in _WITHOUT_REJECTION and not _keeps_ranks(law, moving):
            detail = f"is drawn by {law.method} and not by inversion, {_OVERSTATED}"
            yield Fault(path, f"{detail}; {_remedy(law)}")
