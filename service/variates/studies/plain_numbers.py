"""The plain numbers of a spec, which a decision or a derivative may change."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import cast

from variates.core.errors import Path, SpecError, quote
from variates.core.limits import Limits
from variates.distributions import Constant, Distribution
from variates.distributions.records.base import RowModel
from variates.distributions.records.dependence import moving_with
from variates.distributions.records.postponed import Postponed
from variates.drawing.model import SimulationModel, read_spec
from variates.drawing.requests import DrawRequest
from variates.processes import Process
from variates.reading.hints import unknown_name
from variates.reading.values import looks_like_number
from variates.specs.model import Model
from variates.specs.spec import Drawable
from variates.streams.stream import CounterStream
from variates.studies import couplings
from variates.studies.scenarios import given_fields

_ITEMS_TRIED = 4


def _number_in(entry: object) -> float | None:
    value = entry.value if isinstance(entry, Constant) else entry
    if isinstance(entry, str) and looks_like_number(entry):
        return float(entry)
    return float(value) if isinstance(value, int | float) else None


def _at(node: object, path: Path) -> object:
    for step in path:
        if isinstance(node, tuple | list):
            node = node[step] if isinstance(step, int) and step < len(node) else None
        else:
            node = given_fields(node).get(str(step))
    return node


def _with(node: object, path: Path, value: object) -> object:
    """`node`, as data that a request could hold, with another value at `path`."""
    if not path:
        return value
    if isinstance(node, tuple | list):
        return [_with(x, path[1:], value) if at == path[0] else x for at, x in enumerate(node)]
    fields, key = given_fields(node), str(path[0])
    return {**fields, key: _with(fields.get(key), path[1:], value)}


def as_json(node: object, holder: str = "") -> object:
    """A spec as it was given. A variable or a constant that was a bare number is one again."""
    if (
        isinstance(node, Constant)
        and holder in ("variables", "constants")
        and _number_in(node) is not None
    ):
        return node.value
    if isinstance(node, Model):
        return {name: as_json(each, name) for name, each in given_fields(node).items()}
    if isinstance(node, Mapping):
        return {str(key): as_json(each, holder) for key, each in node.items()}
    if isinstance(node, tuple | list):
        return [as_json(each) for each in node]
    return str(node) if isinstance(node, str) else node


class PlainNumbers:
    """Some of a record's variables that are numbers, or of a process's `constants`.

    `field` is that of the request which names them.
    """

    def __init__(
        self, spec: Distribution | Process, names: Collection[str], field: str, limits: Limits
    ) -> None:
        self._spec, self._limits = spec, limits
        self._subject = "process" if isinstance(spec, Process) else "distribution"
        self._holder = "constants" if isinstance(spec, Process) else "variables"
        entries = getattr(spec, self._holder, None) or {}
        numbers = {n: x for n, each in entries.items() if (x := _number_in(each)) is not None}
        for name in (name for name in names if name not in numbers):
            if name in entries:
                detail = (
                    f"{quote(name)} is not a plain number; give it one as its value in the spec"
                )
            elif numbers:
                detail = unknown_name("plain number", name, numbers)
            else:
                detail = (
                    f"the spec has no plain number {quote(name)}; make it a variable of a record, "
                    'as in {"type": "record", "variables": {"k": 3, "x": {..., "mean": "k"}}}'
                )
            raise SpecError(detail, field, name)
        self.values = {name: numbers[name] for name in names}
        """As the spec has them."""
        self._methods: dict[Path, str] = {}

    def moved_by(self, names: Collection[str]) -> set[str] | None:
        """The variables that change with these. None if any field may."""
        spec = self._spec
        if not isinstance(spec, RowModel) or spec.condition or spec.type != "record":
            return None
        moved = moving_with(set(names), spec.variables)
        tied = (g.variables for g in spec.dependence if not moved.isdisjoint(g.free_names()))
        return moving_with(moved.union(*tied), spec.variables)

    def _methods_of(self, resolved: Distribution | Process) -> Iterator[tuple[Path, str]]:
        spec = self._spec
        moving = moving_with(self.values, getattr(spec, self._holder))
        for path, part in resolved.walk():
            written = given_fields(_at(spec, path))
            if not (path and isinstance(part, Drawable) and written.get("type") == part.type):
                continue
            # A number that was put in, as a size or a match is, no longer shows in the part.
            names = Postponed(cast(dict[str, object], as_json(written))).free_names()
            if "method" not in written and not moving.isdisjoint(names):
                yield path, couplings.steady_method(part, moving)

    def hold_methods(self, reference: SimulationModel) -> None:
        """Fix the method of each part that the numbers reach, so that its draws move with them.

        A default may change with a parameter, and rejection may jump to an unrelated draw.
        """
        self._methods = dict(self._methods_of(reference.spec))

    def spec_at(self, values: Mapping[str, float], held: bool = False) -> Distribution | Process:
        data: object = self._spec
        for path, method in self._methods.items() if held else ():
            data = _with(data, (*path, "method"), method)
        for name, value in values.items():
            data = _with(data, (self._holder, name), value)
        return read_spec(self._subject, given_fields(data), self._limits)

    def model_at(
        self, values: Mapping[str, float], request: DrawRequest | None = None
    ) -> SimulationModel:
        """With the methods that are held, if they can draw it, or else the request's defaults."""
        defaults = (request.spreads_evenly, request.fastest) if request else ()
        if self._methods:
            with suppress(SpecError):
                return SimulationModel.of(self.spec_at(values, True), self._limits, *defaults)
        return SimulationModel.of(self.spec_at(values), self._limits, *defaults)

    def _can_draw(self, values: Mapping[str, float]) -> bool:
        try:
            model = self.model_at(values)
            model.evaluate(CounterStream("plain"), range(min(_ITEMS_TRIED, model.block_size())))
        except SpecError:
            return False
        return True

    def must_be_whole(self, name: str, at: Mapping[str, float]) -> bool:
        """Whether the spec takes this whole value, but none just beside it."""
        beside = ({**at, name: at[name] + shift} for shift in (2**-10, -(2**-10)))
        return at[name] % 1 == 0 and not any(map(self._can_draw, beside)) and self._can_draw(at)
