"""What every format offers."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from variates.core.arrays import BLOCK_SIZE, SMALL_BLOCK
from variates.core.block import Layout
from variates.core.domain import Domain
from variates.core.errors import Fault, SpecError
from variates.drawing.jobs import Job
from variates.formats.label_sizes import longest_label

_NESTED = {"list": "lists", "rows": "child rows", "path": "paths", "object": "objects"}
_TEXT_PER_PIECE = 2**22  # bytes of labels, unless one item has more
_CHUNK_BYTES = 2**19
_COST_OF_A_PIECE = 2**17  # so that slow, short pieces are not held back for long


class Chunk(NamedTuple):
    """A bounded piece of a response. The first holds the first block, so that it can still fail."""

    data: bytes | memoryview
    last: bool = False


class Format(NamedTuple):
    name: str
    media_type: str
    write: Callable[[Job], Iterator[Chunk]]
    failure: Callable[[Mapping[str, Any], bytes], bytes] | None = None
    """What tells of a problem midway, given the last byte sent, if the format has a way."""
    warnings: Callable[[Job], Iterable[Fault]] = lambda _job: ()
    """What the reader of a job in this format should know."""


def numbers_per_piece(layout: Layout, most: int = 2 * SMALL_BLOCK) -> int:
    """How many to turn into text at once: fewer if they may be long labels."""
    return min(most, _TEXT_PER_PIECE // max(1, longest_label(layout)))


def numbers_per_block(layout: Layout) -> int:
    """How many to draw at once. A text counts as several, and would leave a block few rows."""
    has_texts = any(domain.words for domain in layout.domains.values())
    return BLOCK_SIZE if has_texts else SMALL_BLOCK


def rows_per_piece(layout: Layout) -> int:
    """How many items' outcomes to turn into text at once. Each column needs a few hundred."""
    columns = min(len(layout.outcomes) + 1, 1024)
    numbers = numbers_per_piece(layout, max(2 * SMALL_BLOCK, 256 * columns))
    flat = sum(domain.size for domain in layout.outcomes.values() if not domain.nesting)
    return max(1, int(numbers / (flat + 1)))


def refuse_nested(columns: Mapping[str, Domain], name_of_format: str, can_unnest: bool) -> None:
    for name, domain in columns.items():
        if domain.nesting:
            kind = _NESTED[domain.nesting.form]
            remedy = f'"unnest": "{name}" for a row for each entry'
            remedy = f"or give {remedy}" if can_unnest else f"or use another format, with {remedy}"
            detail = f"{name} holds {kind}, which {name_of_format} cannot"
            raise SpecError(f"{detail}; name only single values in fields, {remedy}", "fields")


def mark_last(
    opening: bytes, pieces: Iterator[bytes | memoryview], closing: bytes = b""
) -> Iterator[Chunk]:
    """Pieces as chunks, with the opening on the first. Short ones are joined, to send fewer."""
    held: list[bytes | memoryview] = [opening]
    size = 0
    for piece in pieces:
        held.append(piece)
        size += len(piece) + _COST_OF_A_PIECE
        if size >= _CHUNK_BYTES:
            yield Chunk(piece if len(held) == 1 else b"".join(held))
            held, size = [], 0
    yield Chunk(b"".join([*held, closing]), last=True)
