"""The names that an expression may use, and what each stands for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from variates.core.arrays import Floats
from variates.core.block import Block
from variates.core.domain import Domain, Nesting, field_names, find_field, split_name
from variates.expressions.shapes import Shape
from variates.expressions.steps import Step
from variates.expressions.values import Value

Vectors = Mapping[str, tuple[float, ...]]
NO_VECTORS: Vectors = {}


class PathRules(Protocol):
    """How a process's series run from point to point. `Process` says what each member means."""

    @property
    def between(self) -> Literal["linear", "constant"]: ...
    @property
    def lists_events(self) -> bool: ...
    @property
    def runs_between_events(self) -> bool: ...
    @property
    def event_series(self) -> tuple[str, ...]: ...
    @property
    def step_series(self) -> tuple[str, ...]: ...
    @property
    def waiting_times(self) -> tuple[str, ...]: ...
    @property
    def window_end(self) -> Any: ...
    @property
    def fixed_times(self) -> Floats | None: ...
    def covers(self, time: float) -> bool: ...
    def in_block(self, block: Block) -> "PathRules": ...
    def slope(self, name: str, block: Block) -> Floats | float | None: ...
    def advice(self, checked: Any, path: str) -> Iterator[tuple[int, str]]: ...
    def remarks(
        self, step: Step, fields: set[str], value: Value, every: Any
    ) -> Mapping[str, float]: ...
    def read_remarks(self, remarks: Mapping[str, float], items: int) -> Iterator[str]: ...


def field_of(name: str) -> str:
    """A series' name within its own path."""
    return name.rpartition(".")[2]


def path_of(name: str) -> str:
    """The variable that a series belongs to, which is empty for a process on its own."""
    return name.rpartition(".")[0]


@dataclass(frozen=True)
class Scope:
    domains: Mapping[str, Domain]
    """The variables of a row, or the outcomes of a path."""
    own_path: Nesting | None = None
    """If the items are paths, their series, which go by their bare names."""
    vectors: Vectors = field(default_factory=dict)
    """The variables that are one vector in every row. They are written in, and never read."""

    def __contains__(self, name: Any) -> bool:
        in_own_path = self.own_path is not None and name in self.own_path.series
        return in_own_path or find_field(self.domains, name) is not None

    def names(self, near: str = "") -> list[str]:
        """For a hint: the fields of the variable that `near` starts with, or else the variables."""
        head, rest = split_name(near, self.domains)
        if (
            rest
            and head in self.domains
            and (within := [*field_names({head: self.domains[head]})][1:])
        ):
            return within
        return [*(self.own_path.series if self.own_path else ()), *self.domains]

    def variable_of(self, name: str) -> str:
        head = split_name(name, self.domains)[0]
        return head if head in self.domains else name

    def path(self, variable: str) -> Nesting | None:
        if not variable:
            return self.own_path
        nesting = (domain := find_field(self.domains, variable)) and domain.nesting
        return nesting if nesting and nesting.form == "path" else None

    def rules(self, variable: str) -> PathRules:
        path = self.path(variable)
        assert path
        rules: PathRules = path.process
        return rules

    def domain(self, name: str) -> Domain:
        """Of a series, that of one point."""
        path = self.path(path_of(name))
        found = path.series.get(field_of(name)) if path else None
        found = found or find_field(self.domains, name)
        assert found
        return found

    def shape(self, name: str) -> Shape | None:
        """None if it holds more than a formula can: several fields, or vectors of vectors."""
        domain, path = self.domain(name), self.path(variable := path_of(name))
        if path and field_of(name) in path.series:
            fewest = path.fixed_points or int(path.process.runs_between_events)
            return Shape.of(domain, True)._replace(
                path=variable,
                absent=bool(variable) and self.domain(variable).nullable,
                expected=path.fixed_points or path.expected_points,
                fewest=fewest,
                fixed=path.fixed_points is not None,
            )
        if not (nesting := domain.nesting):
            return Shape.of(domain)
        entry = nesting.series["value"] if nesting.form == "list" else None
        if entry is None or entry.nesting or entry.width:
            return None
        lists = Shape(ragged=True, holes=True, absent=domain.nullable)
        lists = lists._replace(expected=nesting.expected_points)
        return Shape.of(entry).vector(nesting.fixed_points, lists)
