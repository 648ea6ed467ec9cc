"""The reply of a fit: its shape, and the tables as which it prints."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NotRequired

from typing_extensions import TypedDict

from variates.results.display import Section, cell, shortened, to_its_error
from variates.results.reports import Json, interval_header

_LONGEST_SPEC = 400
_MOST_PARAMETERS = 40


class FitMeta(TypedDict):
    """How many observations were fitted, and how far to trust the fit."""

    n: int | float
    warnings: list[str]


class FittedParameter(TypedDict):
    """An estimate. Its error and interval are null where the likelihood is not smooth."""

    value: float
    standard_error: float | None
    ci_low: float | None
    ci_high: float | None


class CdfPlot(TypedDict):
    """The data's cdf and the fitted one, at up to 200 points."""

    x: list[float]
    empirical: list[float]
    fitted: list[float]


class Fit(TypedDict):
    """One candidate at the maximum of its likelihood. `parameters` are keyed by JSON Pointer."""

    spec: dict[str, Any]
    log_likelihood: float
    aic: float
    bic: float
    weight: float
    parameters: dict[str, FittedParameter]
    distance: float | None
    p_value: float | None
    predictive: dict[str, Any] | None
    plot: NotRequired[CdfPlot]


class FailedFit(TypedDict):
    """A candidate that cannot hold the data, or whose likelihood has no maximum."""

    type: str
    detail: str


class Fits(TypedDict):
    """The best `spec`, and all the `fits` with the best first. A table's are under `columns`."""

    meta: FitMeta
    spec: dict[str, Any]
    fits: list[Fit]
    failed: list[FailedFit]
    columns: NotRequired[dict[str, list[Fit]]]


def _title(spec: Json) -> str:
    parts = [spec["of"]] if "of" in spec else spec.get("components", ())
    if spec["type"] == "arma":
        return f"arma({len(spec.get('ar', ()))}, {len(spec.get('ma', ()))})"
    return str(spec["type"]) + f"({', '.join(map(_title, parts))})" * bool(parts)


def _ranking(fits: Sequence[Json]) -> Section:
    facts = {"log_likelihood": ".2f", "aic": ".2f", "bic": ".2f", "weight": ".3f"}
    facts |= {key: ".3f" for key in ("distance", "p_value") if fits[0][key] is not None}
    rows = [
        [
            _title(fit["spec"]),
            *("null" if fit[k] is None else f"{fit[k]:{f}}" for k, f in facts.items()),
        ]
        for fit in fits
    ]
    return Section("", ["candidate", *(key.replace("_", " ") for key in facts)], rows)


def _drawn_as(entry: Any, name: str) -> str:
    if not isinstance(entry, dict):
        return str(entry)
    if entry["type"] == "formula":
        return _drawn_as(entry["variables"].get(name, "formula"), name)
    return f"by {entry['on']}" if entry["type"] == "switch" else _title(entry)


def of_fits(report: Json, request: Json) -> Iterator[Section]:
    yield Section(f"{report['meta']['n']:,.10g} observations")
    if "columns" in report:
        variables = report["spec"]["variables"].items()
        rows = [[cell(name), _drawn_as(entry, name)] for name, entry in variables]
        yield Section("", ["column", "law"], rows, names=2)
    if fits := report["fits"]:
        yield _ranking(fits)
        rows = []
        for pointer, found in list(fits[0]["parameters"].items())[:_MOST_PARAMETERS]:
            error = found["standard_error"]
            shown = (to_its_error(x, error) if error else cell(x) for x in found.values())
            rows.append([pointer[1:], *shown])
        if rows:
            yield Section("", [_title(report["spec"]), *interval_header("value", request)], rows)
    if report["failed"]:
        yield Section("", ["failed", "why"], [list(each.values()) for each in report["failed"]], 2)
    yield Section(shortened(json.dumps(report["spec"], ensure_ascii=False), _LONGEST_SPEC))
