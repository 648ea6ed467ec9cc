"""European options, priced by simulation beside the Black-Scholes formula."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, cast

from variates.core.errors import Fault, SpecError
from variates.core.limits import Limits
from variates.numerics.maths import exp, log
from variates.results.replies import Estimate, Estimates, OptionPrice
from variates.specs.fields import NAME, NonNegative, Positive, Real
from variates.studies.estimator import EstimateRun, Estimator
from variates.studies.requests import EstimateRequest, SummaryRequest
from variates.studies.study import Runner, Study

_LARGEST_EXPONENT = 100.0
_PRICES = 1e-50, 1e50  # with the exponents bounded too, no payoff's square leaves the floats
_CALL = {"kind": "call", "spot": 100, "strike": 105, "rate": 0.05, "volatility": 0.2, "expiry": 1}


def _normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2))


def _about_the_payoff(fault: Fault) -> Fault:
    """An option's request has no measure to point at."""
    return Fault((), f"the payoff: {fault.detail}") if fault.path[:1] == ("measures",) else fault


class OptionRequest(SummaryRequest):
    """A European option on an asset that follows geometric Brownian motion."""

    kind: Annotated[Literal["call", "put"], NAME]
    """Whether it is the right to buy or to sell."""
    spot: Positive
    """The asset's price now."""
    strike: NonNegative
    """The price at which the option can be exercised."""
    rate: Real
    """The risk-free rate, continuously compounded: 0.05 for 5%."""
    volatility: NonNegative
    """The standard deviation of the log price over one unit of time: 0.2 for 20%."""
    expiry: NonNegative
    """The time until exercise, in the unit of the rate."""

    def check(self) -> None:
        super().check()
        for name in ("spot", "strike"):
            if (price := getattr(self, name)) and not _PRICES[0] <= price <= _PRICES[1]:
                raise SpecError(f"must be from {_PRICES[0]:g} to {_PRICES[1]:g}; rescale it", name)
        sizes = {"rate": abs(self.rate), "volatility": self.volatility * self.volatility / 2}
        for name, size in sizes.items():
            if not size * self.expiry <= _LARGEST_EXPONENT:
                detail = f"moves the price by a factor of exp({size * self.expiry:.3g}), over the"
                raise SpecError(f"{detail} limit of exp(100); give a fraction, such as 0.2", name)

    @property
    def _discount(self) -> float:
        return exp(-self.rate * self.expiry)

    def as_estimate(self) -> EstimateRequest:
        motion = {"initial": self.spot, "drift": self.rate, "volatility": self.volatility}
        gain = f"last(x) - {self.strike!r}" if self.kind == "call" else f"{self.strike!r} - last(x)"
        shared = self.model_fields_set.intersection(SummaryRequest.model_fields)
        return EstimateRequest.parse(
            {
                **{name: getattr(self, name) for name in shared},
                **({"count": self.asked_count} if self.asked_count else {}),
                "process": {"type": "geometric_brownian", "times": [self.expiry], **motion},
                "measures": {"price": f"{self._discount!r} * max({gain}, 0)"},
            }
        )

    def black_scholes(self) -> float:
        sign, strike = 1 if self.kind == "call" else -1, self.strike * self._discount
        spread = self.volatility * math.sqrt(self.expiry)
        if not (spread and strike):
            return max(0.0, sign * (self.spot - strike))
        middle = log(self.spot / strike) / spread
        asset, cash = (_normal_cdf(sign * (middle + side * spread / 2)) for side in (1, -1))
        return max(0.0, sign * (self.spot * asset - strike * cash))

    def price(self, result: Estimates) -> OptionPrice:
        meta = result["meta"]
        warnings = list(meta["warnings"])
        variance = self.volatility * self.volatility * self.expiry
        if self.kind == "call" and variance > max(1.0, math.log(meta["count"] / 100)):
            warnings.append(
                "/volatility: the price rests on paths too rare for this count, so the estimate "
                "and its error are likely to be too low"
            )
        return OptionPrice(
            meta={**meta, "warnings": warnings},
            estimate=cast(Estimate, result["estimates"]["price"]),
            black_scholes=self.black_scholes(),
        )


class OptionPricing(Study[OptionRequest, range, EstimateRun, OptionPrice]):
    """The discounted mean payoff under geometric Brownian motion, beside Black and Scholes's."""

    request_type = OptionRequest
    examples = {"a call": {**_CALL, "count": 100_000, "seed": 42}}

    def __init__(self, request: OptionRequest, limits: Limits) -> None:
        super().__init__(request, limits)
        self._payoff = Estimator(request.as_estimate(), limits)
        self.job, self.run_memory = self._payoff.job, self._payoff.run_memory

    def perform(self, task: range) -> EstimateRun:
        return self._payoff.perform(task)

    def rounds(self, runner: Runner[range, EstimateRun]) -> Iterator[None]:
        for _ in self._payoff.rounds(runner):
            self.finished = self._payoff.finished
            yield

    def report(self) -> OptionPrice:
        return self.request.price(self._payoff.report(_about_the_payoff))
