"""docs/catalogue.md, from the registry."""

import json

from variates import distributions, processes
from variates.catalogue.entries import listing_of
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES, Process
from variates.specs.family import families
from variates.specs.schemas import examples_of, standalone_schema
from variates.specs.spec import Drawable

_OPENING = """# Catalogue

Every type that a spec can name. `scripts/generate` writes this page from the classes' docstrings.

A spec is `{"type": ..., <parameters>, "method": ...}`. The first method listed is the usual
default, and an approximation never is. `bytes` and `rounding` are the
[reproducibility classes](streams.md#the-same-bytes-on-every-cpu). U is a uniform variate and Z a
standard normal one. A uniform has 52 bits, so a draw by inversion stops at tail probabilities of
1.1e-16; `truncated` reaches further. A scalar law also takes [`match`](laws.md#match) in place of
parameters that are single numbers.

"Elsewhere" gives the same law in `scipy.stats`, on a NumPy `Generator` and in R, written in the
parameters above it. One that it does not mention has its default.
"""
_GROUPED = {DISTRIBUTIONS: distributions, PROCESSES: processes}
_LIBRARIES = {"scipy": "SciPy", "numpy": "NumPy", "r": "R"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_NOUNS = {
    "string": "text",
    "object": "object",
    "number": "number",
    "integer": "integer",
    "boolean": "true or false",
}


def _cell(text):
    return " ".join(text.split()).replace("|", "\\|")


def _table(header, rows):
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _number(value):
    return {2**53: "2^53", -(2**53): "-2^53"}.get(value, f"{value:g}".replace("e+", "e"))


def _kind(schema, definitions):
    if "$ref" in schema:
        fields = definitions[schema["$ref"].rpartition("/")[2]]["properties"]
        return " and ".join(f"`{name}`" for name in fields)
    if "anyOf" in schema:
        options = (option for option in schema["anyOf"] if option.get("type") != "null")
        return ", or ".join(_kind(option, definitions) for option in options)
    if schema.get("title") in families():
        return families()[schema["title"]].noun
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{option}`" for option in schema.get("enum") or [schema["const"]])
    if isinstance(values := schema.get("additionalProperties"), dict):
        return f"object of {_kind(values, definitions)}"
    if schema["type"] == "array":
        return f"list of {_kind(schema['items'], definitions)}"
    if isinstance(schema["type"], list):
        return "number or label"
    bounds = (f"{sign} {_number(schema[key])}" for key, sign in _BOUNDS.items() if key in schema)
    return f"{schema.get('format') or _NOUNS[schema['type']]} {', '.join(bounds)}".rstrip()


def _default(name, field, schema):
    if name in schema["required"]:
        return "required"
    return "" if field.get("default") in (None, []) else f"`{json.dumps(field['default'])}`"


def _section(name, cls):
    schema = standalone_schema(cls)
    fields = {n: f for n, f in schema["properties"].items() if n not in ("type", "method", "match")}
    rows = (
        (f"`{n}`", _kind(f, schema.get("$defs")), _default(n, f, schema), f["description"])
        for n, f in fields.items()
    )
    yield f"### `{name}`"
    yield schema["description"]
    yield _table(("Parameter", "Takes", "Default", "Meaning"), rows)
    if equivalents := listing_of(cls).equivalents:
        calls = (f"{_LIBRARIES[key]} `{call}`" for key, call in equivalents.items())
        yield f"Elsewhere: {'; '.join(calls)}."
    if issubclass(cls, Process):
        parts = (("series", cls.series), ("outcome", cls.outcomes))
        rows = ((f"`{n}`", kind, text) for kind, part in parts for n, text in part.items())
        yield _table(("Field", "Kind", "Meaning"), rows)
    if issubclass(cls, Drawable):
        rows = (
            (f"`{m.name}`", m.reproducible + ("" if m.exact else ", approximate"), m.description)
            for m in cls.methods.values()
        )
        yield _table(("Method", "Class", "Algorithm"), rows)
    yield "```json\n" + "\n".join(map(json.dumps, examples_of(cls))) + "\n```"


def _groups_of(family):
    """Each group's types, in the registry's order."""
    if family not in _GROUPED:
        return {"": [name for name, _ in family]}
    exported, groups = _GROUPED[family].__all__, {}
    for name, cls in sorted(family, key=lambda member: exported.index(member[1].__name__)):
        groups.setdefault(listing_of(cls).group.value, []).append(name)
    return groups


def reference_page():
    index, sections = [], []
    for family in dict.fromkeys([*_GROUPED, *families().values()]):
        title = family.noun.capitalize() + ("es" if family.noun.endswith("s") else "s")
        sections.append(f"## {title}")
        rows, members = [], dict(iter(family))
        for group, names in _groups_of(family).items():
            links = []
            for name in names:
                repeats = sections.count(f"### `{name}`")
                links.append(f"[`{name}`](#{name}{f'-{repeats}' if repeats else ''})")
                sections += _section(name, members[name])
            rows.append((group, ", ".join(links)))
        index.append(
            _table((title, ""), rows) if family in _GROUPED else f"**{title}:** {rows[0][1]}"
        )
    return "\n\n".join([_OPENING.rstrip(), *index, *sections]) + "\n"
