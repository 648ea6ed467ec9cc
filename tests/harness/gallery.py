"""The playground's gallery: each request in the cookbook that has a model."""

import json
import re
from pathlib import Path

COOKBOOK = Path(__file__).parents[2] / "docs/cookbook.md"
REQUEST = re.compile(r"^curl localhost:8000/v1/(\S+) -d '([^']*)'", re.MULTILINE)


def about(section):
    """The first paragraph of prose, as plain text."""
    prose = re.sub(r"```.*?```", "", section, flags=re.DOTALL).strip().partition("\n\n")[0]
    return " ".join(re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", prose).replace("`", "").split())


def with_measures_as_variables(body):
    """The page shows what drives a variable, so the measures of a study become variables."""
    variables = body["distribution"]["variables"]
    for name, formula in body.pop("measures").items():
        if formula not in variables:
            variables.setdefault(name, formula)
    return body


def recipes():
    for section in COOKBOOK.read_text(encoding="utf-8").split("\n## ")[1:]:
        title, _, text = section.partition("\n")
        for route, sent in REQUEST.findall(text):
            body = json.loads(sent)
            if route == "sensitivity":
                body = with_measures_as_variables(body)
            if "distribution" in body or "process" in body:
                yield {"title": title.replace("`", ""), "about": about(text), "body": body}
                break


def gallery():
    lines = (json.dumps(recipe, ensure_ascii=False) for recipe in recipes())
    return "[\n" + ",\n".join(lines) + "\n]\n"
