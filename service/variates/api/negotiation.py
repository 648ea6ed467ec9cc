"""Choosing a response's format."""

from collections.abc import Mapping

from variates.api.problems import UnknownFormatError
from variates.core.errors import quote
from variates.formats import FORMATS, Format
from variates.reading.hints import unknown_name
from variates.reading.values import to_name


def _preferences(accept: str) -> dict[str, float]:
    preferences = {}
    for entry in accept.lower().split(","):
        media_range, *parameters = (part.strip() for part in entry.split(";"))
        quality = next((each[2:] for each in parameters if each.startswith("q=")), "1")
        try:
            preferences[media_range] = float(quality)
        except ValueError:
            preferences[media_range] = 1.0
    return preferences


def _liking(candidate: Format, preferences: dict[str, float]) -> tuple[float, int]:
    """The quality of the most specific range that matches, and how specific that is."""
    ranges = ("*/*", candidate.media_type.partition("/")[0] + "/*", candidate.media_type)
    matches = [(preferences[r], rank) for rank, r in enumerate(ranges) if r in preferences]
    return matches[-1] if matches else (0.0, 0)


def choose_format(name: str | None, accept: str, formats: Mapping[str, Format] = FORMATS) -> Format:
    """The format that `?format=` names, or else the one that the Accept header likes best."""
    if name is not None:
        if to_name(name) not in formats:
            raise UnknownFormatError(unknown_name("format", name, formats))
        return formats[to_name(name)]
    if accept.strip() in ("", "*/*"):
        return next(iter(formats.values()))
    preferences = _preferences(accept)
    best = max(formats.values(), key=lambda candidate: _liking(candidate, preferences))
    if not _liking(best, preferences)[0] > 0:
        offered = ", ".join(each.media_type for each in formats.values())
        raise UnknownFormatError(f"nothing matches Accept: {quote(accept)}; ask for {offered}")
    return best
