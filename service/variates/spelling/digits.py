"""The shortest decimal text of floats, many at a time, exactly as orjson writes it.

A float is c 2^q. Times a power of ten it becomes n + f, where n has 15 or 16 digits and the floats
on either side are between 0.1 and 1 away. If n or n + 1 is within half of that gap, it is the
shortest text. Otherwise one more digit is needed, the nearest to 10 f. No step branches, so the
loop is vectorised. The few values that are too close to call are left to orjson.

Text is held in 64-bit words, with the first character in the lowest byte.
"""

from functools import cache

import numpy as np
import orjson

from variates.core.arrays import Floats, Ints, Matrix
from variates.jit.compiler import inline, interleaved, kernel
from variates.jit.intrinsics import from_bits, leading_zeros, multiply_add, to_bits

Null = tuple[int, int]

CELL, LONGEST = 4, 24
LENGTH_MASK, POWER_SHIFT, POWER_BIAS = 255, 8, 400

_TILE = 512
_TOO_CLOSE = 1e-12  # the arithmetic is right to 1e-15
_UNDECIDED = -1
_LOG_SHIFT = 324 * 2**20 - 1075 * 315653  # 315653 / 2^20 is near enough to log10(2)
_FRACTION = 2**52 - 1
_LEAST_PLAIN_POWER, _GREATEST_PLAIN_POWER = -5, 15


def word_of(text: bytes) -> int:
    return int.from_bytes(text, "little")


_ZEROS, _POINTS = word_of(b"0" * 8), word_of(b"." * 8)
_POSITIVE_LEAD, _NEGATIVE_LEAD = word_of(b"0.00000"), word_of(b"-0.0000")


@cache
def _scales() -> Matrix:
    """For each exponent field, the 2^q / 10^k that is in [0.1, 1), as a sum of two floats."""
    scales = np.zeros((2048, 2))
    for field in range(1, 2047):
        q = field - 1075
        k = ((q * 315653) >> 20) + 1
        scaled = (10 ** max(-k, 0) << max(q + 120, 0)) // (10 ** max(k, 0) << max(-q - 120, 0))
        scales[field] = float(scaled), float(scaled - int(float(scaled)))
    return scales * 2.0**-120


@inline
def _decimal(bits: int, high: float, low: float) -> tuple[float, float, bool]:
    """n or n + 1, the further digit or 0, and whether both are certain."""
    c = from_bits((bits & _FRACTION) | (1075 << 52))
    product = c * high
    n = np.floor(product)
    f = (product - n) + multiply_add(c, low, multiply_add(c, high, -product))
    carry = np.floor(f)
    f -= carry
    distance, reach, digit = min(f, 1.0 - f), 0.5 * high, np.floor(10.0 * f + 0.5)
    short = distance < reach
    sure = (abs(distance - reach) > _TOO_CLOSE) & (
        short | (abs(10.0 * f - digit) < 0.5 - _TOO_CLOSE)
    )
    # Below a power of two, floats are twice as dense.
    sure &= ((bits & _FRACTION) != 0) | (distance < 0.5 * reach - _TOO_CLOSE)
    return n + (carry + (1.0 if short & (f > 0.5) else 0.0)), 0.0 if short else digit, sure


@inline
def _down(word: int, bits: int) -> int:
    """A shift that ignores the sign, as AVX2 has no other for 64-bit words."""
    return np.int64(np.uint64(word) >> np.uint64(bits))  # type: ignore[return-value]


@inline
def _integer(whole: float) -> int:
    return to_bits(whole + 2.0**52) & (2**27 - 1)  # type: ignore[no-any-return]


@inline
def _eight_digits(whole: float) -> int:
    """A digit in each byte. The number is halved three times, with all the parts in one word."""
    number = _integer(whole)
    upper = (number * 109951163) >> 40
    fours = upper | ((number - upper * 10000) << 32)
    upper = ((fours * 10486) >> 20) & 0x7F0000007F
    twos = (fours << 16) - upper * (100 * 2**16 - 1)
    upper = ((twos * 103) >> 10) & 0x000F000F000F000F
    return (twos << 8) - upper * (10 * 2**8 - 1)


@inline
def _first_bytes(count: int) -> int:
    return (((1 << (8 * count)) - 1) if np.uint64(count) < 8 else 0) | (-1 if count >= 8 else 0)


@inline
def _with_point(word: int, before: int, place: int) -> int:
    """A word of some text, once a point is put `place` bytes from the word's start."""
    kept, through = _first_bytes(place), _first_bytes(place + 1)
    return (
        (word & kept)
        | (_POINTS & (kept ^ through))
        | (((word << 8) | _down(before, 56)) & ~through)
    )


@inline
def _text(x: float, n: float, digit: float, whole: bool) -> tuple[int, int, int, int]:
    upper = np.floor(n * 1e-8)
    upper -= 1.0 if upper * 1e8 > n else 0.0
    a, b, c = _eight_digits(upper), _eight_digits(n - upper * 1e8), _integer(digit)
    fifteen = upper < 1e7
    a = _down(a, 8) | (b << 56) if fifteen else a
    b = _down(b, 8) | (c << 56) if fifteen else b
    c = 0 if fifteen else c
    power = _down((_down(to_bits(x), 52) & 2047) * 315653 + _LOG_SHIFT, 20) - (
        309 if fifteen else 308
    )
    power = 0 if x == 0.0 else power
    digits = 17 if c else (16 if b else 8) - (leading_zeros(b if b else a) >> 3)

    plain = (power >= _LEAST_PLAIN_POWER) & (power <= _GREATEST_PLAIN_POWER)
    small = plain & (power < 0)
    negative = (to_bits(x) < 0) & ~(whole & (x == 0.0))
    place = LONGEST if small else (power + 1 if plain else 1)
    a, b, c = a + _ZEROS, b + _ZEROS, c + _ZEROS
    a, b, c = _with_point(a, 0, place), _with_point(b, a, place - 8), _with_point(c, b, place - 16)
    length = max(digits, place + 1) + 1 if plain else digits + (digits > 1)
    length = digits if small else (place if whole else length)

    lead = negative + (1 - power if small else 0)
    opening, shift = (_NEGATIVE_LEAD if negative else _POSITIVE_LEAD), 8 * lead
    return (
        (a << shift) | (opening & ((1 << shift) - 1)),
        (b << shift) | _down(_down(a, 8), 56 - shift),
        (c << shift) | _down(_down(b, 8), 56 - shift),
        (lead + length) | (0 if plain else (power + POWER_BIAS) << POWER_SHIFT),
    )


@inline
def _store(cells: Ints, number: int, words: tuple[int, int, int, int]) -> None:
    for j in range(CELL):
        cells[np.uint64(CELL * number + j)] = words[j]


@interleaved
@kernel
def _spell_floats(values: Floats, whole: bool, null: Null, scales: Matrix, cells: Ints) -> int:
    highs, lows, digits = np.empty(_TILE), np.empty(_TILE), np.empty(_TILE)
    undecided = 0
    for start in range(0, values.size, _TILE):
        tile, out = values[start : start + _TILE], cells[CELL * start :]
        for i in range(tile.size):  # apart, as a look-up would hold the other loops back
            field = np.uint64((to_bits(tile[i]) >> 52) & 2047)
            highs[i], lows[i] = scales[field, 0], scales[field, 1]
        for i in range(tile.size):
            highs[i], digits[i], sure = _decimal(to_bits(tile[i]), highs[i], lows[i])
            sure |= (tile[i] == 0.0) | (tile[i] != tile[i])
            lows[i] = 1.0 if sure else 0.0
            undecided += not sure
        for i in range(tile.size):
            a, b, c, size = _text(tile[i], highs[i], digits[i], whole)
            missing = tile[i] != tile[i]
            size = null[1] if missing else (size if lows[i] else _UNDECIDED)
            _store(out, i, (null[0] if missing else a, b, c, size))
    return undecided


@kernel
def _spell_counts(values: Floats, cells: Ints) -> bool:
    """Whole numbers from 0 to 10^8 - 1, which fit in one word. Says whether they all were."""
    others = 0
    for i in range(values.size):
        others += not (values[i] >= 0.0) & (values[i] < 1e8)
        word = _eight_digits(values[i])
        zeros = 0
        for power in (1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7):
            zeros += values[i] < power
        _store(cells, i, (_down(word + _ZEROS, 8 * zeros), word, word, 8 - zeros))
    return others == 0


def spell(values: Floats, whole: bool, null: bytes, cells: Ints) -> None:
    """Write a cell for each value: three words of text, and then its length and any power of ten.

    NaN is written as `null`, of eight bytes at most.
    """
    if whole and _spell_counts(values, cells):
        return
    if _spell_floats(values, whole, (word_of(null), len(null)), _scales(), cells):
        table = cells.reshape(-1, CELL)[: values.size]
        at = np.flatnonzero(table[:, 3] == _UNDECIDED)
        text = orjson.dumps(values[at], option=orjson.OPT_SERIALIZE_NUMPY)
        texts = np.array(text[1:-1].split(b","), f"S{LONGEST}")
        table[at, :3] = texts.view(np.int64).reshape(-1, 3)
        table[at, 3] = np.strings.str_len(texts) - len(".0") * whole
