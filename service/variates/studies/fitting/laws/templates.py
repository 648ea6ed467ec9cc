"""Templates: specs of laws with parameters left out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Self

import numpy as np

from variates.core.errors import Path, SpecError, errors_under, quote
from variates.core.memo import memoized
from variates.distributions.base import DISTRIBUTIONS, Distribution, Nature
from variates.distributions.univariate import Discrete, Univariate
from variates.reading.hints import unknown_name
from variates.reading.values import to_name
from variates.specs.family import Family
from variates.specs.fields import to_constant
from variates.specs.free_numbers import Assignment, number_fields
from variates.specs.model import Model
from variates.studies.fitting.fitted import Json
from variates.studies.fitting.laws.recipes import RECIPES, Named, Recipe
from variates.studies.fitting.laws.sketch import Sketch

MOST_COMPONENTS = 10

_WITH_NO_LIKELIHOOD = ("stable", "tweedie", "sum", "order_statistic", "categorical")
_OF_TABLES = ("density", "empirical", "histogram", "kernel_density", "metalog")
_KEPT = {"affine": ("scale", "shift")}
_NEVER_FITTED = {"truncated": ("low", "high"), "constant": ("value",)}
_USUAL_ALTERNATIVE = {"negative_binomial": 1}


def _as_json(value: object) -> object:
    """Of a spec object, the fields that it was given."""
    if isinstance(value, Model):
        names = (n for n in value.__pydantic_fields__ if n == "type" or n in value.model_fields_set)
        value = {name: getattr(value, name) for name in names}
    if isinstance(value, Mapping):
        return {name: _as_json(each) for name, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(map(_as_json, value)) if isinstance(value, list | tuple) else value


def fields_of(template: object, family: Family[Any]) -> tuple[Any, Json]:
    """The class that a template names, and its other fields, whose names are checked."""
    given = {"type": template} if isinstance(template, str) else _as_json(template)
    if not isinstance(given, Mapping) or given.get("type") not in family:
        try:
            family.parse(given)
        except SpecError as error:
            if not isinstance(template, str):
                raise
            raise SpecError(error.faults[0].detail) from None
        raise SpecError(f"must be a type's name or a template, not {quote(template)}")
    cls = dict(family)[name := to_name(given["type"])]
    for key in given:
        if key not in cls.__pydantic_fields__:
            raise SpecError(unknown_name("field", key, cls.__pydantic_fields__, name), str(key))
    return cls, {key: value for key, value in given.items() if key != "type"}


def _unused_alternatives(cls: type[Distribution], name: str, given: Json) -> set[str]:
    if not (groups := cls.alternatives):
        return set()
    used = [group for group in groups if any(given.get(each) is not None for each in group)]
    if len(used) > 1:
        options = ", or ".join(" and ".join(group) for group in groups)
        raise SpecError(f"give either {options}, but not both", used[1][0])
    used += [group for group in groups if set(group) & set(given)]
    chosen = used[0] if used else groups[_USUAL_ALTERNATIVE.get(name, 0)]
    return {each for group in groups if group is not chosen for each in group}


@dataclass(frozen=True)
class LawTemplate:
    """One law of a template, which stands at `path` in it."""

    cls: type[Distribution]
    name: str
    path: Path
    given: Json
    """What is held, as it will be written."""
    held: Named
    """The numbers among those, and the defaults that are kept."""
    free: tuple[str, ...]
    parts: tuple["LawTemplate", ...] = ()
    shares: tuple[float | None, ...] = ()
    """A mixture's chances, with None for each that is fitted."""
    shares_field: str = "probabilities"
    _first: list[Distribution] = field(default_factory=list, init=False, compare=False)

    @classmethod
    def read(cls, template: object, path: Path = ()) -> Self:
        """Refusals point into the template."""
        kind, given = fields_of(template, DISTRIBUTIONS)
        name = kind.__pydantic_fields__["type"].default
        if not issubclass(kind, Univariate) or name in _WITH_NO_LIKELIHOOD + _OF_TABLES:
            raise SpecError(
                f"{name} cannot be fitted{' here' * (name == 'categorical')}; use a scalar law "
                "with a density or a mass in closed form, or a mixture, zero_inflated, truncated "
                "or affine of such laws"
            )
        if given.pop("match", None) is not None:
            raise SpecError("has no place in a fit; give the parameters to hold", "match")
        unused = _unused_alternatives(kind, name, given)
        kept = _KEPT.get(name) or (RECIPES[name].kept if name in RECIPES else ())
        held, free = {}, []
        for key, bounds in number_fields(kind).items():
            declared = kind.__pydantic_fields__[key]
            if given.get(key) is not None:
                with errors_under(key):
                    held[key] = given[key] = bounds.read(to_constant(given[key]))
            elif bounds.whole or key in _NEVER_FITTED.get(name, ()):
                if declared.is_required():
                    raise SpecError(f'is never fitted; give it, as in "{key}": 10', key)
            elif key in kept and key not in given:
                held[key] = declared.default
            elif key not in unused:
                free.append(key)
        if "counts" in kind.__pydantic_fields__ and given.get("counts") is None:
            given["counts"] = "failures"
        node = cls(kind, name, path, {}, held, tuple(free))._with_parts(given)
        return replace(node, given={key: x for key, x in given.items() if x is not None})

    def _with_parts(self, given: Json) -> Self:
        """Takes the fields that hold laws and their chances out of `given`."""
        if "of" in self.cls.__pydantic_fields__:
            with errors_under("of"):
                if given.get("of") is None:
                    raise SpecError('is required: a template, such as {"type": "poisson"}')
                return replace(self, parts=(self.read(given.pop("of"), (*self.path, "of")),))
        if self.name != "mixture":
            return self
        components = given.pop("components", None)
        if not (isinstance(components, list | tuple) and 0 < len(components) <= MOST_COMPONENTS):
            raise SpecError(f"must be a list of 1 to {MOST_COMPONENTS} templates", "components")
        parts = []
        for index, each in enumerate(components):
            with errors_under("components", index):
                each = {"type": "constant", "value": each} if type(each) in (int, float) else each
                parts.append(self.read(each, (*self.path, "components", index)))
        by_weights = "weights" in given and given.get("probabilities") is None
        with errors_under(key := "weights" if by_weights else "probabilities"):
            listed = given.pop(key, None)
            listed = [None] * len(parts) if listed is None else listed
            if not isinstance(listed, list | tuple) or len(listed) != len(parts):
                raise SpecError(f"must be a list of {len(parts)} numbers or nulls")
            shares = tuple(None if each is None else to_constant(each) for each in listed)
            if None in shares and not 0 <= sum(filter(None, shares)) < 1:
                raise SpecError("those that are given must sum to less than 1, as the rest do")
        return replace(self, parts=tuple(parts), shares=shares, shares_field=key)

    @property
    def recipe(self) -> Recipe:
        return RECIPES.get(self.name) or Recipe(self._grid)

    def _grid(self, s: Sketch, _: Named) -> list[Named]:
        def guesses(name: str) -> tuple[float, ...]:
            if number_fields(self.cls)[name].low < 0:
                return (s.median,) if name in ("location", "mean") else (0.2, -0.3)
            return (s.spread, s.typical) if name in ("scale", "sd", "mean") else (0.5, 3.0)

        picks = product(*map(guesses, self.free))
        return [dict(zip(self.free, each, strict=True)) for each in picks]

    def validate(self) -> None:
        """Refuse what is given, where no values of the other parameters could make it valid."""
        for node in self.walk():
            bounds = number_fields(node.cls)
            stand_ins: Json = {name: bounds[name].any_value for name in node.free}
            for lesser, greater in (rule.order for rule in node.cls.rules if rule.order):
                if lesser in node.free or greater in node.free:
                    stand_ins = {}  # stand-ins might be out of order, so leave it to the search
            if node.free and not stand_ins:
                continue
            one = (
                {"type": "poisson", "mean": 1} if node.nature == "discrete" else {"type": "normal"}
            )
            if node.shares:
                stand_ins["components"] = [one] * len(node.shares)
                stand_ins[node.shares_field] = node.chances(dict.fromkeys(node.free_shares, 0.0))
            elif node.parts:
                stand_ins["of"] = one
            try:
                node.cls.parse(node.given | stand_ins)
            except SpecError as error:
                faults = [
                    each for each in error.faults if each.path[:1] and each.path[0] not in node.free
                ]
                if faults and not (
                    "method" in node.given and node.given["method"] in node.cls.methods
                ):
                    raise SpecError.of(fault.under(node.path) for fault in faults) from None

    def walk(self) -> Iterator["LawTemplate"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def at(self, *steps: str | int) -> Path:
        return (*self.path, *steps)

    @memoized
    def free_shares(self) -> list[Path]:
        """The chances that are fitted. The last is what the others leave."""
        return [self.at(self.shares_field, i) for i, p in enumerate(self.shares) if p is None]

    @memoized
    def nature(self) -> Nature:
        natures = {part.nature for part in self.parts}
        if self.name == "zero_inflated":
            natures.add("discrete")
        if natures:
            return natures.pop() if len(natures) == 1 else "mixed"
        counting = issubclass(self.cls, Discrete) or self.name in ("bernoulli", "constant")
        return "discrete" if counting else "continuous"

    def chances(self, values: Assignment) -> list[float]:
        known = [values.get(self.at(self.shares_field, i), p) for i, p in enumerate(self.shares)]
        if self.free_shares:
            known[last := int(self.free_shares[-1][-1])] = 0.0
            known[last] = max(0.0, 1 - sum(filter(None, known)))
        return [p or 0.0 for p in known]

    def spec(self, values: Mapping[Path, Any]) -> Json:
        """With these values, or expressions, for what is fitted."""
        spec = self.given | {name: values[self.at(name)] for name in self.free}
        parts = [part.spec(values) for part in self.parts]
        if self.shares:
            places = (self.at(self.shares_field, i) for i in range(len(self.shares)))
            stated = all(path in values for path in self.free_shares)
            shares = list(map(values.get, places, self.shares)) if stated else self.chances(values)
            spec = {"components": parts, self.shares_field: shares, **spec}
        return {
            "type": self.name,
            **({"of": parts[0]} if parts and not self.shares else {}),
            **spec,
        }

    @memoized
    def _checked(self) -> list[tuple[str, Path, float, float]]:
        """Each number that a search may set, with its least and greatest values."""
        bounds = number_fields(self.cls)
        return [
            (name, self.at(name), bounds[name].least, bounds[name].high)
            for name in (*self.free, *(name for name in self.held if not bounds[name].whole))
        ]

    def law(self, values: Assignment) -> Distribution:
        """The law with these numbers, held ones included. It raises `ValueError` if there is none.

        Only the first is validated in full, which takes longer than a likelihood does.
        """
        changes: Json = {}
        for name, path, least, most in self._checked:
            if not (least <= (x := values[path]) <= most and x - x == 0):
                raise SpecError("is out of range", *path)
            changes[name] = x
        if self.shares:
            changes[self.shares_field] = tuple(self.chances(values))
            changes["components"] = tuple(part.law(values) for part in self.parts)
        elif self.parts:
            changes["of"] = self.parts[0].law(values)
        if not self._first:
            with errors_under(*self.path):  # a method may not suit every law on the way
                given = {key: x for key, x in self.given.items() if key != "method"}
                self._first.append(self.cls.parse(given | changes))
        law = self._first[0].replaced(changes)
        law.finish(None)
        return law

    @memoized
    def points(self) -> list[Path]:
        """The numbers that move when a constant is added to the data, if the family allows it."""
        if self.name == "affine":
            return [self.at("shift")]
        if not self.parts:
            return [self.at(name) for name in self.recipe.points]
        if self.name == "zero_inflated" or not all(part.points for part in self.parts):
            return []
        own = [self.at(name) for name in self.held]
        return [*own, *(path for part in self.parts for path in part.points)]
