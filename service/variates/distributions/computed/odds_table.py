"""A costly cdf, kept as piecewise series for its log-odds."""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Floats
from variates.distributions.computed.budget import ERROR, REACH
from variates.numerics import panels
from variates.numerics.ranks import rank_of, split_ranges
from variates.numerics.tails import Tails

_ABSOLUTE, _RELATIVE = 4e-12, 4e-8
COST = 150.0
"""The work of `tails` at one x."""


class OddsTable:
    """Good to about 1e-11, and to 1e-7 of the nearer tail. It is 0 and 1 outside its edges."""

    def __init__(self, tails: Callable[[Floats], Tails], edges: Floats) -> None:
        left, right = edges[:-1], edges[1:]
        lefts, pieces = [], []
        while left.size:
            x = panels.nodes(left, right)
            odds = np.clip(tails(x.ravel()).odds, -REACH, REACH).reshape(x.shape)
            single = rank_of(left) + 1 >= rank_of(right)
            nearer = np.exp(np.minimum(0.0, np.minimum(odds[-1], -odds[0])))
            terms = panels.series(np.where(single | (nearer < ERROR), odds[0], odds))
            # The nodes are rounded to floats. The median slope is not swayed by a jump.
            slopes = np.median(np.nan_to_num(np.diff(odds, axis=0) / np.diff(x, axis=0)), axis=0)
            rounding = np.abs(slopes * np.spacing(np.abs(x).max(axis=0)))
            allowed = np.minimum(_ABSOLUTE / nearer, _RELATIVE) + ERROR / nearer + 2 * rounding
            good = panels.roughness(terms) <= allowed
            lefts.append(left[good])
            pieces.append(terms[:, good])
            left, right = split_ranges(left[~good], right[~good])
        order = np.argsort(np.concatenate(lefts))
        self._edges = np.append(np.concatenate(lefts)[order], edges[-1])
        self._terms = np.concatenate(pieces, axis=1)[:, order]

    def tails(self, x: Floats) -> Tails:
        edges = self._edges
        cell = np.clip(np.searchsorted(edges, x, side="right"), 1, edges.size - 1) - 1
        share = np.clip((x - edges[cell]) / (edges[cell + 1] - edges[cell]), 0.0, 1.0)
        odds = panels.evaluate(self._terms[:, cell], share)
        return Tails.of_odds(odds).limited(x < edges[0], x >= edges[-1])
