"""The Cramér-Lundberg model of an insurer's reserve."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix, Parameter
from variates.core.block import Block, Layout
from variates.core.domain import INTEGER, REAL, REAL_OR_NULL
from variates.distributions import Exponential
from variates.distributions.base import AnyDistribution
from variates.distributions.parameters.slots import require_scalar
from variates.jit.compiler import kernel
from variates.numerics.units import NO_UNIT, Unit, add
from variates.processes.arrivals.events import at_each_event
from variates.processes.arrivals.windowed import TOO_MANY_EVENTS
from variates.processes.by_row import by_path, stated_numbers
from variates.processes.models.driven import Driven
from variates.processes.slots import Amount, amount_of, draw_points
from variates.processes.ties import unit_of
from variates.specs.fields import NonNegative
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source


@kernel
def _pay_claims(
    terms: Matrix,
    unit: Unit,
    claims: tuple[Ints, Floats, Floats],
    offsets: Ints,
    series: Matrix,
    outcomes: Matrix,
) -> None:
    (starts, times, sizes), t, x = claims, series[0], series[1]
    at = 0
    for path in range(starts.size - 1):
        reserve, premium_rate, horizon = terms[path, 0], terms[path, 1], terms[path, 2]
        t[at], x[at], paid, ruined = 0.0, reserve, 0.0, False
        for i in range(starts[path], starts[path + 1]):
            at, paid = at + 1, add(paid, sizes[i], unit)
            t[at], x[at] = times[i], add(reserve + premium_rate * times[i], -paid, unit)
            if x[at] <= 0.0:
                ruined = True
                break
        outcomes[0, path] = ruined
        outcomes[1, path] = t[at] if ruined else math.nan
        outcomes[2, path] = abs(x[at]) if ruined else math.nan
        if not ruined:
            at += 1
            t[at], x[at] = horizon, add(reserve + premium_rate * horizon, -paid, unit)
        at += 1
        offsets[path + 1] = at


class InsuranceRisk(Driven):
    """An insurer's reserve, which rises with premiums and falls at Poisson claims.

    x(t) = reserve + premium_rate t - the claims so far. Ruin is a reserve at or below 0 just after
    a claim, and ends the path.
    """

    type: Literal["insurance_risk"] = "insurance_risk"
    reserve: NonNegative
    """The reserve at time 0."""
    premium_rate: NonNegative
    """The income per unit of time."""
    claim: AnyDistribution
    """The law of each claim. Up to 1% of it may be negative, and is drawn again."""

    series = {
        "t": "0, the time of each claim and, without ruin, the horizon.",
        "x": "The reserve just after that time.",
    }
    outcomes = {
        "ruined": "1 if ruin came by the horizon, and otherwise 0.",
        "ruin_time": "The time of ruin, or null.",
        "deficit": "How far below 0 the reserve fell at ruin, or null.",
    }
    waiting_times = ("ruin_time",)
    varying = ("rate", "horizon", "reserve", "premium_rate")
    kept_with_paths = ("horizon", "premium_rate")
    listing = Listing(ProcessGroup.OPERATIONS)
    examples = [
        {
            "reserve": 3,
            "premium_rate": 1.2,
            "rate": 1,
            "claim": {"type": "exponential"},
            "horizon": 30,
        }
    ]

    def check(self) -> None:
        require_scalar(self.claim, "claim")

    @table
    def _claims(self, preparation: Preparation) -> Amount:
        return amount_of(self.claim, preparation, "claim")

    @property
    def layout(self) -> Layout:
        outcomes = {"ruined": INTEGER, "ruin_time": REAL_OR_NULL, "deficit": REAL_OR_NULL}
        return Layout({"t": REAL, "x": REAL}, outcomes)

    def slope(self, name: str, block: Block) -> Parameter:
        return at_each_event(self.premium_rate, block.offsets)

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        """Ultimate ruin is certain without a positive loading, and known for exponential claims."""
        mean, loading, ruin = (
            self._claims(preparation).moments(preparation).mean,
            math.nan,
            math.nan,
        )
        if isinstance(self.rate, float):
            load = np.float64(self.rate * mean) / self.premium_rate
            loading = 1 / load - 1
            if not self.rate or load >= 1:
                ruin = float(self.rate > 0)
            elif isinstance(self.claim, Exponential) or not self.reserve:
                ruin = load * np.exp(-(1 - load) * self.reserve / mean)
        return {
            "expected_count": self._arrivals(preparation).exact_total,
            "slope": self.premium_rate,
            "safety_loading": loading,
            "ultimate_ruin_probability": ruin,
        }

    @prepared_method("event_loop")
    def _by_event_loop(self, preparation: Preparation) -> BlockSampler:
        """Pay the claims in turn."""
        arrivals, limits = self._arrivals(preparation), preparation.limits
        preparation.make_room(arrivals.longest + 2, TOO_MANY_EVENTS, "horizon")
        points, levels = arrivals.expected + 2, stated_numbers(self.stated.reserve)
        # With premiums, the reserve at a claim has a density, and is never exactly 0.
        unit = NO_UNIT if self.stated.premium_rate else unit_of(self.claim, levels=levels)
        claims = self._claims(preparation)
        draw_claims = claims.drawing_in(unit)

        def draw(source: Source) -> Block:
            starts, times = arrivals.draw(source.role("arrivals"), limits)
            sizes = draw_points(draw_claims, source.role("claim"), starts)
            offsets, series = np.zeros_like(starts), np.empty((2, times.size + 2 * source.size))
            outcomes = np.empty((3, source.size))
            terms = by_path(source.size, self.reserve, self.premium_rate, self.horizon)
            _pay_claims(terms, unit, (starts, times, sizes), offsets, series, outcomes)
            return self.layout.block(offsets, series, outcomes)

        return self.paths(draw, arrivals.cost + points * (claims.cost + 3), points)
