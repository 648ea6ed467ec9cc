"""What the three types share: named states, and constants that are drawn once for each path."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field

from variates.core.arrays import Cube, Floats
from variates.core.block import Block, Layout
from variates.core.domain import REAL, Domain
from variates.core.errors import Path, SpecError, errors_under
from variates.core.memo import memoized
from variates.distributions import Constant, Distribution
from variates.distributions.records.entries import (
    Computed,
    Entry,
    check_name,
    domain_of,
    entries_by,
)
from variates.distributions.records.graph import Graph, rows_of
from variates.distributions.records.variables import ordered_names, resolve_variables
from variates.distributions.sampling.trial_runs import trial_cost
from variates.expressions.expression import fits_on_tape
from variates.expressions.tape import Tape
from variates.processes.base import FixedTimes
from variates.processes.borrowing import Borrowed, borrowed, names_within
from variates.processes.by_row import ByRow
from variates.reading.hints import unknown_name
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler, Places
from variates.specs.varying import Context
from variates.streams.rows import Rows
from variates.streams.source import Source

Columns = dict[str, Floats]
Entries = Annotated[dict[str, Entry], entries_by(check_name, '{"rate": 0.05}', least=0)]
Start = Callable[[Source], Columns]
"""Gives each path's `index`, constants and first states."""


def plain_number(entry: Entry) -> float | None:
    """The number that an entry always is, if it is written as one."""
    if isinstance(entry, Constant):
        return None if entry.varies else float(entry.value)
    if isinstance(entry, Computed) and not (entry.names or entry.domain.labels or entry.nullable):
        return entry.expression.constant()
    return None


def require_number(entry: Entry) -> None:
    if entry.domain.width:
        raise SpecError("gives a vector, and a number is needed; pick a component, as in z[0]")
    if entry.domain.spelling:
        raise SpecError("gives a moment or a text, and a number is needed; count in days")
    if entry.domain.labels:
        raise SpecError("gives a label, and a number is needed; number the cases with where(...)")
    if entry.nullable:
        raise SpecError("can be null, and a number is needed; guard it with where(...)")


def resolved_formula(text: Computed, scope: Mapping[str, Domain]) -> Computed:
    """An expression that the compiled loop must run at each step."""
    require_number(formula := text.resolved(Context(scope)))
    if not fits_on_tape(formula.expression):
        raise SpecError(
            "must work on single numbers, with no null; compute that part as a constant"
        )
    return formula


def one_row(columns: Mapping[str, Floats], row: int, **numbers: float) -> Rows:
    """One path at one time, in which to look for what went wrong."""
    own = {name: column[row : row + 1] for name, column in columns.items()}
    return Rows(own | {name: np.array([x]) for name, x in numbers.items()}, 1, timed=True)


class Equations(FixedTimes):
    """A process with a series for each of the user's states."""

    initial: Annotated[dict[str, Entry], entries_by(check_name, '{"x": 1}')]
    """The states' names, each with its value at time 0: a number, a distribution, or an expression
    in the constants and the other first values."""
    constants: Entries = Field(default_factory=dict)
    """Names for numbers, distributions or expressions, each drawn once for a path. One that is not
    a plain number is an outcome, and measures may use any."""

    time: ClassVar[Domain] = REAL
    naming_fields: ClassVar[tuple[str, ...]] = ("constants", "initial")

    lent: ClassVar[Collection[str]] = ()
    """The constants that a record lends it, and that differ from row to row."""
    unlisted: ClassVar[Collection[str]] = ()

    def waits_for_names(self) -> bool:
        return True

    def own_names(self) -> set[str]:
        return {name for field in self.naming_fields for name in getattr(self, field)}

    def free_names(self) -> set[str]:
        fields = [getattr(self, name) for name in self.__pydantic_fields__]
        lent = {name.partition(".")[0] for name in self.lent}
        return names_within(fields) - self.own_names() - {"t"} | lent

    def resolved(self, context: Context) -> Self:
        """What it uses of a record's variables become constants, which no reply lists."""
        lent = borrowed(self.free_names(), self.written.values(), context)
        if not context.scope:
            return super().resolved(context)
        own = self.resolved_parameters(context)
        whole = self.replaced({**own, "constants": {**self.constants, **lent}})
        whole.fill_in(unresolved=True)
        copy = ByRow.resolved(whole, context._replace(scope={}, entries={}, fixed={}))
        varying = {name for name, each in lent.items() if isinstance(each, Borrowed)}
        copy.fill_in(lent=varying, unlisted=lent.keys(), is_by_row=bool(varying))
        return copy

    def _check_names(self) -> None:
        taken = dict.fromkeys(("t", *self.outcomes), "is a field of every path")
        for field in self.naming_fields:
            for name in getattr(self, field):
                if name in taken:
                    raise SpecError(f"{taken[name]}; choose another name", field, name)
                taken[name] = f"is in {field} too"

    def require_states(self, field: str) -> None:
        for name in getattr(self, field):
            if name not in self.initial:
                detail = unknown_name("state", name, self.initial)
                raise SpecError(f"{detail}; each state needs a value in initial", field, name)

    def resolved_start(self, context: Context) -> tuple[dict[str, Any], dict[str, Domain]]:
        """`constants` and `initial`, resolved, and all the names that they give."""
        self._check_names()
        constants, context = resolve_variables(self.constants, (), context, "constants")
        initial, context = resolve_variables(self.initial, (), context, "initial")
        for name, entry in constants.items():
            with errors_under("constants", name):
                plain_number(entry)
        for name, entry in initial.items():
            with errors_under("initial", name):
                require_number(entry)
        return {"constants": constants, "initial": initial}, dict(context.scope)

    @memoized
    def plain_constants(self) -> dict[str, float]:
        numbers = ((name, plain_number(entry)) for name, entry in self.constants.items())
        return {name: number for name, number in numbers if number is not None}

    @property
    def state_domains(self) -> dict[str, Domain]:
        return dict.fromkeys(self.initial, REAL)

    @property
    def own_outcomes(self) -> dict[str, Domain]:
        return {}

    @property
    def domain(self) -> Domain:
        """The states as one vector, which is how the limits count them."""
        return Domain("real", len(self.initial))

    @memoized
    def constant_domains(self) -> dict[str, Domain]:
        return {name: domain_of(entry) for name, entry in self.constants.items()}

    @property
    def layout(self) -> Layout:
        series = {"t": self.time, **self.state_domains}
        return Layout(series, {**self.constant_domains, **self.own_outcomes})

    @memoized
    def has_noise(self) -> bool:
        laws = (part for _, part in self.parts() if isinstance(part, Distribution))
        return any(plain_number(law) is None for law in laws)

    def is_random(self, name: str) -> bool:
        return name != "t" and name not in self.plain_constants and self.has_noise

    def has_atoms(self, name: str) -> bool:
        law = self.constants.get(name)
        return not (isinstance(law, Distribution) and law.nature == "continuous")

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        return {"t": self.grid[self.described], "states": list(self.initial)}

    def starter(self, preparation: Preparation) -> tuple[Start, float]:
        """What draws the start of each path, and its cost."""
        graphs = {field: Graph(self, field, (), preparation) for field in ("constants", "initial")}
        entries = self.constants | self.initial
        plain = {n: x for n, entry in entries.items() if (x := plain_number(entry)) is not None}
        orders = (
            (field, [n for n in each.order if n not in plain]) for field, each in graphs.items()
        )
        drawn = {field: names for field, names in orders if names}

        def start(source: Source) -> Columns:
            columns = {name: np.full(source.size, number) for name, number in plain.items()}
            rows = rows_of(source).extended(columns)
            for field, names in drawn.items():
                rows = graphs[field].draw(source.role(field)._replace(rows=rows), names)
            return {name: rows.column(name) for name in ("index", *entries)}

        cost = sum(graph.cost(graph.order) for graph in graphs.values())
        if any(getattr(entry, "has_random_cost", False) for entry in entries.values()):
            cost += trial_cost(start, cost, preparation)
        numbers = sum(domain.size for domain in self.constant_domains.values())
        preparation.make_room(numbers, "use shorter vectors", "constants")
        return start, cost

    def put_on_tape(
        self, field: str, tape: Tape, known: dict[str, int], scope: Mapping[str, Domain]
    ) -> dict[str, int]:
        """Add the entries of `constants` or `initial` that can be computed there to `known`.

        The others are inputs, and their denominators are returned.
        """
        entries, denominators = getattr(self, field), {}
        for name in ordered_names(entries):
            entry = entries[name]
            if isinstance(entry, Computed) and fits_on_tape(entry.expression):
                known[name] = tape.add(entry.expression.steps, known)
            elif (number := plain_number(entry)) is not None:
                known[name] = tape.number(number)
            else:
                key = name if field == "constants" else f"{field}/{name}"
                known[name], denominators[key] = tape.input(key), entry.denominator
        return denominators

    @contextmanager
    def naming_states(self, path: Path, rows: Rows, used: frozenset[str]) -> Iterator[None]:
        """Make an error point at an expression, and say what the states in it were."""
        try:
            with self.errors_at(*path):
                yield
        except SpecError as error:
            names = sorted(used.intersection(self.initial))[:5]
            shown = ", ".join(f"{name} = {rows.column(name)[0]:.6g}" for name in names)
            fault = error.faults[0]
            error.faults = [
                fault._replace(detail=f"with {shown}, {fault.detail}") if names else fault
            ]
            raise

    def block(self, x: Cube, start: Columns, **outcomes: Floats) -> Block:
        """From an array of states by paths by points."""
        series = {name: values.reshape(-1) for name, values in zip(self.initial, x, strict=True)}
        outcomes |= {name: start[name] for name in self.constants}
        offsets = np.arange(x.shape[1] + 1) * self.fixed_points
        return Block(offsets, series, outcomes, {"t": self.grid})

    def paths(
        self, draw: Callable[[Source], Block], cost: float, expected_points: float | None = None
    ) -> BlockSampler:
        """Each type checks its own numbers, so as to say where they went wrong."""
        unlisted = frozenset({*self.plain_constants, *self.unlisted})
        return replace(super().paths(draw, cost), can_overflow=False, unlisted=unlisted)


def room_for(states: Collection[str], paths: int, points: int, places: Places) -> Cube:
    """An array of states by paths by points. A lone state goes straight into its place, if any."""
    if len(states) == 1 and (name := next(iter(states))) in places:
        return places[name][None]
    return np.empty((len(states), paths, points))
