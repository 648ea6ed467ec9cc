"""Mixtures."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.core.meter import checkpoint
from variates.distributions.base import AnyDistribution, Distribution, Moments, Nature
from variates.distributions.combinators.base import Combinator, common_width
from variates.distributions.parameters import slots
from variates.distributions.parameters.weighted import Weighted
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.branches import Branches, common_domain, kind_of
from variates.numerics.tails import Tails
from variates.specs.fields import SomeItems
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source


class Mixture(Weighted, Combinator):
    """One of several laws, chosen at random for each draw.

    F = Σ p(i) F(i). The components may draw numbers, labels or vectors, but all of one kind.
    """

    type: Literal["mixture"] = "mixture"
    components: SomeItems[AnyDistribution]
    """The laws to choose from."""

    default_method = "composition"
    listing = Listing(LawGroup.COMBINED)
    examples = [
        {
            "components": [
                {"type": "normal", "mean": -2},
                {"type": "normal", "mean": 3, "sd": 0.5},
            ],
            "weights": [2, 1],
        }
    ]

    def _check_components(self) -> None:
        self.check_weights(len(self.components), "components")
        common_width(self.components, "components")
        first, *others = (kind_of(law.domain) for law in self.components)
        for place, kind in enumerate(others, 1):
            if kind != first:
                detail = f"{' and '.join(sorted((first, kind)))} cannot be mixed"
                raise SpecError(f"{detail}; list both in one categorical", "components", place)

    def check(self) -> None:
        self._check_components()
        if self.method in slots.INVERSIONS and self.domain.labels:
            raise SpecError("labels have no order to invert; use composition", "method")
        super().check()

    @memoized
    def domain(self) -> Domain:
        return common_domain([law.domain for law in self.components])

    def choose_inverting_method(self) -> str:
        self._check_components()  # the choice rests on the weights, and comes before `check`
        return "composition" if not self.domain.is_number else super().choose_inverting_method()

    @prepared_method("composition")
    def _by_composition(self, preparation: Preparation) -> Sampler:
        """One uniform picks a component, which then draws by its own method."""
        samplers = [preparation.sampler_of(law) for law in self.components]
        choose, numbers = self.chooser(np.arange(len(samplers))), np.arange(float(len(samplers)))
        branches = Branches(samplers, [("component", i) for i in range(len(samplers))], self.domain)

        def fill(law: Mixture, source: Source, out: Floats) -> None:
            choose(law, picks := source.uniforms(), numbers)
            branches.fill(picks, source, out)

        costs = np.array([sampler.cost for sampler in samplers])
        drawing = costs.max() if self.chances_vary else sum((self.chances * costs).tolist())
        return self.sampler(fill, 3 + self.choice_cost + len(samplers) / 4 + drawing)

    @property
    def _possible(self) -> Iterator[tuple[Any, Distribution]]:
        chances = np.ones(len(self.components)) if self.chances_vary else self.chances
        for p, law in zip(chances, self.components, strict=True):
            checkpoint()
            if np.ndim(p) or p > 0:
                yield p, law

    @property
    def tails_cost(self) -> float:
        return sum(law.tails_cost for _, law in self._possible)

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
        return reduce(np.minimum, lows), reduce(np.maximum, highs)

    def reach(self) -> float:
        return max(law.reach() for _, law in self._possible)

    def _blend(self, logs: Callable[[Distribution], Floats | Tails]) -> Floats:
        terms = (np.add(logs(law), np.log(p)) for p, law in self._possible)
        return np.asarray(reduce(np.logaddexp, terms))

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
