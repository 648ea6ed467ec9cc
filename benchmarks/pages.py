"""Putting a group's table into the manual, in place of the one that was there."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def record(name: str, text: str) -> None:
    """The table of leaders stands in performance.md, and every other in benchmarks.md."""
    page = DOCS / ("performance.md" if name == "leaders" else "benchmarks.md")
    start, end = f"<!-- {name} -->\n", f"<!-- end of {name} -->\n"
    before, section = page.read_text(), f"{start}{text}\n{end}"
    after, found = re.subn(f"{start}.*?{end}", lambda _: section, before, flags=re.DOTALL)
    page.write_text(after if found else f"{before}\n{section}")
