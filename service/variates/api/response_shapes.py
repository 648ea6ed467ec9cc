"""The shapes of responses. They describe the output in the schema, and never build it."""

from types import new_class
from typing import Any, NotRequired

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from variates.api.problems import Problem
from variates.results.replies import Meta

Variate = float | str | list[float | str | dict[str, Any] | None] | dict[str, Any]


@with_config(ConfigDict(extra="allow"))
class Row(TypedDict):
    """A record's row, which also has each variable: a number, text, a list, an object or null."""

    index: int


class VariatesResponse(TypedDict):
    """The draws, in order of index."""

    meta: Meta
    values: list[Variate | Row | None]


class VariateLine(TypedDict):
    """One line of NDJSON."""

    value: Variate | None


@with_config(ConfigDict(extra="allow"))
class PathRecord(TypedDict):
    """One path. The catalogue lists the series (arrays) and outcomes (scalars) of each process."""

    index: int
    t: NotRequired[list[float]]
    x: NotRequired[list[Variate]]
    count: NotRequired[int]


class PathsResponse(TypedDict):
    """The paths, in order of index."""

    meta: Meta
    paths: list[PathRecord]


def running(reply: type, description: str) -> type:
    """A study's reply as a line of NDJSON."""
    body = {"__doc__": description, "__annotations__": {"done": bool}, "__module__": __name__}
    return new_class(f"{reply.__name__}Line", (reply,), exec_body=lambda own: own.update(body))


class ErrorLine(TypedDict):
    """The last line of an NDJSON response that failed midway."""

    error: Problem


class Status(TypedDict):
    status: str
