"""Drawing each row from one of several samplers, as `mixture` and `switch` do."""

from collections.abc import Sequence

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain, recode
from variates.core.errors import Path
from variates.distributions.sampler import Sampler
from variates.streams.source import Source


def common_domain(domains: Sequence[Domain]) -> Domain:
    """The narrowest that holds them all. They are of one width, and all labels or all numbers."""
    labels = tuple(dict.fromkeys(label for domain in domains for label in domain.labels))
    if labels:
        return Domain("label", domains[0].width, labels)
    whole = all(domain.kind == "integer" for domain in domains)
    return Domain("integer" if whole else "real", domains[0].width)


class Branches:
    """Samplers, each under a role of its own, whose values all belong to `domain`."""

    def __init__(self, samplers: Sequence[Sampler], roles: Sequence[Path], domain: Domain) -> None:
        self._samplers, self._roles = samplers, roles
        places = {label: float(place) for place, label in enumerate(domain.labels)}
        self._codes = [np.array([places[name] for name in each.domain.labels]) for each in samplers]

    def fill(self, picks: Floats, source: Source, out: Floats) -> None:
        """Each address draws from the sampler of its pick, which sees no other rows."""
        numbers = picks.astype(np.uint16 if len(self._samplers) < 2**16 else np.int64)
        order, counts = np.argsort(numbers, kind="stable"), np.bincount(numbers)
        taken = np.flatnonzero(counts).tolist()
        for index, stop in zip(taken, np.cumsum(counts[taken]), strict=True):
            rows = order[stop - counts[index] : stop]
            values = self._samplers[index].draw(source.take(rows).role(*self._roles[index]))
            out[rows] = recode(values, self._codes[index]) if self._codes[index].size else values
