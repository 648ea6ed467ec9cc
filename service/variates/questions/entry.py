"""What the service, the command and the clients must know of a study, short of how it works."""

import pkgutil
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from variates.core.errors import VariatesError
from variates.questions.flags import Command
from variates.results.reports import Json, Sections


def share_of_count(report: Json, request: Json) -> str:
    """A share, where the request says how many items there will be."""
    from variates.reading.values import to_whole

    done = report["meta"]["count"]
    if "count" in request and not request.get("tolerance"):
        with suppress(VariatesError):  # a count may be an expression
            return f"{min(1, done / to_whole(request['count'])):.0%}"
    return f"{done:,} items"


class StudyEntry(NamedTuple):
    """One study. Nothing here loads NumPy, so `variates --help` and the clients start at once."""

    route: str
    """It is served at `POST /v1/ROUTE`."""
    operation: str
    """Its name in the schema, and so in generated clients."""
    summary: str
    home: str
    """Its subclass of `Study`, as `module:class`. That class's docstring describes the route."""
    reply: type
    """The `TypedDict` of its answer."""
    running: str
    """What a line of its NDJSON holds."""
    answer: str
    """A key of every reply, by which a client knows that this service sent it."""
    sections: Sections | None = None
    """Gives the tables as which a reply is printed."""
    command: Command | None = None
    progress: Callable[[Json, Json], str] = share_of_count
    """A few words for a terminal, from a running reply and the request."""
    upload: tuple[str, str] | None = None
    """A media type, and a field. Such a body is that field, as bytes; the query has the rest."""
    tag: str = "Estimates"

    def load(self) -> Any:
        """The class, whose own type lies in a layer above this one."""
        return pkgutil.resolve_name(self.home)
