"""What a user asks of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

from variates.core.defaults import CONFIDENCE
from variates.core.errors import Path, SpecError, quote
from variates.core.limits import Limits
from variates.drawing.requests import Request
from variates.specs.family import OneOf
from variates.specs.fields import NAME, Flag, Positive, Real, real
from variates.specs.nesting import enforce_nesting
from variates.specs.seeds import Seed
from variates.specs.spec import Spec

MOST_CANDIDATES = 100
_OF_LAWS = ("candidates", "censored", "observed", "upper", "weights", "test", "plot")
_OF_PROCESSES = ("times", "step", "window")


@dataclass(frozen=True, eq=False)
class Unread:
    """A field that may hold millions of values, and so is read later, in bulk."""

    value: object
    written: ClassVar[Mapping[Path, str]] = {}
    """It holds no expressions, so nothing need look through it for them."""


def _unread(*shapes: Any) -> OneOf:
    return OneOf(Unread, *shapes)


def _read_names(value: object) -> tuple[str, ...]:
    listed = value if isinstance(value, list | tuple) else [value]
    if not (listed and all(type(each) in (str, int, float) for each in listed)):
        raise SpecError(f"must be a column's name, not {quote(value)}")
    return tuple(map(str, listed))


def _read_candidates(value: object) -> Unread:
    if isinstance(value, str):
        value = value.split(",")
    listed = [value] if isinstance(value, Mapping | Spec) else value
    if not (isinstance(listed, list | tuple) and 0 < len(listed) <= MOST_CANDIDATES):
        raise SpecError(f'must list 1 to {MOST_CANDIDATES} types or templates, as in ["gamma"]')
    return Unread(list(listed))


Cell = float | str | bool | None
Template = str | dict[str, Any]
ByRow = Annotated[Unread, _unread(list[float | None], str, float)]
Flags = Annotated[Unread, _unread(list[bool | int | str], str, bool, int)]


class FitRequest(Request):
    """Data, and what to fit to them. A field by rows is a list, a column's name or one value."""

    data: Annotated[Unread, _unread(list[Cell], dict[str, list[Cell]], str)]
    """A list, an object of columns, or the text of a CSV file. A null or empty cell is left out."""
    column: Annotated[tuple[str, ...], OneOf(_read_names, str, list[str])] | None = None
    """The column to fit, or several. A table of several with none named is fitted whole."""
    candidates: Annotated[Unread, OneOf(_read_candidates, list[Template])] | None = None
    """Names of laws, or specs whose parameters are fitted where they are left out or null. The
    default is the common laws that suit the data."""
    censored: Flags | None = None
    """By rows: true, 1 or "right" if the real value is above the datum, and "left" if below."""
    observed: Flags | None = None
    """By rows: the opposite of `censored`."""
    upper: ByRow | None = None
    """By rows: the real value lies from the datum to this. Null is no bound."""
    truncated_below: ByRow | None = None
    """By rows: the value was recorded only because it was above this."""
    truncated_above: ByRow | None = None
    """By rows: the value was recorded only because it was below this."""
    weights: ByRow | None = None
    """By rows: how many times the observation counts."""
    process: Annotated[Unread, _unread(str, dict[str, Any])] | None = None
    """The template of a process, of which the data are one path."""
    times: Annotated[Unread, _unread(list[float | str], str)] | None = None
    """When the path was observed: a list or a column's name. Dates count in days."""
    step: Positive | None = None
    """The time between observations, in place of `times`. The default is 1."""
    window: tuple[Real, Real] | None = None
    """The start and the end of the time in which events were recorded."""
    criterion: Annotated[Literal["bic", "aic"], NAME] = "bic"
    """What ranks the fits."""
    confidence: Annotated[float, real(gt=0, lt=1)] = CONFIDENCE
    """That of the parameters' intervals."""
    test: Flag = False
    """Whether to find each fit's `p_value`, which takes 999 refits."""
    seed: Seed = 0
    """That of the test."""
    plot: Flag = False
    """Whether to give each fit's cdf beside the data's."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for text in which 1,200 could be read in two ways."""
    day_first: Flag | None = None
    """Whether 3/4/2025 is the third of April, where the other dates do not tell."""

    exclusive = ("censored", "observed")

    @classmethod
    def read(cls, data: Any, limits: Limits) -> Self:
        if isinstance(data, Mapping):
            data = {name: x for name, x in data.items() if x is not None or name == "data"}
            enforce_nesting({"candidates": data.get("candidates")}, (), limits)
        return super().read(data, limits)

    def uses(self, *fields: str) -> str | None:
        """The first of these fields that was given."""
        return next((name for name in fields if getattr(self, name)), None)

    def check(self) -> None:
        if self.process and (field := self.uses(*_OF_LAWS, "truncated_below", "truncated_above")):
            raise SpecError("applies to a law, and not to a process; leave it out", field)
        if not self.process and (field := self.uses(*_OF_PROCESSES)):
            raise SpecError("applies to a process; give process, or leave it out", field)
        if self.times and self.step:
            raise SpecError("give either times or step, but not both", "step")
        if self.window and not 0 < self.window[1] - self.window[0] < float("inf"):
            raise SpecError("must be a start and a later end", "window")

    @property
    def column_names(self) -> list[str]:
        """Those that the data's header may be expected to hold."""
        values = (
            getattr(self, name)
            for name in self.__pydantic_fields__
            if name not in ("data", "process")
        )
        names = (each.value for each in values if isinstance(each, Unread))
        return [
            *(self.column or ()),
            *(name for name in names if isinstance(name, str) and not name[:1].isdecimal()),
        ]
