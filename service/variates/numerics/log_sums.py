"""Many sums or integrals of positive terms at once, in logs, each with its own number of terms.

A parameter is a number, or an array with an entry for each sum. No result depends on the batch.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.core.arrays import SMALL_BLOCK, Floats, Ints, Parameter
from variates.core.meter import checkpoint

NEGLIGIBLE = 42.0
"""A term whose log is this far below the greatest does not change a sum."""

NODES = 32
"""In a panel. They integrate a smooth function whose log falls by up to twice `NEGLIGIBLE`."""

_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(NODES)
_PLACES, _LOG_WEIGHTS = (_PLACES + 1) / 2, np.log(_WEIGHTS / 2)


def _sum_piece(log_terms: Callable[..., Any], counts: Ints, parameters: list[Any]) -> Floats:
    starts = np.cumsum(counts) - counts
    theirs = (np.repeat(each, counts) if np.ndim(each) else each for each in parameters)
    terms = np.asarray(log_terms(np.arange(counts.sum()) - starts.repeat(counts), *theirs))
    greatest = np.maximum.reduceat(terms, starts, axis=-1)
    greatest[~np.isfinite(greatest)] = 0.0
    scaled = np.exp(terms - greatest.repeat(counts, axis=-1))
    return np.asarray(greatest + np.log(np.add.reduceat(scaled, starts, axis=-1)))


def log_sums(log_terms: Callable[..., Any], counts: Floats, *parameters: Parameter) -> Floats:
    """ln Σ exp(log_terms(k, *parameters)) over k below each count. It may give several rows."""
    whole = np.where((counts >= 1) & (counts < np.inf), counts, 1).astype(np.int64)
    spread: list[Any] = [np.broadcast_to(p, whole.shape) if np.ndim(p) else p for p in parameters]
    cuts = np.flatnonzero(np.diff(np.cumsum(whole) // SMALL_BLOCK)) + 1
    pieces = []
    for start, stop in zip([0, *cuts], [*cuts, whole.size], strict=True):
        checkpoint()
        theirs = [each[start:stop] if np.ndim(each) else each for each in spread]
        pieces.append(_sum_piece(log_terms, whole[start:stop], theirs))
    return np.concatenate(pieces, axis=-1)


def log_integrals(
    log_f: Callable[..., Floats], lengths: Floats, *parameters: Parameter, widest: float = math.inf
) -> Floats:
    """ln ∫ exp(log_f(t, *parameters)) dt from 0 to each length, by Gauss and Legendre's rule.

    The range is cut into equal panels that are no wider than `widest`.
    """

    def log_terms(k: Ints, width: Floats, *theirs: Parameter) -> Floats:
        panel, node = np.divmod(k, NODES)
        return np.asarray(log_f((panel + _PLACES[node]) * width, *theirs) + _LOG_WEIGHTS[node])

    panels = np.fmax(np.ceil(lengths / widest), 1.0)
    widths = lengths / panels
    return np.asarray(log_sums(log_terms, NODES * panels, widths, *parameters) + np.log(widths))
