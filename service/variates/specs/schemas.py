"""JSON schemas of models that hold families of specs."""

import json
from collections.abc import Callable, Iterable, Mapping
from itertools import permutations
from typing import Any

from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from variates.specs.docstrings import describe_fields
from variates.specs.family import FAMILY_KEY, Family, families
from variates.specs.spec import Drawable, Spec

Schema = dict[str, Any]

VARIES_KEY = "x-varies"
"""Marks a field whose numbers may be expressions, inside a record."""


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> Schema:
        built, cls = super().model_schema(schema), schema["cls"]
        describe_fields(cls, built)
        properties = built["properties"]
        if issubclass(cls, Spec):
            del properties["type"]["default"]
            built["required"] = ["type", *built.get("required", ())]
            built["examples"] = examples_of(cls)
        if issubclass(cls, Drawable):
            properties["method"] = {**properties.pop("method"), "enum": list(cls.methods)}
            del properties["method"]["default"]
        match = properties.pop("match", None)
        for field in properties.values() if issubclass(cls, Drawable) else ():
            field[VARIES_KEY] = True  # a plain number's name may stand even where nothing can vary
        if match and cls.can_match():
            properties["match"] = match
            properties["method"] = properties.pop("method")
        singles = [(name,) for name in getattr(cls, "exclusive", ())]
        for groups in (getattr(cls, "alternatives", ()), singles):
            for own, other in permutations(groups, 2):
                for name in own:
                    properties[name].setdefault("x-excludes", []).extend(other)
        # Tools that fill in defaults would otherwise send two alternatives at once.
        for group in getattr(cls, "alternatives", ()):
            for name in group:
                if (default := properties[name].pop("default", None)) is not None:
                    properties[name]["description"] += f" The default is {default:g}."
        return built


def examples_of(cls: type[Spec]) -> list[Schema]:
    """A type's examples, as whole specs."""
    return [{"type": cls.model_fields["type"].default, **example} for example in cls.examples]


def _link_families(node: Any, link: Callable[[Family[Any]], Schema]) -> Any:
    if isinstance(node, list):
        return [_link_families(entry, link) for entry in node]
    if not isinstance(node, dict):
        return node
    linked = {key: _link_families(value, link) for key, value in node.items() if key != FAMILY_KEY}
    return {**link(families()[node[FAMILY_KEY]]), **linked} if FAMILY_KEY in node else linked


def _any_member(family: Family[Any]) -> Schema:
    return {
        "title": family.title,
        "type": "object",
        "properties": {"type": {"type": "string", "enum": [name for name, _ in family]}},
        "required": ["type"],
        "additionalProperties": True,
    }


def standalone_schema(cls: type[BaseModel]) -> Schema:
    """One type's schema. A nested spec is an object with a `type`, described by its own schema."""
    schema: Schema = _link_families(cls.model_json_schema(schema_generator=_Generator), _any_member)
    for field in schema["properties"].values():
        field.pop(VARIES_KEY, None)
    return schema


def _slot(family: Family[Any], reference: str) -> Schema:
    member = {"$ref": reference.format(model=family.title)}
    return {"anyOf": [member, {"type": "number"}]} if family.for_numbers else member


def _with_expressions(schema: Schema) -> Schema:
    """With text allowed for each number, and for a list of them."""
    if "anyOf" in schema:
        return {**schema, "anyOf": [_with_expressions(each) for each in schema["anyOf"]]}
    if schema.get("type") == "array" and schema["items"].get("type") in ("number", "integer"):
        schema = {**schema, "items": _with_expressions(schema["items"])}
    elif schema.get("type") not in ("number", "integer"):
        return schema
    return {**schema, "type": [schema["type"], "string"]}


def _let_match_stand_in(schema: Schema) -> None:
    """A parameter that is a number is required only where there is no `match`."""
    kinds = {name: schema["properties"][name].get("type") for name in schema["required"]}
    solved = [
        name
        for name, kind in kinds.items()
        if kind in (["number", "string"], ["integer", "string"])
    ]
    if solved:
        schema["required"] = [name for name in kinds if name not in solved]
        schema["if"] = {"required": ["match"], "properties": {"match": {"type": "object"}}}
        schema["else"] = {"required": solved}


def linked_schemas(models: Iterable[Any], reference: str) -> dict[str, Schema]:
    """The schemas of `models`, of every spec type and of each family as a union, by name.

    `reference` is where they will stand, such as `#/components/schemas/{model}`.
    """
    members = [member for family in families().values() for _, member in family]
    _, document = TypeAdapter.json_schemas(
        [(m.__name__, "validation", TypeAdapter(m)) for m in (*models, *members)],
        ref_template=reference,
        schema_generator=_Generator,
    )
    schemas: dict[str, Schema] = _link_families(
        document["$defs"], lambda family: _slot(family, reference)
    )
    # Client generators take a field that has a `default` to be always there, and so demand it.
    for field in (each for schema in schemas.values() for each in schema["properties"].values()):
        if field.pop(VARIES_KEY, False):
            field.update(_with_expressions(field))
        if (default := field.pop("default", None)) not in (None, [], ""):
            field["x-default"] = default
            field["description"] += f" Default: `{json.dumps(default)}`."
    for member in members:
        if "match" in (schema := schemas[member.__name__])["properties"]:
            _let_match_stand_in(schema)
    for family in families().values():
        mapping = {name: reference.format(model=member.__name__) for name, member in family}
        schemas[family.title] = {
            "title": family.title,
            "description": f"Any {family.noun}, chosen by its `type`.",
            "oneOf": [{"$ref": target} for target in mapping.values()],
            "discriminator": {"propertyName": "type", "mapping": mapping},
        }
    return schemas


def without_references(node: Any, families: Mapping[str, Family[Any]]) -> Any:
    """A schema with each reference to one of `families` written as in `standalone_schema`."""
    if isinstance(node, list):
        return [without_references(entry, families) for entry in node]
    if not isinstance(node, dict):
        return node
    if node.get("$ref") in families:
        rest = {key: value for key, value in node.items() if key != "$ref"}
        return {**_any_member(families[node["$ref"]]), **rest}
    return {key: without_references(value, families) for key, value in node.items()}
