"""The tables as which a rare event or an optimum is printed."""

from collections.abc import Iterator

from variates.results.display import Section, cell
from variates.results.reports import Json, estimate_tables, heading, interval_cells, interval_header

_EXAMPLES_SHOWN = 5
_FIELDS_SHOWN = 10


def _examples(examples: list[Json]) -> Section:
    shown = [each if isinstance(each, dict) else {"x": each} for each in examples[:_EXAMPLES_SHOWN]]
    names = [name for name in shown[0] if name != "index"][:_FIELDS_SHOWN]
    caption = "Examples" + f", {len(shown)} of {len(examples)}" * (len(shown) < len(examples))
    rows = [[cell(each[name]) for name in names] for each in shown]
    return Section(caption, list(map(cell, names)), rows, names=0)


def of_a_rare_event(report: Json, request: Json) -> Iterator[Section]:
    yield heading(report, "evaluation")
    found = report["probability"]
    chance = [cell(found[key], 3) for key in ("mean", "standard_error", "ci_low", "ci_high")]
    rows = [[f"{cell(name)}, given it", *interval_cells(x)] for name, x in report["given"].items()]
    yield Section("", ["", *interval_header("mean", request)], [["probability", *chance], *rows])
    if len(levels := report["levels"]) > 1:
        rows = [[cell(each["threshold"]), cell(each["probability"], 3)] for each in levels]
        yield Section("", ["threshold", "probability"], rows, names=0)
    if report["examples"]:
        yield _examples(report["examples"])


def progress_of_a_rare_event(report: Json, _request: Json) -> str:
    mean, done = report["probability"]["mean"], f"{report['meta']['count']:,} evaluations"
    return f"{done}: about {mean:.2g}" if mean else done


def of_an_optimum(report: Json, request: Json) -> Iterator[Section]:
    count = len(report["trace"])
    facts = f"{count:,} candidate{'s' * (count != 1)} of {heading(report).caption}"
    yield Section(facts + "; not feasible" * (not report["feasible"]))
    rows = [[cell(name), cell(value)] for name, value in report["decisions"].items()]
    yield Section("", ["decision", "value"], rows)
    rows = [
        [key, *interval_cells(report[key])] for key in ("objective", "improvement") if report[key]
    ]
    yield Section("", ["", *interval_header("estimate", request)], rows)
    rows = [[cell(x["constraint"]), x["status"], *interval_cells(x)] for x in report["constraints"]]
    if rows:
        yield Section("", ["constraint", "status", *interval_header("left side", request)], rows, 2)
    yield from estimate_tables(report, request)


def progress_of_an_optimum(report: Json, _request: Json) -> str:
    best = cell(report["objective"]["mean"]) if report["feasible"] else "none feasible"
    return f"{len(report['trace']):,} candidates: {best}"
