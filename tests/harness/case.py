"""What theory says about one spec."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import variates
from variates.core.limits import DEFAULT_LIMITS
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.specs.prepared import prepare


def spec(type, **parameters):
    return {"type": type, **parameters}


class Reference:
    """A law that SciPy lacks, by its cdf. Give `sf` too wherever 1 - cdf would cancel.

    `grain` is how far rounding may move a value, if that is more than to the next float.
    """

    def __init__(self, cdf, sf=None, *, pdf=None, moments=None, discrete=False, grain=0.0):
        self.grain = grain
        self.cdf, self.sf = cdf, sf or (lambda x: 1 - cdf(x))
        self.pdf, self.moments, self.discrete = pdf, moments, discrete
        self.resolves_upper_tail = sf is not None

    @classmethod
    def of(cls, law):
        """From a frozen SciPy distribution."""
        if isinstance(law, cls):
            return law
        discrete = hasattr(getattr(law, "dist", law), "pmf")
        pdf = law.pmf if discrete else law.pdf
        return cls(law.cdf, law.sf, pdf=pdf, moments=lambda: law.stats("mv"), discrete=discrete)


@dataclass(frozen=True)
class Case:
    """A spec with its expected behaviour, which comes from theory or an independent library.

    Each function in `means` and `laws` maps all the draws (an array, or `Paths`) to a number for
    each item.
    """

    spec: dict[str, Any]
    law: Any = None
    """The law of a scalar variate: a frozen SciPy distribution or a `Reference`."""
    means: Sequence[tuple[Callable, float]] = ()
    laws: Sequence[tuple[Callable, Any]] = ()
    gaussian: tuple[Any, Any] | None = None
    """The mean vector and covariance matrix of a Gaussian path's `x`, flattened."""
    count: int = 0
    """The number of items to test. The default is 1,000,000 variates or 50,000 paths."""
    process: bool = False
    monotone: bool = True
    """False if `inversion` is not an increasing function of one uniform."""

    @cached_property
    def name(self):
        return json.dumps(self.spec, separators=(",", ":"))

    @property
    def kind(self):
        return "processes" if self.process else "distributions"

    @cached_property
    def given(self):
        return (PROCESSES if self.process else DISTRIBUTIONS).parse(self.spec)

    @property
    def prepared(self):
        return prepare(self.given, (), DEFAULT_LIMITS)

    @property
    def parsed(self):
        """The spec object, with its expressions resolved."""
        return self.prepared.spec

    @property
    def suits_fast_inversion(self):
        """Whether that method is checked on it too, so that no law needs a case for it."""
        law = self.parsed
        usual = self.law and "fast_inversion" in law.methods and law.chosen.exact
        return usual and law.nature == "continuous" and law.lacks_cdf() is None and not law.varies

    def draw(self, count=None, **drawing):
        count = self.count or (50_000 if self.process else 1_000_000) if count is None else count
        return (variates.simulate if self.process else variates.sample)(
            self.given, count, **drawing
        )
