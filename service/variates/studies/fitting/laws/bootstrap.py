"""Anderson and Darling's test, by a parametric bootstrap that allows for the fitting."""

from contextlib import suppress

import numpy as np

from variates.core.errors import LimitError
from variates.distributions.base import Distribution
from variates.specs.preparation import Preparation
from variates.specs.prepared import prepare_tree
from variates.streams.source import Source
from variates.streams.stream import CounterStream
from variates.studies.fitting.fitted import Allowance
from variates.studies.fitting.laws.estimate import Maximiser, Maximum
from variates.studies.fitting.laws.evidence import Evidence, Repeats
from variates.studies.fitting.laws.likelihood import wrapped
from variates.studies.fitting.laws.templates import LawTemplate
from variates.studies.fitting.search import Unfittable

REFITS = 999
_HOPELESS = 5.0
_DRAWN_AT_ONCE = 2**16


def anderson_darling(law: Distribution, data: Repeats) -> float:
    """n ∫ (Fn - F)² / (F (1 - F)) dF, over the stretches between the data and over any atoms."""
    x, weights = data
    total, after = weights.sum(), law.tails(x)
    before = after if law.nature == "continuous" else law.tails_before(x)
    heights = np.append(0.0, np.cumsum(weights) / total)
    heights[-1] = 1.0
    # Each stretch runs from a to b in F. A datum at a fitted end counts as a little inside it.
    least = np.log(0.5 / total)
    a, not_a = (np.append(end, log) for end, log in zip((-np.inf, 0.0), after, strict=True))
    b, not_b = (np.append(log, end) for end, log in zip((0.0, -np.inf), before, strict=True))
    widths = np.exp(b) - np.exp(a)
    a, not_a, b, not_b = (np.where(log == -np.inf, least, log) for log in (a, not_a, b, not_b))
    stretches = heights**2 * (b - a) + (1 - heights) ** 2 * (not_a - not_b) - widths
    if before is after:
        return float(total * stretches.sum())
    middle = np.maximum((before.p + after.p) * (before.q + after.q) / 4, 1e-300)
    atoms = np.square(heights[1:] - after.p) * np.exp(before.until(after)) / middle
    return float(total * (stretches.sum() + atoms.sum()))


def least_cost(law: Distribution, evidence: Evidence) -> float:
    return REFITS * (1e5 + 30 * evidence.total + law.tails_cost * evidence.size)


def p_value(
    template: LawTemplate, found: Maximum, evidence: Evidence, seed: str, allowance: Allowance
) -> float | None:
    """The share of samples from the fitted law that fit their own law no better than the data do.

    Samples whose likelihood has no maximum are left out, as the data's had one.
    """
    law, size = template.law(found.values), max(1, round(evidence.total))
    allowance.foresee(least_cost(law, evidence), "test")
    allowance.limits.enforce("max_points", size, "leave out the test", "test")
    sampler = prepare_tree(law, (), Preparation(allowance.limits))[1]
    observed, statistics = anderson_darling(law, evidence.exact), []
    stream, at_once = CounterStream(seed, "fit"), max(1, _DRAWN_AT_ONCE // size)
    for first in range(0, REFITS, at_once):
        samples = np.empty((min(at_once, REFITS - first), size))
        allowance.charge(samples.size * (sampler.cost + 30))
        sampler.fill(Source.of_items(stream, first * size, samples.size), samples.reshape(-1))  # type: ignore[attr-defined]
        for x in samples:
            drawn = Evidence(Repeats.of(x))
            allowance.charge(1e5 + law.tails_cost * drawn.size)
            if observed > _HOPELESS and 3 * anderson_darling(law, drawn.exact) + 3 < observed:
                statistics.append(0.0)  # a refit brings the law nearer, so it could not pass that
                continue
            try:
                with suppress(Unfittable, ArithmeticError):
                    refitted = Maximiser(template, drawn, allowance).refitted(found)
                    if template.name == "von_mises":
                        drawn = Evidence(Repeats.of(wrapped(x, refitted.moments().mean)))
                    statistics.append(anderson_darling(refitted, drawn.exact))
            except LimitError:
                raise
            except ValueError:
                continue
    as_bad = sum(each >= observed * (1 - 1e-9) for each in statistics)
    return (1 + as_bad) / (1 + len(statistics)) if len(statistics) >= REFITS // 10 else None
