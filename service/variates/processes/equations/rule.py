"""One step of a recurrence, split into what laws draw and what the compiled loop computes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn, TypeGuard

import numpy as np

from variates.core.arrays import MAX_INTEGER, Floats
from variates.distributions import Distribution
from variates.distributions.records.entries import Computed, Entry
from variates.distributions.records.graph import Graph
from variates.distributions.sampler import Sampler
from variates.expressions.expression import fits_on_tape
from variates.expressions.interpreter import Program
from variates.expressions.paper import is_inexact
from variates.expressions.tape import Tape
from variates.numerics import units
from variates.processes.equations.base import Columns
from variates.processes.equations.inlined_laws import Inlined, inlined
from variates.processes.equations.paper import Denominators
from variates.processes.equations.stepping import Stepper
from variates.streams.rows import Rows
from variates.streams.source import Source

STOPPED = "stop?"
"""A further state: the number of points so far at which the path has stopped. No user's name."""
_COST_OF_A_STANDARD_DRAW = 4


class StepRule:
    """For a resolved `Recurrence`. What a law draws for `next` is the column `next/name`."""

    def __init__(self, spec: Any, graph: Graph, following: Mapping[str, Sampler]) -> None:
        self.spec, self._scope, self._graph, self._next = spec, spec.scope, graph, following
        self._standard: dict[str, Callable[[Source], Floats]] = {}
        self._split()
        self._write_tape()

    def _split(self) -> None:
        """Decide what is drawn outside the loop: what cannot be inside, and all that it uses."""
        spec, graph = self.spec, self._graph
        self._moving = set(spec.initial)
        for name in graph.order:
            if spec.variables[name].free_names() & self._moving:
                self._moving.add(name)
        self._needed = graph.needed_for(_names_in(list(spec.next.values())))
        tied = {name for group in spec.dependence for name in group.variables}
        own = [n for n in self._needed if n in tied or not self._is_inside(spec.variables[n])]
        self._drawn_next = [name for name, x in spec.next.items() if not self._is_inside(x)]
        drawn = [spec.next[name] for name in self._drawn_next]
        self._drawn = graph.needed_for(_names_in(drawn).union(own))
        drawn += [spec.variables[name] for name in self._drawn]
        self.draws_use = _names_in(drawn) - spec.variables.keys()
        """The states and constants, `t` and `index`, as far as the draws depend on them."""
        self.has_random_cost = any(getattr(entry, "has_random_cost", False) for entry in drawn)
        self.numbers_drawn = sum(entry.domain.size for entry in drawn)

    def _is_law_in_a_state(self, entry: Entry) -> TypeGuard[Distribution]:
        return isinstance(entry, Distribution) and not self._moving.isdisjoint(entry.free_names())

    def _form_of(self, entry: Entry) -> Inlined | None:
        return inlined(entry, self._scope) if self._is_law_in_a_state(entry) else None

    def _is_inside(self, entry: Entry) -> bool:
        if isinstance(entry, Computed):
            return fits_on_tape(entry.expression)
        return self._form_of(entry) is not None

    def _inside(self, entry: Entry, role: str, tape: Tape, known: Mapping[str, int]) -> int:
        if isinstance(entry, Computed):
            return tape.add(entry.expression.steps, known)
        form = self._form_of(entry)
        assert form
        self._standard[role] = form.standard
        return form.put_on_tape(entry, tape.input(role), tape, known)

    def _write_tape(self) -> None:
        spec, tape, known = self.spec, Tape(), dict[str, int]()
        given = {"t": 1, "index": 1} | spec.put_on_tape("constants", tape, known, self._scope)
        given |= spec.put_on_tape("initial", tape, first := dict(known), self._scope)
        given |= {name: spec.variables[name].denominator for name in self._drawn}
        for name in self._needed:
            if name not in self._drawn:
                known[name] = self._inside(spec.variables[name], f"variables/{name}", tape, known)
        following = {}
        for name in spec.initial:
            place, key = tape.input(name), f"next/{name}"
            if name in self._drawn_next:
                place, given[key] = tape.input(key), spec.next[name].denominator
                place = tape.emit("if exact", place) if _is_whole(spec.next[name]) else place
            elif name in spec.next:
                place = self._inside(spec.next[name], key, tape, known)
            if spec.stop and name in spec.next:
                place = tape.emit("where", tape.input(STOPPED), tape.input(name), place)
            following[name] = place
        outputs = list(following.values())
        if spec.stop:
            outputs += self._stopping(tape, known, following)
        paper = Denominators(tape, given, {n: (first[n], following[n]) for n in spec.initial})
        outputs = paper.rounded(outputs)
        self._denominators = {name: paper.of_state(name) for name in spec.initial}
        self._tape, self._stop = tape, Program(tape.steps, [outputs.pop()]) if spec.stop else None
        self.stepper = self._stepper(tape, outputs, [*spec.initial, STOPPED][: len(outputs)])
        self.numbers_drawn += len(self._standard)
        drawing = self._graph.cost(self._drawn) + _COST_OF_A_STANDARD_DRAW * len(self._standard)
        self.cost = self.stepper.cost + drawing + sum(self._next[n].cost for n in self._drawn_next)

    @property
    def unitless_states(self) -> list[str]:
        """Those that are plain floating point."""
        return [name for name, denominator in self._denominators.items() if not denominator]

    def _stepper(self, tape: Tape, following: Sequence[int], states: Sequence[str]) -> Stepper:
        return Stepper(tape, following, states)

    def _stopping(
        self, tape: Tape, known: Mapping[str, int], following: Mapping[str, int]
    ) -> list[int]:
        """`STOPPED` after a step, and whether `stop` holds before it."""
        stop = self.spec.stop
        after = tape.add(stop.expression.steps, {**known, **following, "t": tape.formula("t + 1")})
        before = tape.add(stop.expression.steps, known)
        return [
            tape.formula("n + (n or holds)", n=tape.input(STOPPED), holds=after),
            tape.formula("0 or holds", holds=before),
        ]

    def first_states(self, start: Columns) -> Floats:
        """States by paths, with `STOPPED` last if there is a `stop`."""
        columns = {**start, "t": np.zeros(start["index"].size)}
        for name, denominator in self._denominators.items():
            if is_inexact(denominator):
                columns[name] = units.snap(start[name].copy(), (1.0, float(denominator)), np.inf)
        if self._stop:
            inputs = [self._tape.inputs[key].of(columns) for key in self._stop.names]
            self._stop.run(inputs, [columns.setdefault(STOPPED, np.empty(start["index"].size))])
        return np.array([columns[name] for name in self.stepper.states])

    def draw(self, source: Source) -> Columns:
        """What the loop is given for each address, whose rows hold what the draws use."""
        rows = self._graph.draw(source.role("variables"), self._drawn)
        columns = {name: rows.columns[name] for name in self._drawn if name in self.stepper.uses}
        for name in self._drawn_next:
            columns[f"next/{name}"] = self._draw_next(name, source._replace(rows=rows))
        return columns | {role: draw(source.role(role)) for role, draw in self._standard.items()}

    def _draw_next(self, name: str, source: Source) -> Floats:
        with self.spec.errors_at("next", name):
            return self._next[name].draw(source.role("next", name))

    def refuse_step(self, name: str, source: Source) -> NoReturn:
        """Take one path's failed step again, an entry at a time, to see which was at fault."""
        assert source.rows
        spec, entry = self.spec, self.spec.next[name]
        needed = self._graph.needed_for(entry.free_names())
        used = frozenset(entry.free_names() | self._graph.outer_names(needed))
        with spec.naming_states((), source.rows, used):
            rows = self._graph.draw(source.role("variables"), needed)
            value = self._draw_next(name, source._replace(rows=rows))[0]
            whole = _is_whole(entry) and abs(value) >= MAX_INTEGER
            ceiling = "the largest exact integer, 2^53" if whole else "the largest float, 1.8e308"
            detail = f"this overflows {ceiling}, for {rows.place(0)}; take fewer steps, or add stop"
            raise spec.refusal(detail, "next", name)

    def refuse_stop(self, rows: Rows) -> NoReturn:
        with self.spec.naming_states(("stop",), rows, self.spec.stop.names):
            self.spec.stop.expression.evaluate(rows)
        raise self.spec.refusal(
            f"is undefined for {rows.place(0)}; guard it with where(...)", "stop"
        )


def _names_in(entries: Sequence[Entry]) -> set[str]:
    return set().union(*(entry.free_names() for entry in entries))


def _is_whole(entry: Entry) -> bool:
    return entry.domain.kind == "integer"
