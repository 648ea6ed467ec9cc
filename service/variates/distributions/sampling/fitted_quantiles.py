"""The tables of `fast_inversion`, which are kept between requests."""

from variates.core.arrays import Floats
from variates.distributions.base import Distribution
from variates.numerics.quantile_table import QuantileTable, fit_quantiles
from variates.numerics.tails import Tails
from variates.specs.preparation import Preparation
from variates.specs.shelves import Shelf

_COST_OF_A_ROUND = 2e5  # the array steps around each call of the cdf
_TABLES: Shelf[QuantileTable | None] = Shelf(32)


def fitted_quantiles(law: Distribution, preparation: Preparation) -> QuantileTable | None:
    """None if no table fits."""

    def tails(x: Floats) -> Tails:
        preparation.charge(x.size * law.tails_cost + _COST_OF_A_ROUND)
        return law.tails(x)

    preparation.charge(law.cdf_setup_cost)
    table = _TABLES.get(
        law, preparation, lambda: fit_quantiles(tails, law.support(), law.cdf_errors)
    )
    preparation.reserve(table.size if table else 0)
    return table


def forget_tables() -> None:
    _TABLES.clear()
