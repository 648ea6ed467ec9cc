"""What a request's measures give on some consecutive items: the values, and their summaries."""

from typing import NamedTuple

from variates.core.arrays import Floats, Ints, Matrix
from variates.core.errors import Path
from variates.expressions.evaluation import Notes
from variates.studies.measures.measured import Values
from variates.studies.pools import Clusters, Spread
from variates.studies.statistics.comoments import Comoments
from variates.studies.statistics.summaries import Means


class Observed(NamedTuple):
    """One measure's values. Its mean is Σa / Σb, over the items for which neither is NaN."""

    a: Matrix
    """A row for each point of a fan, or else one, and a column for each item."""
    b: Matrix | None = None
    """A ratio's denominator, or the number of a pool's points. None stands for ones."""
    clusters: Clusters | None = None


class Observations(NamedTuple):
    measures: dict[str, Observed]
    controls: Values
    notes: dict[Path, Notes]


class MeasureTally(NamedTuple):
    """The sufficient statistics of one measure. What it has no use for is None."""

    means: Means
    lopsided: Ints | None = None
    """For each side of a ratio, how often its null dropped a value of the other."""
    spread: Spread | None = None
    """Of a pool's points."""
    kept: list[Matrix] | None = None
    """For quantiles: its values, or the number of each item's `points`."""
    points: list[Floats] | None = None
    joint: Comoments | None = None
    """Of its a and b, and its controls."""
    change: tuple[Means, Comoments] | None = None
    """In a scenario: of a's change; and of the base's a and b, their changes and the controls."""


class VariantTally(NamedTuple):
    """Those of all the measures on one spec."""

    measures: dict[str, MeasureTally]
    controls: dict[Path, Means]
    notes: dict[Path, Notes]
    """What the expressions noticed, such as ties that rounding decided."""

    @property
    def values_kept(self) -> int:
        parts = ([*(each.kept or ()), *(each.points or ())] for each in self.measures.values())
        return sum(part.size for each in parts for part in each)
