"""Acceptance-rejection on whole blocks: try every address, gather the rejects, try again."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Bools, Floats, Ints, Matrix, Parameter
from variates.core.errors import LimitError
from variates.jit.compiler import kernel
from variates.streams.source import Source

Attempt = Callable[..., None]
"""Takes `(source, out, *parameters)`, and writes an accepted value or NaN for each address."""

MAX_TRIALS = 1e7
"""The most expected trials a draw for which the hard stop fits in a child's 31-bit number."""

_PATIENCE = 100  # a sound sampler outlasts 100 times its expected trials with probability e^-100
_MOST_ATTEMPTS_FOR_A_ROW = 10**6
_SMALLEST_BATCH = 256  # fewer attempts than this cost no less, as Python's overhead dominates


def check_acceptance(rate: float, remedy: str, *path: str | int) -> None:
    """Refuse a loop that could not finish."""
    if not rate * MAX_TRIALS >= 1:
        raise LimitError(
            f"the acceptance rate is {rate:.3g}, too low for the limit of "
            f"{MAX_TRIALS:,.0f} trials a draw; {remedy}",
            *path,
        )


@kernel
def _find_rejected(values: Floats, places: Ints) -> int:
    found = np.uint64(0)
    for i in range(values.size):
        places[found] = i
        found += np.uint64(np.isnan(values[i]))
    return int(found)


@kernel
def _keep_first_accepted(attempts: Matrix, pending: Ints, out: Floats) -> int:
    """Store each row's first accepted value, and move the rows without one to the front."""
    left = 0
    for row in range(pending.size):
        value = attempts[row, 0]
        for column in range(1, attempts.shape[1]):
            value = attempts[row, column] if np.isnan(value) else value
        out[pending[row]] = value
        pending[left] = pending[row]
        left += np.isnan(value)
    return left


def _try_again(
    source: Source,
    out: Floats,
    attempt: Attempt,
    pending: Ints,
    span: tuple[int, int],
    parameters: tuple[Parameter, ...],
) -> Ints:
    """Make a span of attempts at each pending address, and return those that are still pending."""
    attempts = np.empty((pending.size, width := span[1]))
    owners = pending if width == 1 else pending.repeat(width)
    theirs = (p if np.size(p) == 1 else np.take(p, owners) for p in parameters)
    attempt(source.take(pending).children(*span), attempts.reshape(-1), *theirs)
    if isinstance(attempt, _Numbering):
        attempts += span[0] + np.arange(width)
    return pending[: _keep_first_accepted(attempts, pending, out)]


def _follow_to_the_end(
    source: Source, out: Floats, attempt: Attempt, row: Ints, parameters: tuple[Parameter, ...]
) -> None:
    """Try one row alone, so that a hopeless one is refused before its whole block is tried."""
    made = 1
    while _try_again(source, out, attempt, row.copy(), (made, min(made, 2**15)), parameters).size:
        if (made := made + min(made, 2**15)) > _MOST_ATTEMPTS_FOR_A_ROW:
            place = source.rows.place(int(row[0])) if source.rows else "an item"
            raise LimitError(
                f"for {place}, nothing was accepted in the limit of "
                f"{_MOST_ATTEMPTS_FOR_A_ROW:,} attempts; make acceptance likelier"
            )


def fill_by_rejection(
    source: Source, out: Floats, attempt: Attempt, trials: float | None, *parameters: Parameter
) -> None:
    """Fill `out` with each address's first accepted attempt; attempt n uses its child n.

    `trials` is the expected number of attempts a draw or a bound on it, or None if it differs from
    row to row. It sets the size of the batches and the hard stop, and has no effect on the values.
    Each of `parameters` has an entry for every address, or one for all.
    """
    attempt(source.children(0, 1), out, *parameters)
    pending = np.empty(out.size, np.int64)
    pending = pending[: _find_rejected(out, pending)]
    made = 1
    while pending.size:
        if trials is None and made >= _SMALLEST_BATCH:
            _follow_to_the_end(source, out, attempt, pending[:1], parameters)
            if not (pending := pending[1:]).size:
                break
        if trials and made > _PATIENCE * trials:
            raise LimitError(
                f"rejection accepted nothing in {made:,} attempts, where {trials:.3g} were "
                "expected; choose another method"
            )
        wanted = max(_SMALLEST_BATCH // pending.size, int(trials or made))
        width = max(1, min(wanted, SMALL_BLOCK // pending.size))
        pending = _try_again(source, out, attempt, pending, (made, width), parameters)
        made += width


def draw_by_rejection(
    source: Source, attempt: Attempt, trials: float, *parameters: Parameter
) -> Floats:
    out = np.empty(source.size)
    fill_by_rejection(source, out, attempt, trials, *parameters)
    return out


@dataclass(frozen=True)
class _Numbering:
    """An attempt whose accepted value is its own number."""

    holds: Callable[[Source], Bools]

    def __call__(self, source: Source, out: Floats) -> None:
        out[:] = np.where(self.holds(source), 0.0, np.nan)


def first_accepted(source: Source, holds: Callable[[Source], Bools], trials: float | None) -> Ints:
    """For each address, the number of the first child for which a test holds."""
    fill_by_rejection(source, numbers := np.empty(source.size), _Numbering(holds), trials)
    return numbers.astype(np.int64)


def two_uniforms(judge: Callable[..., None]) -> Attempt:
    """The attempt in which `judge(u, v, *parameters)` overwrites u with the outcome."""

    def attempt(source: Source, out: Floats, *parameters: Parameter) -> None:
        source.fill(out)
        judge(out, source.uniforms(1), *parameters)

    return attempt
