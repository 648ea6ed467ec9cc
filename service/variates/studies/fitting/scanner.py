"""The quick way through a clean CSV file. At anything unusual it gives up, and `csv` reads it."""

import math
from fractions import Fraction
from functools import cache, partial

import numpy as np

from variates.core import meter
from variates.core.arrays import Bools, Floats, Ints, Matrix, Text
from variates.jit.compiler import inline, kernel
from variates.numerics.maths.exact import two_product
from variates.reading.columns import TextCells

_FARTHEST_POWER = 250
_MOST_DIGITS = 10**17
_LONGEST_CELL = 2**12  # a text cell is noted as its start times this, plus its length
_NEWLINE, _SPACE, _QUOTE, _MINUS, _POINT, _ZERO, _PLUS, _N, _A, _E = b'\n "-.0+NAe'


@cache
def _powers_of_ten() -> Matrix:
    """Each as the sum of two floats."""
    exact = [Fraction(10) ** power for power in range(-_FARTHEST_POWER, _FARTHEST_POWER + 1)]
    return np.array([(float(each), float(each - Fraction(float(each)))) for each in exact])


@inline
def _is_digit(byte: int) -> bool:
    return (byte >= _ZERO) & (byte <= _ZERO + 9)


@inline
def _digits(text: Text, first: int, before: int) -> tuple[int, int, int]:
    """A number with these digits after it, how many of them it had room for, and their end."""
    number, kept = before, 0
    for at in range(first, text.size):
        byte = text[np.uint64(at)]
        if not _is_digit(byte):
            return number, kept, at
        if number < _MOST_DIGITS:
            number = 10 * number + (byte - _ZERO)
            kept += 1
    return number, kept, text.size - 1


@inline
def _number(text: Text, start: int, powers: Matrix) -> tuple[float, int]:
    """Correctly rounded, with the place after it. Infinite if there is none, or it is in doubt."""
    minus = 1 if text[start] == _MINUS else 0
    whole, kept, middle = _digits(text, start + minus, 0)
    point = 1 if text[middle] == _POINT else 0
    digits, decimals, end = _digits(text, middle + point, whole)
    marked = 1 if text[end] | 32 == _E else 0
    falls = marked if text[end + marked] == _MINUS else 0
    signed = marked if text[end + marked] == _PLUS else falls
    stated, length, at = _digits(text, end + marked + signed, 0)
    power = middle - start - minus - kept - decimals + (1 - 2 * falls) * stated
    valid, sign = (end - start > minus + point) & (length >= marked), 1.0 - 2 * minus
    if not valid or abs(power) > _FARTHEST_POWER:
        return math.inf, at
    high, row = float(digits), power + _FARTHEST_POWER
    product, rest = two_product(high, powers[row, 0])
    rest += high * powers[row, 1] + float(digits - np.int64(high)) * powers[row, 0]
    doubt = product * 1e-30
    dropped = powers[row, 0] if digits >= _MOST_DIGITS else 0.0
    value = product + (rest - doubt)
    return (sign * value if value == product + (rest + doubt + dropped) else math.inf), at


@kernel
def _scan(text: Text, delimiter: int, plain: Bools, powers: Matrix, out: Matrix) -> int:
    """Fill a row of `out` for each column. It gives the number of rows, or -1 if it gives up."""
    at, row = 0, 0
    while at < text.size:
        if text[at] == _NEWLINE:
            at += 1
            continue
        line = at
        for column in range(plain.size):
            end = _NEWLINE if column == plain.size - 1 else delimiter
            if plain[column]:
                if text[at] == end:
                    value = math.nan
                elif text[at] == _N and text[at + 1] == _A:
                    value, at = math.nan, at + 2
                else:
                    value, at = _number(text, at, powers)
            else:
                quoted = 1 if text[at] == _QUOTE else 0
                first = at = at + quoted
                stop = _QUOTE if quoted else delimiter
                while text[at] != stop and text[at] != _NEWLINE and text[at] != _QUOTE:
                    at += 1
                if at - first >= _LONGEST_CELL or (quoted and (text[at] != _QUOTE or at == first)):
                    return -1
                if at > first and text[first] <= _SPACE and text[at - 1] <= _SPACE:
                    return -1  # the row may be blank
                value, at = float(first * _LONGEST_CELL + at - first), at + quoted
            if text[at] != end or value == math.inf:
                return -1
            out[column, row], at = value, at + 1
        row += at - line > plain.size  # a row of empty cells is a blank one
    return row


@kernel
def _number_cells(text: Text, cells: Floats, slots: Ints, firsts: Ints, out: Ints) -> int:
    """Number the distinct cells, by a hash table. It gives their count, or -1 if that is full."""
    count = 0
    for row in range(cells.size):
        cell = int(cells[row])
        start, length = cell // _LONGEST_CELL, cell % _LONGEST_CELL
        slot = length
        for i in range(length):
            slot = (slot * 1000003 + text[start + i]) & 0xFFFFFFFFFF
        for probe in range(1, 64):
            slot = ((slot * 4097 >> 9) + probe) & (slots.size - 1)
            if slots[slot] < 0:
                if count == firsts.size:
                    return -1
                slots[slot], firsts[count], count = count, cell, count + 1
            other = firsts[slots[slot]] // _LONGEST_CELL
            differs = firsts[slots[slot]] % _LONGEST_CELL - length
            for i in range(0 if differs else length):
                differs |= text[start + i] ^ text[other + i]
            if not differs:
                break
        else:
            return -1
        out[row] = slots[slot]
    return count


def _distinct(content: memoryview, cells: Floats) -> tuple[list[str], Ints]:
    slots, firsts, rows = (
        np.full(2**16, -1),
        np.empty(2**14, np.int64),
        np.empty(cells.size, np.int64),
    )
    meter.charge(20.0 * cells.size)
    if (count := _number_cells(np.frombuffer(content, np.uint8), cells, slots, firsts, rows)) < 0:
        firsts, rows, count = cells.astype(np.int64), np.arange(cells.size), cells.size
    words: list[str] = []
    for start in range(0, count, 2**14):
        meter.charge(300.0 * min(count, 2**14))
        places = (divmod(cell, _LONGEST_CELL) for cell in firsts[:count][start:][: 2**14].tolist())
        words += [str(content[first : first + length], "utf-8") for first, length in places]
    return words, rows


def scan(
    content: memoryview, rows: int, delimiter: str, plain: list[bool]
) -> list[Floats | TextCells] | None:
    """The columns of up to so many rows, which end in a newline. The `plain` ones are numbers."""
    meter.charge(3.0 * len(content))
    out, text = np.empty((len(plain), rows)), np.frombuffer(content, np.uint8)
    if (count := _scan(text, ord(delimiter), np.array(plain), _powers_of_ten(), out)) < 0:
        return None
    return [
        cells if is_plain else TextCells(count, partial(_distinct, content, cells))
        for cells, is_plain in zip(out[:, :count], plain, strict=True)
    ]
