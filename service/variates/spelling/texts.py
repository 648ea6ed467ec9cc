"""Packed texts and moments as runs of bytes, and back."""

from collections.abc import Callable, Mapping

import numpy as np

from variates.core.arrays import Bools, Buffer, Floats, Ints
from variates.core.domain import Domain, bytes_of
from variates.spelling.moments import iso_bytes
from variates.spelling.splice import TextRuns, as_text, pieces_of, splice
from variates.spelling.template import Column


def _readonly(buffer: Buffer) -> Buffer:
    flat = buffer.reshape(-1).view()
    flat.flags.writeable = False
    return flat


def runs_ending(text: Buffer, ends: Ints) -> TextRuns:
    """What `splice` gives, as a run for each record."""
    return TextRuns(_readonly(text), np.append(0, ends[:-1])[: ends.size], ends)


def runs_of_rows(rows: Buffer, lengths: Ints | int | None = None) -> TextRuns:
    """Each row of bytes, or so many of its first."""
    starts = np.arange(0, rows.size, rows.shape[1])
    stops = starts + (rows.shape[1] if lengths is None else lengths)
    return TextRuns(_readonly(np.ascontiguousarray(rows)), starts, stops)


def plain_runs(domain: Domain, values: Floats) -> TextRuns:
    """Single texts or moments with no quotes. A null gives any."""
    if not domain.words:
        return runs_of_rows(iso_bytes(values, domain.spelling))
    rows, is_uuid = bytes_of(values), domain.spelling == "uuid"
    lengths = 36 if is_uuid else np.strings.str_len(rows.view(f"S{rows.shape[1]}")[:, 0])
    return runs_of_rows(rows, lengths)


def spelt_column(
    domain: Domain, spell: Callable[[Domain, Floats], TextRuns], quoted: bool
) -> Column:
    """A template's column of single texts or moments."""
    shape = (-1, domain.words) if domain.words else (-1,)
    words = domain.words or 1
    return Column(runs=lambda flat: spell(domain, flat.reshape(shape)), words=words, quoted=quoted)


def escaped(runs: TextRuns, escapes: Mapping[int, bytes]) -> TextRuns:
    """With some bytes replaced. Most texts have none, and cost only a search."""
    data = runs.text.tobytes()
    if len(data.translate(None, bytes(escapes))) == len(data):
        return runs
    text, starts, stops = pieces_of([escapes.get(byte, bytes([byte])) for byte in range(256)])
    spelt, ends = splice([TextRuns(text, starts[runs.text], stops[runs.text])], runs.text.size)
    places = np.append(0, ends)
    return TextRuns(_readonly(spelt), places[runs.starts], places[runs.stops])


def or_else(runs: TextRuns, null: Bools | None, word: bytes) -> TextRuns:
    """With a word in place of those that are `null`."""
    if null is None or not null.any():
        return runs
    text, end = as_text(runs.text.tobytes() + word), runs.text.size
    return TextRuns(text, np.where(null, end, runs.starts), np.where(null, text.size, runs.stops))
