"""What is wrong with a request, and where."""

import json
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

Path = tuple[str | int, ...]

MAX_FAULTS = 20
_LONGEST_QUOTE = 40


class Fault(NamedTuple):
    """A remark on one place in a request."""

    path: Path
    detail: str

    @property
    def pointer(self) -> str:
        """The path as a JSON Pointer (RFC 6901)."""
        steps = (shorten(str(step)).replace("~", "~0").replace("/", "~1") for step in self.path)
        return "".join(f"/{step}" for step in steps)

    @classmethod
    def at(cls, pointer: str, detail: str) -> "Fault":
        steps = (step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:])
        return cls(
            tuple(int(s) if s.isdecimal() and s == str(int(s)) else s for s in steps), detail
        )

    def under(self, path: Path) -> "Fault":
        return Fault((*path, *self.path), self.detail)

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.path else self.detail


class VariatesError(Exception):
    """The base of every error that tells a user what to mend."""


class SpecError(VariatesError, ValueError):
    """A request that cannot be served. Each of its `faults` has a `pointer` and a `detail`."""

    def __init__(self, detail: str, *path: str | int) -> None:
        super().__init__(detail, *path)
        self.faults = [Fault(path, detail)]
        self.origin: object = None
        """The spec at which the paths start, until they have been made to start at the root."""

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> Self:
        error = cls("")
        error.faults = list(faults)[:MAX_FAULTS]
        return error

    def __str__(self) -> str:
        return "; ".join(map(str, self.faults))


@contextmanager
def errors_under(*path: str | int) -> Iterator[None]:
    """Put `path` before the paths of the errors raised here."""
    try:
        yield
    except SpecError as error:
        error.faults, error.origin = [fault.under(path) for fault in error.faults], None
        raise


class LimitError(SpecError):
    """A valid request that is larger than a limit allows."""


class SpecWarning(UserWarning):
    """A spec was adjusted or is doubtful. The service reports the same in `meta.warnings`."""


def warn_caller(messages: Iterable[str], depth: int = 1) -> None:
    """The warning names the line that called a public function, `depth` calls above this one."""
    for message in messages:
        warnings.warn(message, SpecWarning, stacklevel=2 + depth)


def shorten(text: str) -> str:
    text = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"
    return text.encode(errors="replace").decode()


def quote(value: Any) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, str):
        return f"'{shorten(value)}'"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge integer"
    if value is None or isinstance(value, int | float):
        return shorten(json.dumps(value))
    kinds: dict[type, str] = {list: "a list", tuple: "a list", dict: "an object"}
    return kinds.get(type(value), f"a value of type {type(value).__name__}")
