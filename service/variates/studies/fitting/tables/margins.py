"""The law of one column of a table, or of its rows under one label."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.reading.columns import DataColumn
from variates.results.fits import FailedFit
from variates.studies.fitting.fitted import Findings, Fitted, Json
from variates.studies.fitting.laws.candidates import default_candidates
from variates.studies.fitting.laws.contest import Contest, Entrant, doubts_about
from variates.studies.fitting.laws.labels import fit_labels
from variates.studies.fitting.laws.observations import ObservedRows
from variates.studies.fitting.laws.sketch import Sketch

Entry = Json | str | float
"""A variable of a record."""

_FEWEST_FOR_A_FAMILY = 5
_MOST_LISTED = 50
_KNOTS = 200
_MAY_BE_CUT, _NEVER_DRAWN = 1e-3, 1e-17
_SMALLEST_SHARE = 0.01


class Margin(NamedTuple):
    law: Json
    """Of the values that are not null. That of dates gives days."""
    findings: Findings
    rounds: bool = False
    """Whether the law is continuous, though the values are whole."""


def _plain_bounds(s: Sketch, whole: bool) -> dict[str, float]:
    """Those that the values keep by their nature, as far as it shows."""
    if s.least >= 0:
        is_share = _SMALLEST_SHARE < s.greatest <= 1 and not whole
        return {"low": 0.5 * (whole and s.least > 0)} | ({"high": 1.0} if is_share else {})
    return {"high": -0.5 * (whole and s.greatest < 0)} if s.greatest <= 0 else {}


def _within(entrant: Entrant, bounds: dict[str, float]) -> Json | None:
    """Its spec, cut to the bounds. None if that would change it."""
    law, spec = entrant.law, entrant.fit.spec
    beyond = {
        name: float((law.tails_before(at).p if name == "low" else law.tails(at).q)[0])
        for name, bound in bounds.items()
        for at in [np.array([bound])]
    }
    if sum(beyond.values()) > _MAY_BE_CUT * (1 + 30 * (bounds.get("low") == 0.5)):
        return None
    cut = {name: bounds[name] for name, chance in beyond.items() if chance > _NEVER_DRAWN}
    return {"type": "truncated", "of": spec, **cut} if cut else spec


def _empirical(s: Sketch) -> Json:
    """Through evenly spaced quantiles, and more of them in the tails."""
    if s.total <= _KNOTS and (s.weights % 1 == 0).all():
        return {"type": "empirical", "data": s.x.repeat(s.weights.astype(int)).tolist()}
    tail = np.geomspace(min(1 / s.total, 1e-3), 1 / _KNOTS, 8, endpoint=False)
    chances = np.unique(np.concatenate([np.linspace(0, 1, _KNOTS + 1), tail, 1 - tail]))
    values = [s.least, *map(s.quantile, chances[1:-1]), s.greatest]
    return {"type": "empirical", "values": values, "cumulative": chances.tolist()}


def _listed(column: DataColumn, s: Sketch, whole: bool) -> Fitted:
    x = s.x.astype(np.int64) if whole and max(-s.least, s.greatest) < 2**53 else s.x
    return fit_labels([column.labels[i] if column.labels else i for i in x.tolist()], s.weights, {})


def margin_of(
    column: DataColumn, x: Floats, weights: Floats | None, contest: Contest, plots: bool
) -> Margin:
    """For some of a column's values, none of them null."""
    data = ObservedRows(x, weights=weights)
    s, whole = data.measured.sketch, data.is_whole
    few = s.x.size <= _MOST_LISTED and s.x.size <= s.total / 2
    if s.x.size == 1 and not column.labels:
        constant = {"type": "constant", "value": s.least}
        return Margin(constant, Findings([], [], s.total, []))
    if column.labels or (few and s.x.size < _FEWEST_FOR_A_FAMILY and not whole):
        fit = _listed(column, s, whole)
        return Margin(fit.spec, Findings([fit], [], s.total, []))
    ranked, failed = list[Entrant](), list[FailedFit]()
    if column.kind == "number" and s.total >= _FEWEST_FOR_A_FAMILY:
        templates = default_candidates(data, in_a_table=True)[0]
        ranked, failed, _ = contest.run(templates, data)
    for each in ranked if plots else ():
        each.fit.plot = each.curve.plot(each.law)
    findings = Findings([each.fit for each in ranked], failed, s.total, [])
    for each in ranked[:5]:
        counts = each.law.nature == "discrete"
        bounds = _plain_bounds(s, whole)
        bounds = {name: float(np.trunc(2 * end)) if counts else end for name, end in bounds.items()}
        if not each.is_plainly_wrong and (spec := _within(each, bounds)):
            findings.warnings.extend(doubts_about(each))
            return Margin(spec, findings, whole and not counts)
    if ranked:
        findings.warnings.append(
            "no family of laws fits it, so its law follows the data themselves"
        )
    if few and (whole or column.kind == "number"):
        return Margin(_listed(column, s, whole).spec, findings)
    return Margin(_empirical(s), findings, whole)


def days_from(column: DataColumn) -> tuple[DataColumn, str]:
    """A column of dates as days after its first, and that first date as a formula writes it."""
    first = float(np.floor(np.nanmin(column.values)))
    day: date = (datetime(1970, 1, 1) + timedelta(first)).date()
    text = f"date('{day}')" if column.kind == "date" else f"datetime('{day}T00:00:00Z')"
    return column._replace(values=column.values - first), text


def entry_of(name: str, margin: Margin, nulls: float, origin: str = "") -> Entry:
    """A formula, if anything must be done to the law's values. A copula ties the law within it."""
    value = f"round({name})" if margin.rounds else name
    value = f"{origin} + {value}" if origin else value
    variables = {name: margin.law}
    if nulls:
        variables[missing := f"{name}_is_null"] = {"type": "bernoulli", "p": nulls}
        value = f"where({missing}, null, {value})"
    return (
        margin.law if value == name else {"type": "formula", "variables": variables, "value": value}
    )
