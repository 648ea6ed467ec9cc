"""Labels, texts and moments in CSV. Text is quoted, and guarded if a spreadsheet would run it."""

import numpy as np

from variates.core.arrays import Bools, Floats
from variates.core.domain import Domain, Label, bytes_of
from variates.reading.values import looks_like_number
from variates.spelling.splice import TextRuns, pieces_of, splice
from variates.spelling.texts import escaped, or_else, plain_runs, runs_ending

_FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_OPENINGS = pieces_of([b'"', b"\"'"])
_WIDE_STARTS = [0x85C2, 0xA0C2, 0x9AE1, 0x80E2, 0x81E2, 0x80E3, 0xBCEF]
"""The first two bytes, the lower first, of the spaces and the signs that lie beyond ASCII."""


def _would_run(text: str) -> bool:
    runs = text.lstrip().startswith(_FORMULA_SIGNS) or text.startswith(("\t", "\r", "\n"))
    return runs and not looks_like_number(text)


def spell_label(label: Label) -> bytes:
    if not isinstance(label, str):
        return repr(label).encode()
    return ('"' + "'" * _would_run(label) + label.replace('"', '""') + '"').encode()


def _among(codes: np.ndarray, characters: bytes) -> Bools:
    return np.array([byte in characters for byte in range(256)]).take(codes)


def _need_a_guard(domain: Domain, texts: Floats) -> Bools:
    """`_would_run`, which has to be asked only of the few whose first bytes leave it open."""
    rows = bytes_of(texts)
    guarded, signed = _among(rows[:, 0], b"=@"), np.flatnonzero(_among(rows[:, 0], b"+-"))
    unsure = (rows[:, 0] - np.uint8(1) < 32) | np.isin(rows.view("<u2")[:, 0], _WIDE_STARTS)
    if signed.size:
        rest = rows[signed, 1:]
        digits, points = _among(rest, b"0123456789"), rest == ord(".")
        others = ~(digits | points | (rest == 0))
        guarded[signed] = others.any(axis=1) | (points.sum(axis=1) > 1) | ~digits.any(axis=1)
        is_spaced = (rest - np.uint8(1) < 32) | (rest > 127)
        ends_in_space = (is_spaced[:, :-1] & (rest[:, 1:] == 0)).any(axis=1)
        has_power = _among(rest, b"eE").any(axis=1) & _among(rest, b"\0+-.0123456789eE").all(axis=1)
        unsure[signed] = has_power | ends_in_space
    if unsure.any():
        distinct, which = np.unique(domain.decode(texts[unsure]), return_inverse=True)
        guarded[unsure] = np.array(list(map(_would_run, distinct)))[which]
    return guarded


def spelt_cells(domain: Domain, values: Floats) -> TextRuns:
    """Of single texts or moments. A null is empty, and a uuid needs no quotes."""
    runs, null = plain_runs(domain, values)
    if domain.spelling == "text":
        which = _need_a_guard(domain, values).astype(np.int64)
        opening = TextRuns(_OPENINGS.text, _OPENINGS.starts[which], _OPENINGS.stops[which])
        runs = runs_ending(*splice([opening, escaped(runs, {ord('"'): b'""'}), b'"'], len(values)))
    return or_else(runs, null, b"")
