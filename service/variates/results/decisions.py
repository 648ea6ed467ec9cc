"""The tables as which a rare event or an optimum is printed."""

from collections.abc import Iterator

from variates.results.display import Section, cell
from variates.results.reports import Json, heading, interval_cells, interval_header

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
