"""Labels, texts and moments in CSV. Text is quoted, and guarded if a spreadsheet would run it."""

import numpy as np

from variates.core.arrays import Bools, Floats
from variates.core.domain import Domain, Label, bytes_of
from variates.formats.cells import column_of
from variates.reading.values import looks_like_number
from variates.spelling.splice import TextRuns, as_text, splice
from variates.spelling.template import Column
from variates.spelling.texts import escaped, plain_runs, runs_ending, spelt_column

_FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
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
    table = np.zeros(256, bool)
    table[as_text(characters)] = True
    return table.take(codes)


def _need_a_guard(domain: Domain, texts: Floats) -> Bools:
    """`_would_run`, which has to be asked only of the few whose first bytes leave it open."""
    rows = bytes_of(texts)
    guarded, signed = _among(rows[:, 0], b"=@"), np.flatnonzero(_among(rows[:, 0], b"+-"))
    unsure = rows[:, 0] - np.uint8(1) < 32
    if rows[:, 0].max(initial=0) > 127:
        unsure |= np.isin(rows.view("<u2")[:, 0], _WIDE_STARTS)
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


def _inside_quotes(domain: Domain, texts: Floats) -> TextRuns:
    runs = escaped(plain_runs(domain, texts), {ord('"'): b'""'})
    if not (guarded := _need_a_guard(domain, texts)).any():
        return runs
    apostrophes = TextRuns(as_text(b"'"), np.zeros(len(texts), np.int64), guarded.astype(np.int64))
    return runs_ending(*splice([apostrophes, runs], len(texts)))


def csv_column(domain: Domain) -> Column:
    """A uuid or a moment needs no quotes."""
    if not domain.spelling:
        return column_of(domain, spell_label)
    is_text = domain.spelling == "text"
    return spelt_column(domain, _inside_quotes if is_text else plain_runs, quoted=is_text)
