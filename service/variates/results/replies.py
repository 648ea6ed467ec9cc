"""The shapes of replies, for type checkers and the OpenAPI schema."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

Sampling = Literal["independent", "antithetic", "sobol", "latin_hypercube"]
Generator = Literal["philox", "aes"]
Reproducibility = Literal["bytes", "rounding"]
Numbers = list[float | None]


class Meta(TypedDict):
    """What is needed to repeat a response, and how far to trust it."""

    seed: int | str
    stream: int | str
    offset: int
    count: int
    exact: bool
    reproducible: Reproducibility
    warnings: list[str]
    generator: NotRequired[Generator]
    replicates: NotRequired[int]
    strata: NotRequired[int]
    converged: NotRequired[bool]


class Interval(TypedDict):
    """An estimated number, with its error. What is unknown is null."""

    mean: float | None
    standard_error: float | None
    ci_low: float | None
    ci_high: float | None


class Estimate(Interval):
    """A measure's mean over the `n` items for which it is not null. What is unknown is null."""

    relative_error: float | None
    sd: float | None
    min: float | None
    max: float | None
    n: int
    variance_ratio: NotRequired[float | None]
    quantiles: NotRequired[Numbers]
    quantile_low: NotRequired[Numbers]
    quantile_high: NotRequired[Numbers]
    mean_above: NotRequired[Numbers]
    mean_below: NotRequired[Numbers]
    mean_above_error: NotRequired[Numbers]
    mean_below_error: NotRequired[Numbers]


class FanInterval(TypedDict):
    """An `Interval` at each point of a series."""

    t: list[float]
    mean: Numbers
    standard_error: Numbers
    ci_low: Numbers
    ci_high: Numbers


class FanEstimate(FanInterval):
    """An `Estimate` at each point of a series. `quantiles[k]` is the list for probability k."""

    relative_error: Numbers
    sd: Numbers
    min: Numbers
    max: Numbers
    n: list[int]
    variance_ratio: NotRequired[Numbers]
    quantiles: NotRequired[list[Numbers]]
    quantile_low: NotRequired[list[Numbers]]
    quantile_high: NotRequired[list[Numbers]]
    mean_above: NotRequired[list[Numbers]]
    mean_below: NotRequired[list[Numbers]]
    mean_above_error: NotRequired[list[Numbers]]
    mean_below_error: NotRequired[list[Numbers]]


class Scenario(TypedDict):
    """A scenario's own estimates, and each one's mean less the base's."""

    estimates: dict[str, Estimate | FanEstimate]
    difference: dict[str, Interval | FanInterval]


class Slope(Interval):
    """The derivative of a mean, by a central difference that reaches `step` to each side."""

    step: float


class FanSlope(FanInterval):
    """A `Slope` at each point of a series."""

    step: float


class Estimates(TypedDict):
    """An estimate for each measure, by its name."""

    meta: Meta
    estimates: dict[str, Estimate | FanEstimate]
    scenarios: NotRequired[dict[str, Scenario]]
    derivatives: NotRequired[dict[str, dict[str, Slope | FanSlope]]]


class OptionPrice(TypedDict):
    """The discounted mean payoff, and the exact price."""

    meta: Meta
    estimate: Estimate
    black_scholes: float


class Indices(TypedDict):
    """The share of a variance that an input accounts for alone, and with all its interactions."""

    first_order: Interval
    total: Interval


class VarianceShares(TypedDict):
    """A measure's variance, and the indices of each input."""

    variance: float
    inputs: dict[str, Indices]


class Sensitivities(TypedDict):
    """Sobol's indices for each measure, by its name."""

    meta: Meta
    sensitivity: dict[str, VarianceShares]


class RelativeInterval(Interval):
    """An estimated number, with its error, and that error as a share of it."""

    relative_error: float | None


class Level(TypedDict):
    """A point of a tail's curve: the chance of the event, had it this threshold."""

    threshold: float
    probability: float


class RareEvent(TypedDict):
    """An event's chance, and what things look like when it happens."""

    meta: Meta
    probability: RelativeInterval
    given: dict[str, RelativeInterval]
    examples: list[Any]
    levels: list[Level]


class ConstraintEstimate(RelativeInterval):
    """A constraint's left side, and how its interval stands to the right side."""

    constraint: str
    status: Literal["met", "unmet", "close"]


class Candidate(TypedDict):
    """Decisions that were tried, on the search's draws. If refused, they have no objective."""

    decisions: dict[str, float]
    objective: float | None
    feasible: bool


class Optimum(TypedDict):
    """The decisions that were chosen, with estimates from fresh draws."""

    meta: Meta
    decisions: dict[str, float]
    spec: dict[str, Any]
    objective: RelativeInterval
    estimates: dict[str, Estimate | FanEstimate]
    constraints: list[ConstraintEstimate]
    improvement: RelativeInterval | None
    feasible: bool
    trace: list[Candidate]
