"""Estimates, indices and descriptions: dicts that print as tables."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from variates.core.defaults import CONFIDENCE
from variates.results.display import (
    Section,
    as_html,
    as_text,
    cell,
    shortened,
    some_points,
    to_its_error,
)

Json = Mapping[str, Any]
Sections = Callable[[Json, Json], Iterator[Section]]
"""Gives the tables of a reply, given that and its request."""

_QUANTILES_OF_A_FAN = 5
_LONGEST_SPEC = 400
_ENTRIES_OF_A_FACT = 12
_TAILS = ("quantiles", "quantile_low", "quantile_high", "mean_below", "mean_above")
_AT_POINTS = ("pdf", "cdf", "quantiles")


def interval_header(middle: str, request: Json) -> list[str]:
    confidence = request.get("confidence", CONFIDENCE)
    try:
        level = f"{100 * float(confidence):.10g}%"
    except ValueError:  # it was given as an expression
        level = confidence
    return [middle, "std error", f"{level} low", f"{level} high"]


def interval_cells(found: Json) -> list[str]:
    error = found["standard_error"]
    mean, low, high = (to_its_error(found[key], error) for key in ("mean", "ci_low", "ci_high"))
    return [mean, to_its_error(error, error), low, high]


def _fan(caption: str, fan: Json, middle: str, request: Json) -> Section:
    places, note = some_points(len(fan["t"]))
    header = ["t", *interval_header(middle, request)]
    keys = ("mean", "standard_error", "ci_low", "ci_high")
    rows = [
        [cell(fan["t"][i]), *interval_cells({key: fan[key][i] for key in keys})] for i in places
    ]
    curves = [("sd", fan["sd"])] if "sd" in fan else []
    if "quantiles" in fan:
        pairs = list(zip(request["quantiles"], fan["quantiles"], strict=True))
        if len(pairs) > _QUANTILES_OF_A_FAN:
            note += f", with 3 of {len(pairs):,} quantiles"
            pairs = [pairs[0], pairs[len(pairs) // 2], pairs[-1]]
        curves += [(f"q {cell(p)}", curve) for p, curve in pairs]
    for name, curve in curves:
        header.append(name)
        for row, place in zip(rows, places, strict=True):
            row.append(cell(curve[place], 4))
    return Section(caption + note, header, rows, names=0)


def _tails(names: Sequence[str], found: Json, request: Json) -> Iterator[list[str]]:
    if any(value is not None for value in found.get("quantiles", ())):
        for p, *values in zip(request["quantiles"], *(found[key] for key in _TAILS), strict=True):
            _, low, high, *_ = values
            error = None if None in (low, high) else (high - low) / 4
            shown = (to_its_error(value, error) if error else cell(value) for value in values)
            yield [*names, cell(p), *shown]


def of_estimates(report: Json, request: Json) -> Iterator[Section]:
    yield heading(report)
    yield from estimate_tables(report, request)


def estimate_tables(report: Json, request: Json) -> Iterator[Section]:
    scenarios = report.get("scenarios", {})
    cases = [("(base)", report), *scenarios.items()]
    titles = ["measure", "scenario"] if scenarios else ["measure"]
    means, tails, differences, fans = [], list[list[str]](), [], []
    for measure in report["estimates"]:
        for scenario, case in cases:
            names = [cell(measure), cell(scenario)][: len(titles)]
            found, difference = case["estimates"][measure], case.get("difference", {}).get(measure)
            if "t" not in found:
                means.append(
                    [*names, *interval_cells(found), cell(found["sd"], 4), f"{found['n']:,}"]
                )
                tails += _tails(names, found, request)
                differences += [[*names, *interval_cells(difference)]] if difference else []
            elif difference:
                caption = " in ".join(names)
                fans.append(_fan(caption, found, "mean", request))
                fans.append(_fan(f"{caption}, less the base", difference, "difference", request))
            else:
                fans.append(_fan(names[0], found, "mean", request))
    _, _, low, high = of_means = interval_header("mean", request)
    for header, rows in (
        ([*of_means, "sd", "n"], means),
        (interval_header("difference", request), differences),
        (["p", "quantile", low, high, "mean below", "mean above"], tails),
    ):
        if rows:
            yield Section("", [*titles, *header], rows, len(titles))
    yield from fans
    yield from _derivatives(report.get("derivatives", {}), request)


def _derivatives(derivatives: Json, request: Json) -> Iterator[Section]:
    slopes = [(cell(m), cell(by), each) for m in derivatives for by, each in derivatives[m].items()]
    rows = [[m, by, *interval_cells(x), cell(x["step"])] for m, by, x in slopes if "t" not in x]
    if rows:
        header = ["measure", "by", *interval_header("derivative", request), "step"]
        yield Section("", header, rows, names=2)
    yield from (_fan(f"{m} by {by}", x, "derivative", request) for m, by, x in slopes if "t" in x)


def of_sensitivity(report: Json, request: Json) -> Iterator[Section]:
    yield heading(report)
    _, _, *bounds = interval_header("", request)
    for measure, shares in report["sensitivity"].items():
        rows = []
        ranked = sorted(shares["inputs"].items(), key=lambda pair: -(pair[1]["total"]["mean"] or 0))
        for name, indices in ranked:
            found = (indices[kind] for kind in ("first_order", "total"))
            values = (each[key] for each in found for key in ("mean", "ci_low", "ci_high"))
            rows.append([cell(name), *("null" if x is None else f"{x:z.4f}" for x in values)])
        caption = f"{cell(measure)}: shares of its variance, {cell(shares['variance'])}"
        yield Section(caption, ["input", "first order", *bounds, "total", *bounds], rows)


def heading(report: Json, noun: str = "item") -> Section:
    meta = report["meta"]
    facts = [f"{meta['count']:,} {noun}{'s' * (meta['count'] != 1)}", f"seed {meta['seed']!r}"]
    facts += [f"generator {meta['generator']}"] if "generator" in meta else []
    facts += [f"{meta['replicates']:,} replicates"] if "replicates" in meta else []
    facts += [] if meta["exact"] else ["approximate"]
    if "converged" in meta:
        facts.append("converged" if meta["converged"] else "not converged")
    return Section("; ".join(facts))


def _facts(theory: Json, prefix: str = "") -> Iterator[list[str]]:
    for key, value in theory.items():
        if isinstance(value, dict):
            yield from _facts(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield from _facts(dict(zip(map(str, range(len(value))), value, strict=True)), f"{key}.")
        elif value != []:
            yield [prefix + key, cell(value, entries=_ENTRIES_OF_A_FACT)]


def of_description(report: Json, request: Json) -> Iterator[Section]:
    yield Section(shortened(json.dumps(report["spec"], ensure_ascii=False), _LONGEST_SPEC))
    rest = {key: report[key] for key in report if key not in ("spec", "warnings", "variables")}
    laws = report.get("variables", {"": report} if "nature" in report else {})
    titles = ["variable"] * ("variables" in report)
    curves = {key: rest.pop(key) for key in list(rest) if _is_over_time(key, report)}
    facts = list(_facts({key: rest[key] for key in rest if key not in _AT_POINTS}))
    yield Section("", (), facts, names=2)
    if titles and laws:
        keys = ("nature", "support", "mean", "variance")
        rows = [[cell(name), *(cell(law[key]) for key in keys)] for name, law in laws.items()]
        yield Section("", [*titles, *keys], rows, names=3)
    for field, header, keys_at in (
        ("at", ["at", "pdf", "cdf"], ["pdf", "cdf"]),
        ("probabilities", ["p", "quantile"], ["quantiles"]),
    ):
        rows = [
            [*[cell(name)] * len(titles), *map(cell, values)]
            for name, law in laws.items()
            for values in zip(request.get(field, ()), *(law[key] for key in keys_at), strict=True)
        ]
        if rows:
            yield Section("", [*titles, *header], rows, len(titles))
    if curves:
        places, note = some_points(len(report["t"]))
        rows = [[cell(curve[place]) for curve in curves.values()] for place in places]
        yield Section(f"Over time{note}", list(curves), rows, names=0)


def _is_over_time(key: str, report: Json) -> bool:
    timed = "t" in report and key in (
        "t",
        "mean",
        "variance",
        "mean_of_variance",
        "variance_of_variance",
    )
    return timed and isinstance(report[key], list) and len(report[key]) == len(report["t"])


class Report(dict[str, Any]):
    """A dict that prints as tables. A copy or a pickle of it is a plain dict."""

    __slots__ = ("_request", "_sections")
    _sections: Sections
    _request: Json
    """What the tables need that the reply does not repeat."""

    def _shown(self, write: Callable[[Iterator[Section]], str]) -> str | None:
        try:
            return write(self._sections(self, self._request))
        except (LookupError, TypeError, ValueError, AttributeError):
            return None  # its owner has changed its shape, as one may a dict's

    def __repr__(self) -> str:
        return self._shown(as_text) or super().__repr__()

    def _repr_html_(self) -> str | None:
        return self._shown(as_html)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (), None, None, iter(self.items())


def _register_with_yaml() -> None:
    """YAML's writers look a type up exactly, so they would refuse a dict's subclass."""
    for module in filter(None, map(sys.modules.get, ("yaml", "ruamel.yaml"))):
        for name in ("SafeRepresenter", "Representer", "RoundTripRepresenter"):
            if writer := getattr(getattr(module, "representer", None), name, None):
                writer.add_representer(Report, writer.represent_dict)


def shown(reply: Json, request: Json, sections: Sections | None = of_description) -> Any:
    """`reply`, as a dict that prints as tables. It is typed as the caller declares."""
    if sections is None:
        return reply
    _register_with_yaml()
    report = Report(reply)
    report._sections = sections
    report._request = {"confidence": request.get("confidence", CONFIDENCE)} | {
        name: tuple(request[name])
        for name in ("quantiles", "at", "probabilities")
        if request.get(name) is not None
    }
    return report
