"""Putting a group's table into the manual, in place of the one that was there."""

import re
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Row

DOCS = Path(__file__).parents[1] / "docs"


def _number(text: str) -> float:
    return float(text.removesuffix(", missed").replace(",", ""))


def recorded(name: str, work: str) -> Iterator[Row]:
    """The rows for some work in a group's table."""
    table = (DOCS / "benchmarks.md").read_text().split(f"<!-- {name} -->")[1].split("<!--")[0]
    for line in (line for line in table.splitlines() if line.startswith(f"| {work} |")):
        _, ours, peer, theirs, _, target = (cell.strip() for cell in line.split("|")[1:-1])
        (mine, unit), other = ours.split(), theirs.split()[0]
        yield Row(
            work, _number(mine), peer, _number(other), unit, _number(target) if target else None
        )


def record(name: str, text: str) -> None:
    """The table of leaders stands in performance.md, and every other in benchmarks.md."""
    page = DOCS / ("performance.md" if name == "leaders" else "benchmarks.md")
    start, end = f"<!-- {name} -->\n", f"<!-- end of {name} -->\n"
    before, section = page.read_text(), f"{start}{text}\n{end}"
    after, found = re.subn(f"{start}.*?{end}", lambda _: section, before, flags=re.DOTALL)
    page.write_text(after if found else f"{before}\n{section}")
