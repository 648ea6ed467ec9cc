"""The OpenAPI document.

The routes read their own bodies and write their own bytes, so FastAPI cannot infer it from them.
"""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from variates.api import problems, response_shapes
from variates.api.settings import Settings
from variates.catalogue.description import DescribeRequest, Description
from variates.catalogue.entries import Catalog
from variates.distributions import DISTRIBUTIONS
from variates.drawing.requests import DrawRequest, PathsRequest, VariatesRequest
from variates.formats import FORMATS, SUMMARY_FORMATS, Format
from variates.processes import PROCESSES
from variates.questions.entry import StudyEntry
from variates.specs.family import Family, families
from variates.specs.schemas import (
    Schema,
    examples_of,
    linked_schemas,
    standalone_schema,
    without_references,
)

_REFERENCE = "#/components/schemas/{model}"
_referenced: dict[str, Any] = {}

_FAILURES = {
    400: "The JSON is malformed.",
    401: "The service needs an API key.",
    404: "The URL is no route's.",
    406: "The format is unknown.",
    408: "The body stopped arriving.",
    413: "The body is too large.",
    422: "The request is invalid, or over a limit.",
    503: "The server is busy. Try again after `Retry-After` seconds.",
}
_KEYS = {
    "bearer": {"type": "http", "scheme": "bearer"},
    "header": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
}
_DRAW_HEADERS = {
    "Variates-Seed": {"description": "The seed, percent-encoded.", "schema": {"type": "string"}},
    "Variates-Warnings": {
        "description": "Any warnings, percent-encoded, with ` | ` between them.",
        "schema": {"type": "string"},
    },
}
_FORMAT = {
    "name": "format",
    "in": "query",
    "description": "The output format. It overrides the Accept header.",
    "schema": {"type": "string", "enum": list(FORMATS)},
}
_OPEN_QUERY: Schema = {
    "in": "query",
    "style": "form",
    "explode": True,
    "schema": {"type": "object", "additionalProperties": True},
}


def _reference(model: Any) -> Schema:
    _referenced[model.__name__] = model
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def _operation(success: Schema, failures: tuple[int, ...], **extra: Any) -> dict[str, Any]:
    """The keyword arguments that describe a route."""
    problem = {problems.MEDIA_TYPE: {"schema": _reference(problems.Problem)}}
    failing = {
        status: {"description": _FAILURES[status], "content": problem} for status in failures
    }
    return {"responses": {200: success, **failing}, "openapi_extra": extra}


def _document(model: Any) -> Schema:
    content = {"application/json": {"schema": _reference(model)}}
    return {"description": model.__doc__.partition("\n")[0], "content": content}


def _stream(document: Any, *lines: Any, formats: Mapping[str, Format] = FORMATS) -> Schema:
    success = _document(document)
    for each in formats.values():
        spelling = {} if each.media_type.startswith("text/") else {"format": "binary"}
        success["content"].setdefault(each.media_type, {"schema": {"type": "string", **spelling}})
    line = {"anyOf": [*map(_reference, lines), _reference(response_shapes.ErrorLine)]}
    success["content"][FORMATS["ndjson"].media_type] = {"schema": line}
    return {**success, "headers": _DRAW_HEADERS}


def _body(model: Any, family: Family[Any], opening: str, **fields: Any) -> Schema:
    """A request body with an example for every type, `opening` first."""
    members = sorted(family, key=lambda member: member[0] != opening)
    return _body_with(model, {n: {family.noun: examples_of(c)[0], **fields} for n, c in members})


def _body_with(model: Any, bodies: Mapping[str, Any]) -> Schema:
    examples = {name: {"value": body} for name, body in bodies.items()}
    content = {"schema": _reference(model), "examples": examples}
    return {"required": True, "content": {"application/json": content}}


def _query(model: type[DrawRequest], family: Family[Any], example: Schema) -> list[Schema]:
    fields = standalone_schema(model)["properties"]
    del fields[family.noun]
    spec_type = {"type": "string", "enum": [name for name, _ in family]}
    as_text = {"seed", "stream", "fields", "items"}
    return [
        {
            "name": "type",
            "in": "path",
            "required": True,
            "schema": spec_type,
            "example": example["type"],
        },
        {
            "name": "parameters",
            "in": "query",
            "description": "The type's own parameters, each as a query parameter.",
            "style": "form",
            "explode": True,
            "schema": {"type": "object", "additionalProperties": True},
            "example": {name: value for name, value in example.items() if name != "type"},
        },
        *(
            {
                "name": name,
                "in": "query",
                "description": schema.pop("description"),
                "schema": {"type": "string"} if name in as_text else schema,
            }
            for name, schema in fields.items()
        ),
        _FORMAT,
    ]


_VARIATES = _stream(
    response_shapes.VariatesResponse, response_shapes.VariateLine, response_shapes.Row
)
_PATHS = _stream(response_shapes.PathsResponse, response_shapes.PathRecord)
_POST_FAILURES, _GET_FAILURES = (400, 401, 406, 408, 413, 422, 503), (400, 401, 404, 406, 422, 503)

POST_VARIATES = _operation(
    _VARIATES,
    _POST_FAILURES,
    parameters=[_FORMAT],
    requestBody=_body(VariatesRequest, DISTRIBUTIONS, "normal", count=5, seed=42),
)
GET_VARIATES = _operation(
    _VARIATES,
    _GET_FAILURES,
    parameters=_query(VariatesRequest, DISTRIBUTIONS, {"type": "normal", "mean": 5, "sd": 2}),
)
POST_PATHS = _operation(
    _PATHS,
    _POST_FAILURES,
    parameters=[_FORMAT],
    requestBody=_body(PathsRequest, PROCESSES, "poisson", count=2, seed=42),
)
GET_PATHS = _operation(
    _PATHS,
    _GET_FAILURES,
    parameters=_query(PathsRequest, PROCESSES, {"type": "poisson", "rate": 2, "horizon": 5}),
)
DESCRIBE = _operation(
    _document(Description),
    (400, 401, 408, 413, 422, 503),
    requestBody=_body(DescribeRequest, DISTRIBUTIONS, "normal", at=[0, 1], probabilities=[0.975]),
)
PROBE: dict[str, Any] = {
    "responses": {
        503: {
            "description": "Heavy requests are waiting, and none has advanced for a long time.",
            "content": {problems.MEDIA_TYPE: {"schema": _reference(problems.Problem)}},
        }
    }
}
CATALOG = _operation(_document(Catalog), (401,))

_SUMMARY_FORMAT = {**_FORMAT, "schema": {"type": "string", "enum": list(SUMMARY_FORMATS)}}


def of_study(entry: StudyEntry) -> dict[str, Any]:
    study, line = entry.load(), response_shapes.running(entry.reply, entry.running)
    body, parameters = _body_with(study.request_type, study.examples), [_SUMMARY_FORMAT]
    if entry.upload:
        media_type, field = entry.upload
        body["content"][media_type] = {"schema": {"type": "string"}}
        about = f"With a body of {media_type}, which is `{field}`: the other fields, lists as JSON."
        # With no example, the explorer makes up a field, which is refused.
        parameters.append({**_OPEN_QUERY, "name": "fields", "description": about, "example": {}})
    success = _stream(entry.reply, line, formats=SUMMARY_FORMATS)
    return _operation(success, _POST_FAILURES, parameters=parameters, requestBody=body)


def build_openapi(app: FastAPI, settings: Settings) -> Schema:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    schemas = document["components"]["schemas"] | linked_schemas(_referenced.values(), _REFERENCE)
    document["components"]["schemas"] = dict(sorted(schemas.items()))
    if settings.root_path:
        document["servers"] = [{"url": settings.root_path}]
    if settings.api_keys:
        document["components"]["securitySchemes"] = _KEYS
        document["security"] = [{name: []} for name in _KEYS]
    return document


def flatten_families(document: Schema) -> Schema:
    """With a nested spec shown as an object with a `type`. Swagger UI freezes on the recursion."""
    schemas = dict(document["components"]["schemas"])
    slots = {_REFERENCE.format(model=title): family for title, family in families().items()}
    for member in (member for family in families().values() for _, member in family):
        schemas[member.__name__] = without_references(schemas[member.__name__], slots)
    return {**document, "components": {**document["components"], "schemas": schemas}}
