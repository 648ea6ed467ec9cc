"""Where the rows will not show the dependence that was stated."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from variates.distributions.base import Distribution
from variates.distributions.records.copulas import Copula
from variates.distributions.records.entries import Entry
from variates.distributions.records.variables import ordered_names
from variates.specs.preparation import Preparation

_CORRELATIONS = ("correlation", "spearman", "kendall", "pearson")
_MOST_NAMED = 5


def moving_with(
    names: Iterable[str], variables: Mapping[str, Entry], and_chance: bool = False
) -> set[str]:
    """These names, and the variables that use them however indirectly, or else are random."""
    moving = set(names)
    for name in ordered_names(variables):
        entry = variables[name]
        drawn = isinstance(entry, Distribution) and entry.type != "constant"
        if (and_chance and drawn) or not moving.isdisjoint(entry.free_names()):
            moving.add(name)
    return moving


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + " and others" * (len(names) > _MOST_NAMED)


def warn_of_unmet_correlations(
    variables: Mapping[str, Entry],
    dependence: Sequence[Copula],
    preparation: Preparation,
    outer: Collection[str] = (),
    filtered: Collection[str] = (),
) -> None:
    """`outer` names differ from row to row, and a condition looks at the `filtered` ones."""
    moving = moving_with(outer, variables, and_chance=True) if dependence else set()
    for number, group in enumerate(dependence):
        for field in (each for each in _CORRELATIONS if getattr(group, each, None) is not None):
            place = "dependence", number, field
            varying = [n for n in group.variables if moving & variables[n].free_names()]
            if field == "correlation":  # a switch's latent one is plainly that within each case
                varying = [n for n in varying if not getattr(variables[n], "opaque", False)]
            if varying:
                preparation.warn(
                    f"holds only among rows in which the parameters of {_listed(varying)} are the "
                    "same, so the sample's will differ; to set that, tie laws with fixed "
                    "parameters, or else measure it and adjust this",
                    *place,
                )
            if selected := [name for name in group.variables if name in filtered]:
                preparation.warn(
                    f"holds before the condition selects rows by {_listed(selected)}, so the "
                    "sample's will differ; put a bound in a truncated law instead, or else "
                    "measure it and adjust this",
                    *place,
                )


def warn_of_unused_members(
    dependence: Sequence[Copula], needed: Collection[str], preparation: Preparation
) -> None:
    """For a recurrence, which draws only the variables that its states need."""
    for number, group in enumerate(dependence):
        if unused := [name for name in group.variables if name not in needed]:
            preparation.warn(
                f"no state uses {_listed(unused)}, so that tie has no effect; use each member in "
                "next, or take it out of the group",
                "dependence",
                number,
            )
