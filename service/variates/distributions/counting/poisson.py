"""The Poisson law."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Floats, Ints, Matrix
from variates.distributions.base import Moments
from variates.distributions.counting.panjer import Panjer
from variates.distributions.sampling import transformed_rejection
from variates.distributions.sampling.convolution import MOST_TERMS
from variates.distributions.sampling.standard_normal import normals
from variates.jit.compiler import kernel
from variates.jit.elementwise import elementwise
from variates.numerics import incomplete
from variates.numerics.maths import log
from variates.numerics.maths.gamma import log_poisson_mass
from variates.numerics.tails import Tails
from variates.specs.constraints import Rule, for_method
from variates.specs.fields import real
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.spec import method
from variates.streams.rejection import fill_by_rejection, two_uniforms
from variates.streams.source import Source

LARGEST_MEAN = 1e15


@kernel
def _multiply_on(logs: Matrix, rows: Ints, room: Floats, counts: Floats) -> None:
    """`room` is the log of each running product over exp(-mean)."""
    for i in range(rows.size):
        left, count = room[rows[i]], 0
        for j in range(logs.shape[1]):
            left += logs[i, j]
            count += left >= 0.0
        room[rows[i]] = left
        counts[rows[i]] += count


@elementwise
def _try_atkinson(u: float, v: float, mean: float) -> float:
    b, whole = math.pi / math.sqrt(3.0 * mean), np.floor(mean)
    k = whole + np.floor((mean - whole) + 0.5 - log((1.0 - u) / u) / b)
    # a - bY is ln((1 - U) / U), which turns the test's left side into ln(V U (1 - U)).
    height, log_scale = log(v * u * (1.0 - u)), log((0.767 - 3.36 / mean) / b)
    return k if k >= 0 and height <= log_scale + log_poisson_mass(k, mean, log(mean)) else math.nan


def _mean_for(name: str, least: float, most: float = LARGEST_MEAN) -> Rule:
    needs = f"needs a mean from {least:g} to the limit of {most:g}; use the default method"
    return for_method(name, lambda law: (least <= law.mean) & (law.mean <= most), needs)


class Poisson(Panjer):
    """The number of independent events in a window.

    P(k) = mean^k exp(-mean) / k!, for means from 0 to 1e15.
    """

    type: Literal["poisson"] = "poisson"
    mean: Annotated[float, real(ge=0, le=LARGEST_MEAN)]
    """The mean, which is also the variance."""

    listing = Listing(
        LawGroup.COUNTS, scipy="poisson(mean)", numpy="poisson(mean)", r="rpois(n, mean)"
    )
    examples = [
        Example("A small mean", {"mean": 3.5}),
        Example("A mean of a million", {"mean": 1e6}),
    ]
    fixed_under = {"product": ("mean",)}
    rules = (
        for_method(
            "transformed_rejection",
            lambda law: law.varies or law.mean >= transformed_rejection.LEAST_MEAN,
            f"needs a mean from {transformed_rejection.LEAST_MEAN:g}; use the default method",
        ),
        _mean_for("product", 0, MOST_TERMS),
        _mean_for("atkinson", 20),
        _mean_for("normal_approximation", 20),
    )

    def choose_method(self) -> str:
        return "inversion" if self.has_short_table else "transformed_rejection"

    @method("transformed_rejection", cost=transformed_rejection.COST)
    def _by_transformed_rejection(self, source: Source, out: Floats) -> None:
        """Hörmann's PTRS, in O(1), for means from 10. The default where a table would be long.

        It is also the default for a mean that varies, and then searches the cdf below 10.
        """
        out[:] = transformed_rejection.poissons(source, self.mean)

    @method("product", cost=lambda law: law.mean + 1)
    def _by_product(self, source: Source, out: Floats) -> None:
        """Count the uniforms whose running product stays at or above exp(-mean), in logs."""
        out[:] = 0.0
        room, rows, used = np.full(source.size, self.mean), np.arange(source.size), 0
        while rows.size:
            wanted = int(max(self.mean - used, 0) + math.sqrt(self.mean)) + 2
            width = min(wanted, max(1, 2 * BLOCK_SIZE // rows.size))
            logs = source.take(rows).uniform_rows(width, used)
            log.in_place(logs)
            _multiply_on(logs, rows, room, out)
            rows, used = rows[room[rows] >= 0], used + width

    @method("atkinson", cost=transformed_rejection.COST)
    def _by_atkinson(self, source: Source, out: Floats) -> None:
        """Rejection from a logistic law, for means from 20; 1 / (0.767 - 3.36 / mean) trials."""
        fill_by_rejection(source, out, two_uniforms(_try_atkinson.in_place), 1.7, self.mean)

    @method("normal_approximation", cost=transformed_rejection.COST, exact=False)
    def _by_normal_approximation(self, source: Source, out: Floats) -> None:
        """max(0, floor(mean + Z sqrt(mean) + ½)), for means from 20. It lacks the skew."""
        whole, rest = divmod(self.mean, 1.0)
        offsets = np.floor(normals(source) * np.sqrt(self.mean) + (rest + 0.5))
        out[:] = np.maximum(whole + offsets, 0.0)

    @property
    def tails_cost(self) -> float:
        return incomplete.COST

    def moments(self) -> Moments:
        return Moments(self.mean, self.mean)

    def support(self) -> tuple[Any, Any]:
        return 0.0, np.where(self.mean, math.inf, 0.0)[()]

    def log_mass(self, k: Floats) -> Floats:
        return incomplete.log_poisson_masses(k, self.mean)

    def tails_at(self, k: Floats) -> Tails:
        return incomplete.gamma_tails(k + 1, self.mean).mirrored()
