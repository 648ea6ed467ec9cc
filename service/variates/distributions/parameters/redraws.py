"""What drawing again cannot change: a `unique` number belongs to its item."""

from collections.abc import Iterator

from variates.specs.spec import Spec

UNIQUE_STAYS = "unique has one number for each item, and drawing again gives the same"

_NO_CHANCE_OF_THEIR_OWN = {"affine", "constant", "formula", "row", "text", "truncated", "unique"}


def _types_in(entry: object) -> Iterator[str]:
    """Of all that is drawn at its address, which another table's row is not."""
    if isinstance(entry, Spec):
        yield entry.type
        for _, part in () if entry.type == "row" else entry.parts():
            yield from _types_in(part)


def holds_unique(*entries: object) -> bool:
    return any("unique" in _types_in(entry) for entry in entries)


def can_be_redrawn(*entries: object) -> bool:
    """Whether another attempt could give these laws or expressions other values."""
    return not all(_NO_CHANCE_OF_THEIR_OWN.issuperset(_types_in(entry)) for entry in entries)
