"""The tables of `fast_inversion`, which are kept between requests."""

import hashlib
from functools import lru_cache
from typing import NamedTuple

from variates.core.arrays import Floats
from variates.distributions.base import Distribution
from variates.numerics.quantile_table import QuantileTable, fit_quantiles
from variates.numerics.tails import Tails
from variates.specs.preparation import Preparation

_COST_OF_A_ROUND = 2e5  # the array steps around each call of the cdf


class _Fitted(NamedTuple):
    table: QuantileTable | None
    cost: float


@lru_cache(maxsize=32)
def _shelf(_digest: bytes) -> list[_Fitted]:
    """Where a law's table goes. Fitting may give up the request's turn, so it takes no lock."""
    return []


def fitted_quantiles(law: Distribution, preparation: Preparation) -> QuantileTable | None:
    """None if no table fits. A kept one counts against the limits as a new one would."""
    preparation.charge(law.cdf_setup_cost)
    if shelf := _shelf(hashlib.sha256(repr(law).encode()).digest()):
        preparation.charge(shelf[0].cost)
    else:
        before = preparation.cost

        def tails(x: Floats) -> Tails:
            preparation.charge(x.size * law.tails_cost + _COST_OF_A_ROUND)
            return law.tails(x)

        table = fit_quantiles(tails, law.support(), law.cdf_errors)
        shelf.append(_Fitted(table, preparation.cost - before))
    table = shelf[0].table
    preparation.reserve(table.size if table else 0)
    return table


def forget_tables() -> None:
    _shelf.cache_clear()
