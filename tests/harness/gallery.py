"""The playground's gallery: each request in the cookbook that has a model."""

import json
import re
from itertools import takewhile
from pathlib import Path

COOKBOOK = Path(__file__).parents[2] / "docs/cookbook.md"
REQUEST = re.compile(r"^curl localhost:8000/v1/(\S+) -d '([^']*)'", re.MULTILINE)


def about(section, body):
    """The first paragraph of prose, up to a sentence about something that the page has not."""
    prose = re.sub(r"```.*?```", "", section, flags=re.DOTALL).strip().partition("\n\n")[0]
    sent = json.dumps(body)

    def is_on_the_page(sentence):
        return "](" not in sentence and all(x in sent for x in re.findall("`(.*?)`", sentence))

    sentences = re.split(r"(?<=\.) ", " ".join(prose.split()))
    return re.sub(r"`|\*(\w+)\*", r"\1", " ".join(takewhile(is_on_the_page, sentences)))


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
                yield {"title": title.replace("`", ""), "about": about(text, body), "body": body}
                break


def gallery():
    lines = (json.dumps(recipe, ensure_ascii=False) for recipe in recipes())
    return "[\n" + ",\n".join(lines) + "\n]\n"
