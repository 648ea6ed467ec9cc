"""The base of counting laws whose cdf is a sum or an integral, with no closed form."""

from abc import abstractmethod

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats, Matrix
from variates.core.memo import memoized
from variates.distributions.counting.tabulated import Tabulated
from variates.numerics.tails import Tails

_LOOK_UP_COST = 100.0
_POINTS_AT_ONCE = 2048  # each takes some dozens of terms, which should stay in cache


class Summed(Tabulated):
    """Where a table is short, the cdf is read from its running sums."""

    @abstractmethod
    def sum_tails(self, k: Floats) -> Tails:
        """`tails_at`, with no table."""

    @property
    @abstractmethod
    def sum_cost(self) -> float:
        """The work of that at one point, in uniforms that would take as long."""

    @property
    def tails_cost(self) -> float:
        return _LOOK_UP_COST if self.has_short_table else self.sum_cost

    def _in_pieces(self, k: Floats) -> Matrix:
        logs = np.empty((2, k.size))
        for start in range(0, k.size, _POINTS_AT_ONCE):
            at = np.arange(start, min(start + _POINTS_AT_ONCE, k.size))
            logs[:, at] = self.take(at).sum_tails(k[at])
        return logs

    @memoized
    def _running_sums(self) -> Matrix:
        """The logs of both tails at each value of the table, each summed from its own end."""
        meter.charge(self.mass_cost * self._length)
        (first, last), (low, high) = self._range, self.support()
        masses = self.log_mass(self._values)
        below = self.sum_tails(np.full(1, first - 1.0)).lower[0] if first > low else -np.inf
        above = self.sum_tails(np.full(1, float(last))).upper[0] if last < high else -np.inf
        lower = np.logaddexp.accumulate(np.append(below, masses))[1:]
        upper = np.logaddexp.accumulate(np.append(above, masses[:0:-1]))[::-1]
        return np.array(Tails.of_smaller(lower, upper))

    def tails_at(self, k: Floats) -> Tails:
        if self.per_row:
            return Tails(*self._in_pieces(np.broadcast_to(k, max(k.size, self.row_count))))
        logs, outside = np.empty((2, k.size)), np.ones(k.size, np.bool_)
        if self.has_short_table:
            outside = ~((k >= self._range[0]) & (k <= self._range[1]))
            places = np.where(outside, 0, k - self._range[0]).astype(np.int64)
            logs = self._running_sums.take(places, axis=1)
        distinct, places = np.unique(k[outside], return_inverse=True)
        if self.has_short_table:  # `tails_cost` has not counted these
            meter.charge(self.sum_cost * distinct.size)
        logs[:, outside] = self._in_pieces(distinct)[:, places]
        return Tails(*logs)
