"""Entries of a scenario that change nothing, as a misspelt name does."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from variates.core.errors import Fault, Path
from variates.distributions.records.copulas import Copula
from variates.distributions.records.entries import Computed
from variates.distributions.records.formula import FormulaLaw
from variates.distributions.records.postponed import Postponed
from variates.processes.equations.reactions import Reaction
from variates.reading.hints import unknown_name
from variates.specs.model import Model
from variates.specs.quantiles import ByProbability, spelt_as_kept
from variates.specs.spec import Spec

_NAMING_FIELDS = {"variables": "variable", "constants": "constant", "initial": "state"}


def _names_in(value: Any) -> set[str]:
    """Those that a field uses. An entry's use of its own name does not count."""
    if isinstance(value, Copula):
        return set(value.variables)
    if isinstance(value, Spec | Computed | Postponed):
        return value.free_names()
    if isinstance(value, Reaction):
        return _names_in((value.rate, value.propensity)).union(*value.sides)
    if isinstance(value, Mapping):
        return set().union(*(_names_in(each) - {key} for key, each in value.items()))
    return set().union(*map(_names_in, value)) if isinstance(value, tuple) else set()


def _entries(value: Any) -> Mapping[Any, Any]:
    if isinstance(value, Model):
        return {name: getattr(value, name) for name in type(value).model_fields}
    return value if isinstance(value, Mapping) else {}


def _unused_names(old: Spec, new: Spec, measured: Collection[str]) -> Iterator[Fault]:
    before, after = _entries(old), _entries(new)
    fields = [field for field in _NAMING_FIELDS if isinstance(after.get(field), dict)]
    added = [(f, name) for f in fields for name in after[f] if name not in _entries(before[f])]
    if not added:
        return
    used = _names_in(tuple(after.values())).union(() if isinstance(new, FormulaLaw) else measured)
    for field, name in added:
        if name not in used:
            hint = unknown_name(_NAMING_FIELDS[field], name, [n for f in fields for n in before[f]])
            detail = "is new and nothing uses it, so it changes nothing; correct it or drop it"
            yield Fault((field, name), f"{detail}: {hint}")


def idle_entries(
    old: Any, new: Any, patch: Any, measured: Collection[str], path: Path = ()
) -> Iterator[Fault]:
    """`patch` made `new` of `old`, and the measures use the `measured` names."""
    if not isinstance(patch, Mapping) or type(old) is not type(new):
        return
    if isinstance(old, Spec):
        yield from (fault.under(path) for fault in _unused_names(old, new, measured))
    before, after = _entries(old), _entries(new)
    for key, change in patch.items():
        name = spelt_as_kept(key) if isinstance(old, ByProbability) else key
        if name in before and name in after:
            yield from idle_entries(before[name], after[name], change, measured, (*path, key))
        elif change is None and before and name not in before:
            hint = unknown_name("key", str(key), map(str, before))
            yield Fault((*path, key), f"removes nothing; correct it or drop it: {hint}")
