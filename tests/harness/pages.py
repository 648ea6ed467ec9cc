"""The manual's pages, and the examples in them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language, heading=""):
    """Of the page or, given the start of a heading, of that section."""
    text = (ROOT / page).read_text()
    if heading:
        text = text.split(f"\n## {heading}")[1].partition("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def curl_replies(http, page, heading=""):
    text = "".join(blocks(page, "sh", heading))
    posts = re.findall(r"^curl localhost:8000(\S+) -d '([^']*)'", text, re.MULTILINE)
    return [http.post(route, content=body).raise_for_status().json() for route, body in posts]


def assert_near(estimate, exact, largest_error):
    assert abs(estimate["mean"] - exact) < 9 * estimate["standard_error"] < 9 * largest_error
