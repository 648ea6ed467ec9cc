"""Variables whose specs can be read only once the record's plain numbers are known.

`"servers": "staff"` is refused as it stands, so the variable is kept as it was written. Later the
numbers are put in wherever it is refused, which is just where a parameter cannot vary.
"""

from collections.abc import Callable, Container, Iterator, Mapping
from typing import Any, TypeVar

from variates.core.errors import Fault, Path, SpecError
from variates.expressions.expression import names_in
from variates.specs.varying import CANNOT_VARY, Context

Read = TypeVar("Read")

_NAMING_FIELDS = ("variables", "constants", "initial", "attributes")
_MOST_ROUNDS = 200


def _names_in(value: Any) -> frozenset[str]:
    try:
        return names_in(value) if isinstance(value, str) else frozenset()
    except SpecError:
        return frozenset()


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        value = [each for key, each in value.items() if key not in ("type", "method")]
    if isinstance(value, list | tuple):
        yield from (text for each in value for text in _texts(each))
    elif isinstance(value, str):
        yield value


def _key(node: Any, step: str | int) -> Any:
    """That of an object or a list which a step of a path stands for, or None."""
    if isinstance(node, Mapping):
        return next((key for key in node if str(key) == str(step)), None)
    is_inside = isinstance(node, list | tuple) and isinstance(step, int) and step < len(node)
    return step if is_inside else None


def _refused_text(node: Any, path: Path) -> tuple[Any, set[str]]:
    """What stands at a fault's path, and the names that are defined on the way to it."""
    hidden: set[str] = set()
    for step in path:
        if (key := _key(node, step)) is None or step in ("type", "method"):
            return None, hidden
        if isinstance(node, Mapping):
            if step == "of" and node.get("type") == "row":  # which sees no outer variable
                return None, hidden
            own = (node.get(field) for field in _NAMING_FIELDS)
            hidden.update(*(each for each in own if isinstance(each, Mapping)))
            hidden.update(_texts(node.get("counter")) if step == "of" else ())
        node = node[key]
    return node, hidden


class Postponed(dict[str, Any]):
    """A spec as it was written."""

    @staticmethod
    def may_help(data: Any, error: SpecError, variables: Container[str]) -> bool:
        refused = (_refused_text(data, fault.path)[0] for fault in error.faults)
        names = (name for text in refused for name in _names_in(text))
        return isinstance(data, Mapping) and any(name in variables for name in names)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    @property
    def type(self) -> Any:
        return self.get("type")

    def free_names(self) -> set[str]:
        """All that it might use."""
        return set().union(*map(_names_in, _texts(self)))

    def read(self, parse: Callable[[Any], Read], context: Context) -> Read:
        data: Any = dict(self)
        for _ in range(_MOST_ROUNDS):
            try:
                return parse(data)
            except SpecError as error:
                before = data
                for fault in error.faults:
                    data = _mended(data, fault, context)
                if data is before:
                    raise
        raise SpecError("uses variables in too many places that fix a table; give the numbers")


def _number_for(text: Any, context: Context, hidden: set[str]) -> Any:
    """The value of a text in fixed variables, or the text itself."""
    if isinstance(text, list | tuple):
        return [_number_for(each, context, hidden) for each in text]
    names = _names_in(text)
    used = names & context.scope.keys()
    if not used or not used <= context.fixed.keys() or not hidden.isdisjoint(names):
        return text
    value = context.value_of(context.expression(text))
    return (
        text
        if value is None
        else list(map(_tidy, value))
        if isinstance(value, tuple)
        else _tidy(value)
    )


def _tidy(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number


def _replaced(node: Any, path: Path, change: Callable[[Any], Any]) -> Any:
    if not path:
        return change(node)
    copy = dict(node) if isinstance(node, Mapping) else list(node)
    key = _key(node, path[0])
    copy[key] = _replaced(node[key], path[1:], change)
    return copy


def _mended(data: Any, fault: Fault, context: Context) -> Any:
    """With numbers for the text that was refused, and for the others in the same list."""
    text, hidden = _refused_text(data, path := fault.path)
    if not (used := _names_in(text) & context.scope.keys()) or not hidden.isdisjoint(used):
        return data
    try:
        is_fixed = _number_for(text, context, hidden) is not text
    except SpecError as error:
        raise SpecError(error.faults[0].detail, *path) from None
    if not is_fixed and fault.detail.startswith("must be a distribution"):
        return _replaced(data, path, lambda _: {"type": "constant", "value": text})
    if not is_fixed:
        raise SpecError(CANNOT_VARY, *path)
    while isinstance(path[-1], int):
        path = path[:-1]
    return _replaced(data, path, lambda value: _number_for(value, context, hidden))
