"""Acceptance-rejection on whole blocks: try every address, gather the rejects, try again."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Floats, Ints, Matrix
from variates.core.errors import LimitError
from variates.jit.compiler import kernel
from variates.streams.source import Source

Attempt = Callable[..., None]
"""Takes `(source, out, *parameters)`, and writes an accepted value or NaN for each address."""

MAX_TRIALS = 1e7
"""The most expected trials a draw for which the hard stop fits in a child's 31-bit number."""

_PATIENCE = 100  # a sound sampler outlasts 100 times its expected trials with probability e^-100
_SMALLEST_BATCH = 256  # fewer attempts than this cost no less, as Python's overhead dominates


def check_acceptance(rate: float, remedy: str, *path: str | int, bound: str = "") -> None:
    """Refuse a loop that could not finish. `bound` is "under " if the rate is only bounded."""
    if bound or not rate * MAX_TRIALS >= 1:
        raise LimitError(
            f"the acceptance rate is {bound}{rate:.3g}, too low for the limit of "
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


def fill_by_rejection(
    source: Source, out: Floats, attempt: Attempt, trials: float, *parameters: Floats
) -> None:
    """Fill `out` with each address's first accepted attempt; attempt n uses its child n.

    `trials` is the expected number of attempts a draw, or a bound on it. It sets the size of the
    batches and the hard stop, and has no effect on the values. Each of `parameters` has an entry
    for every address, or one for all.
    """
    attempt(source.children(0, 1), out, *parameters)
    pending = np.empty(out.size, np.int64)
    pending = pending[: _find_rejected(out, pending)]
    made = 1
    while pending.size:
        if made > _PATIENCE * trials:
            raise LimitError(
                f"rejection accepted nothing in {made:,} attempts, where {trials:.3g} were "
                "expected; choose another method"
            )
        wanted = max(_SMALLEST_BATCH // pending.size, int(trials))
        width = max(1, min(wanted, SMALL_BLOCK // pending.size))
        attempts = np.empty((pending.size, width))
        theirs = (each if each.size == 1 else each[pending].repeat(width) for each in parameters)
        attempt(source.take(pending).children(made, width), attempts.reshape(-1), *theirs)
        pending = pending[: _keep_first_accepted(attempts, pending, out)]
        made += width


def draw_by_rejection(
    source: Source, attempt: Attempt, trials: float, *parameters: Floats
) -> Floats:
    out = np.empty(source.size)
    fill_by_rejection(source, out, attempt, trials, *parameters)
    return out


def two_uniforms(judge: Callable[..., None], *constants: float) -> Attempt:
    """The attempt in which `judge(u, v, *constants, *parameters)` overwrites u with the outcome."""

    def attempt(source: Source, out: Floats, *parameters: Floats) -> None:
        source.fill(out)
        judge(out, source.uniforms(1), *constants, *parameters)

    return attempt
