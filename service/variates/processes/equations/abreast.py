"""Many paths abreast, with each Poisson or gamma law in a state drawn inside the compiled loop.

It is a short cut to the values that `Iteration` gives a step at a time. Whatever is unusual, such
as a parameter out of range, is left to that, which can say what went wrong.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Cube, Floats, IntMatrix, Ints, Matrix, WordMatrix
from variates.core.errors import SpecError
from variates.distributions.counting.poisson import LARGEST_MEAN
from variates.distributions.records.entries import Computed, Entry
from variates.distributions.records.graph import Graph
from variates.distributions.sampler import Sampler
from variates.distributions.sampling import within_loops
from variates.distributions.sampling.standard_gamma import SAFE_SCALE
from variates.distributions.sampling.within_loops import Toolbox, draw_within
from variates.expressions.expression import fits_on_tape
from variates.expressions.interpreter import Program, run_tiles
from variates.expressions.tape import Input, Tape
from variates.jit.compiler import kernel
from variates.jit.dispatch import address_of, call
from variates.processes.equations.inlined_laws import law_fits, place_of
from variates.processes.equations.rule import STOPPED, StepRule
from variates.processes.equations.stepping import Stepper
from variates.streams.source import Source
from variates.streams.stream import CounterStream

_LAWS = {
    ("poisson", "transformed_rejection"): within_loops.POISSON,
    ("gamma", "marsaglia_tsang"): within_loops.GAMMA,
    ("gamma", "ziggurat"): within_loops.GAMMA_BY_ZIGGURAT,
}
_NO_LAW = -1
_MOST_SHEETS = 64
_COST_OF_A_DRAW = 12
_PARAMETER = "parameter?"
_DRAW = "draw?"


@kernel
def _step_abreast(
    program: tuple[int, IntMatrix, IntMatrix],
    drawing: tuple[int, Toolbox, int, WordMatrix, int],
    at: tuple[Ints, Ints],
    steps: int,
    scratch: Matrix,
) -> None:
    """A row of `stages` says where its code ends, and which law then draws, if any."""
    (interpreter, code, stages), (draw, tools, fill, keys, depth) = program, drawing
    for step in range(steps):
        begin = 0
        for k in range(len(stages)):
            call(interpreter, (code[begin : stages[k, 0]], step, step + 1, at[0].size))
            begin = stages[k, 0]
            if stages[k, 1] != _NO_LAW:
                draws = fill, keys[2 * k], keys[2 * k + 1], depth
                call(draw, (stages[k, 1], tools, draws, at, scratch[0], scratch[1]))
        for i in range(at[1].size):
            at[1][i] += 1


class _Stage(NamedTuple):
    """A program, the columns that it reads and writes, and any law that then draws under a role."""

    program: Program
    inputs: list[Input]
    outputs: Sequence[str]
    law: int = _NO_LAW
    role: str = ""

    @classmethod
    def of(cls, tape: Tape, outputs: Mapping[str, int], law: int = _NO_LAW, role: str = "") -> Self:
        program = Program(tape.steps, list(outputs.values()))
        return cls(program, [tape.inputs[key] for key in program.names], list(outputs), law, role)


def _stages_of_a_law(law: Any, column: str, role: str, stops: bool) -> list[_Stage]:
    """The bounds on a gamma law's unit keep its draws finite."""
    tape = Tape()
    if law.type == "poisson":
        given, unit = place_of(law.mean, tape, {}), tape.number(1)
        valid = tape.formula(f"0 <= mean <= {LARGEST_MEAN!r}", mean=given)
    else:
        given = place_of(law.shape, tape, {})
        unit = place_of(law.scale if law.rate is None else law.rate, tape, {})
        unit = unit if law.rate is None else tape.formula("1 / rate", rate=unit)
        bounds = f"1e-100 <= shape <= 1e15 and 0 < unit < {SAFE_SCALE!r}"
        valid = tape.formula(bounds, shape=given, unit=unit)
    given = tape.formula("where(valid, given, 0 / 0)", valid=valid, given=given)
    value = tape.emit("*", tape.input(_DRAW), unit)
    if stops:  # nothing is drawn for a path that has stopped
        given = tape.emit("where", tape.input(STOPPED), tape.number(np.nan), given)
        value = tape.emit("where", tape.input(STOPPED), tape.number(0), value)
    first = _Stage.of(tape, {_PARAMETER: given}, _LAWS[law.type, law.method], role)
    return [first, _Stage.of(tape, {column: value})]


class _StepperAbreast(Stepper):
    """Each column has a sheet, of steps by paths. The `stages` come before each step."""

    stages: Sequence[_Stage]
    source: Source

    def __init__(self, tape: Tape, following: Sequence[int], states: Sequence[str]) -> None:
        super().__init__(tape, following, states)
        inputs = [tape.inputs[key] for key in self._program.names]
        self._last = _Stage(self._program, inputs, states)

    def window(self, paths: int, numbers_drawn: int) -> int:
        sheets = len(self.states) + numbers_drawn + len(self.stages)
        return max(1, min(super().window(paths, numbers_drawn), 4 * BLOCK_SIZE // (paths * sheets)))

    def run(
        self,
        x: Cube,
        steps: range,
        by_path: Mapping[str, Floats],
        by_step: Mapping[str, Matrix],
        tallies: int = 0,
    ) -> bool:
        paths, stages = x.shape[1], [*self.stages, self._last]
        meter.charge(self.cost * paths * len(steps))
        states, scratch = np.empty((len(x), len(steps) + 1, paths)), np.empty((2, paths))
        states[:, 0] = x[:, :, steps.start]
        written = [stage.outputs[0] for stage in self.stages if stage.law == _NO_LAW]
        sheets = np.empty((len(written), len(steps), paths))
        named = zip([*self.states, *written], [*states, *sheets], strict=True)
        rows = {Input(name): (sheet, paths) for name, sheet in named}
        rows |= {Input(_PARAMETER): (scratch[0], 0), Input(_DRAW): (scratch[1], 0)}
        for each in {each for stage in stages for each in stage.inputs} - rows.keys():
            moves = each.name in by_step
            values = each.of(by_step).T if moves else each.of(by_path)
            values = np.broadcast_to(values, (len(steps) if moves else 1, paths))
            rows[each] = np.ascontiguousarray(values), paths * moves
        outputs = [[rows[Input(name)] for name in stage.outputs] for stage in self.stages]
        outputs.append([(sheet[1:], paths) for sheet in states])
        linked = [
            stage.program.link([rows[each] for each in stage.inputs] + own, paths)
            for stage, own in zip(stages, outputs, strict=True)
        ]
        self._run(stages, [code for code, _working_rows in linked], steps, scratch)
        if not (np.isfinite(states).all() and np.isfinite(sheets).all()):
            raise SpecError("a value is undefined or infinite")
        x[:, :, steps.start + 1 : steps.stop + 1] = states[:, 1:].transpose(0, 2, 1)
        return True

    def _run(
        self, stages: list[_Stage], codes: list[IntMatrix], steps: range, scratch: Matrix
    ) -> None:
        source, stream = self.source, self.source.stream
        assert isinstance(stream, CounterStream)
        roles = (source.role(each.role, *more) for each in stages for more in ((), ("boost",)))
        keys = np.array([stream.key_for_kernels(each.role_name) for each in roles])
        table = np.column_stack([np.cumsum(list(map(len, codes))), [each.law for each in stages]])
        fill, tools = address_of(stream.generator.listing_kernel), within_loops.toolbox()
        items, places = source.addresses.listed()
        _step_abreast(
            (address_of(run_tiles), np.vstack(codes), table),
            (address_of(draw_within), tools, fill, keys, source.depth),
            (np.ascontiguousarray(items), places + steps.start),
            len(steps),
            scratch,
        )


class RuleAbreast(StepRule):
    """What the plain rule draws from the states is computed by the loop, a stage at a time.

    The step itself is the same program, so decimals are rounded at the same places.
    """

    stepper: _StepperAbreast

    def __init__(self, spec: Any, graph: Graph, following: Mapping[str, Sampler]) -> None:
        super().__init__(spec, graph, following)
        entries = {n: spec.variables[n] for n in self._drawn if n in self._moving}
        roles = {name: f"variables/{name}" for name in entries}
        for name in self._drawn_next:
            if not self._moving.isdisjoint(spec.next[name].free_names()):
                role = f"next/{name}"
                entries[role], roles[role] = spec.next[name], role
        tied = {name for group in spec.dependence for name in group.variables}
        stages = [self._stages_of(entries[name], name, roles[name]) for name in entries]
        self.is_complete = all(stages) and not (tied & entries.keys() or self.has_random_cost)
        """Whether the loop can do all that depends on a state."""
        self.is_complete &= 0 < len(stages) <= _MOST_SHEETS
        self._drawn = [name for name in self._drawn if name not in entries]
        self._drawn_next = [name for name in self._drawn_next if f"next/{name}" not in entries]
        outside = [*map(spec.variables.get, self._drawn), *map(spec.next.get, self._drawn_next)]
        names = (name for entry in outside for name in entry.free_names())
        self.draws_use = set(names) - spec.variables.keys()
        stepper = self.stepper
        stepper.stages = [stage for own in stages for stage in own]
        stepper.uses |= {each.name for stage in stepper.stages for each in stage.inputs}
        stepper.cost += sum(each.program.cost / 3 + _COST_OF_A_DRAW for each in stepper.stages)

    def _stepper(self, tape: Tape, following: Sequence[int], states: Sequence[str]) -> Stepper:
        return _StepperAbreast(tape, following, states)

    def _stages_of(self, entry: Entry, column: str, role: str) -> list[_Stage]:
        """It is empty if the loop cannot compute it."""
        tape = Tape()
        if isinstance(entry, Computed):
            fits = fits_on_tape(entry.expression)
            return [_Stage.of(tape, {column: tape.add(entry.expression.steps, {})})] if fits else []
        if form := self._form_of(entry):
            self._standard[role] = form.standard
            return [_Stage.of(tape, {column: form.put_on_tape(entry, tape.input(role), tape, {})})]
        if self._is_law_in_a_state(entry) and (entry.type, entry.method) in _LAWS:
            fits = law_fits(entry, self._scope)
            return _stages_of_a_law(entry, column, role, bool(self.spec.stop)) if fits else []
        return []

    def on(self, source: Source) -> Self:
        """With the addresses and the stream from which its loop draws."""
        rule = copy(self)
        rule.stepper = copy(self.stepper)
        rule.stepper.source = source
        return rule
