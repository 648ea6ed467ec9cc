"""Drawing each row from one of several samplers, as `mixture` and `switch` do."""

from collections.abc import Sequence

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import DAY, MOMENTS, Domain, recode
from variates.core.errors import Path
from variates.distributions.sampler import Sampler
from variates.streams.source import Source


def kind_of(domain: Domain) -> str:
    """Only values of one kind can share a column."""
    if domain.spelling:
        return "texts" if domain.words else "moments"
    return "labels" if domain.kind == "label" else "numbers"


def common_domain(domains: Sequence[Domain]) -> Domain:
    """The narrowest that holds them all. They are of one width, and of one kind."""
    if words := max(domain.words for domain in domains):
        return Domain("real", domains[0].width, spelling="text", words=words)
    if domains[0].is_moment:
        finest = max((domain.spelling for domain in domains), key=MOMENTS.index)
        return Domain("integer", domains[0].width, spelling=finest)
    labels = tuple(dict.fromkeys(label for domain in domains for label in domain.labels))
    if labels:
        return Domain("label", domains[0].width, labels)
    whole = all(domain.kind == "integer" for domain in domains)
    return Domain("integer" if whole else "real", domains[0].width)


class Branches:
    """Samplers, each under a role of its own, whose values all belong to `domain`."""

    def __init__(self, samplers: Sequence[Sampler], roles: Sequence[Path], domain: Domain) -> None:
        self._samplers, self._roles, self._domain = samplers, roles, domain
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
            out[rows] = self._in_common(index, values)

    def _in_common(self, index: int, values: Floats) -> Floats:
        own, common = self._samplers[index].domain, self._domain
        if spare := common.words - own.words:
            padded = np.pad(values, [*[(0, 0)] * (values.ndim - 1), (0, spare)])
            return np.where(np.isnan(values[..., :1]), np.nan, padded)
        if own.spelling == "date" != common.spelling:
            return values * DAY
        return recode(values, self._codes[index]) if self._codes[index].size else values
