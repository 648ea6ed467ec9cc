"""Mixtures."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.core.meter import checkpoint
from variates.distributions.base import AnyDistribution, Distribution, Moments, Nature
from variates.distributions.combinators.base import Combinator, common_width, numeric_domain
from variates.distributions.sampling.weighted import Weighted
from variates.numerics.tails import Tails
from variates.specs.fields import SomeItems
from variates.specs.preparation import Preparation
from variates.specs.spec import method
from variates.streams.source import Source


class Mixture(Weighted, Combinator):
    """One of several laws, chosen at random for each draw.

    F = Σ p(i) F(i). The components may draw numbers, labels or vectors, but all of one kind.
    """

    type: Literal["mixture"] = "mixture"
    components: SomeItems[AnyDistribution]
    """The laws to choose from."""

    default_method = "composition"
    examples = [
        {
            "components": [
                {"type": "normal", "mean": -2},
                {"type": "normal", "mean": 3, "sd": 0.5},
            ],
            "weights": [2, 1],
        }
    ]

    def check(self) -> None:
        self.check_weights(len(self.components), "components")
        common_width(self.components, "components")
        labelled = [law.domain.kind == "label" for law in self.components]
        if any(labelled) and not all(labelled):
            detail = "labels and numbers cannot be mixed; list both in one categorical"
            raise SpecError(detail, "components", labelled.index(not labelled[0]))
        if self.method == "inversion" and any(labelled):
            raise SpecError("labels have no order to invert; use composition", "method")
        super().check()

    def prepare(self, preparation: Preparation) -> None:
        Weighted.prepare(self, preparation)
        Combinator.prepare(self, preparation)

    @memoized
    def domain(self) -> Domain:
        labels = tuple(dict.fromkeys(name for law in self.components for name in law.domain.labels))
        plain = numeric_domain(self.components)
        return Domain("label", plain.width, labels) if labels else plain

    @memoized
    def _codes(self) -> list[Floats]:
        """For each component, where its labels stand among the mixture's."""
        places = {label: float(place) for place, label in enumerate(self.domain.labels)}
        return [np.array([places[name] for name in law.domain.labels]) for law in self.components]

    @method("composition")
    def _by_composition(self, source: Source, out: Floats) -> None:
        """One uniform picks a component, which then draws by its own method."""
        picks = source.uniforms()
        self.table.look_up(picks, np.arange(len(self.components), dtype=np.float64))
        picks = picks.astype(np.uint16 if len(self.components) < 2**16 else np.int64)
        order, counts = np.argsort(picks, kind="stable"), np.bincount(picks)
        for index, stop in zip(np.flatnonzero(counts), np.cumsum(counts[counts > 0]), strict=True):
            rows = order[stop - counts[index] : stop]
            values = self.components[index].draw(source.take(rows).role("component", int(index)))
            out[rows] = self._codes[index][values.astype(int)] if self.domain.labels else values

    @property
    def _possible(self) -> Iterator[tuple[float, Distribution]]:
        for p, law in zip(self.chances, self.components, strict=True):
            checkpoint()
            if p > 0:
                yield p, law

    def method_cost(self) -> float:
        return 4 + len(self.components) / 4 + sum(p * law.cost() for p, law in self._possible)

    def tails_cost(self) -> float:
        return sum(law.tails_cost() for _, law in self._possible)

    @memoized
    def nature(self) -> Nature:
        natures = {law.nature for _, law in self._possible}
        return natures.pop() if len(natures) == 1 else "mixed"

    @property
    def has_gaps(self) -> bool:
        return True

    def moments(self) -> Moments:
        parts = [(p, *law.moments()) for p, law in self._possible]
        mean = sum(p * own for p, own, _ in parts)
        return Moments(mean, sum(p * (var + np.square(own - mean)) for p, own, var in parts))

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(law.support() for _, law in self._possible), strict=True)
        return min(lows), max(highs)

    def reach(self) -> float:
        return max(law.reach() for _, law in self._possible)

    def _blend(self, logs: Callable[[Distribution], Floats | Tails]) -> Floats:
        return reduce(np.logaddexp, (np.add(logs(law), np.log(p)) for p, law in self._possible))

    def log_pdf(self, x: Floats) -> Floats:
        blended = self._blend(lambda law: law.log_pdf(self._own(law, x)))
        return blended + (np.nan if self.nature == "mixed" else 0.0)

    def _own(self, law: Distribution, x: Floats) -> Floats:
        """The mixture's label codes as a component's, with -1 for a label that it lacks."""
        if not self.domain.labels:
            return x
        places = {label: float(place) for place, label in enumerate(law.domain.labels)}
        codes = np.array([*(places.get(name, -1.0) for name in self.domain.labels), -1.0])
        return np.asarray(codes[x.astype(int)])

    def tails(self, x: Floats) -> Tails:
        return Tails.of_smaller(*self._blend(lambda law: law.tails(x)))
