"""The OpenAPI document.

The routes read their own bodies and write their own bytes, so FastAPI cannot infer it from them.
"""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from variates.api import problems, responses
from variates.core.family import Family
from variates.core.schemas import Schema, examples_of, linked_schemas, standalone_schema
from variates.distributions import DISTRIBUTIONS
from variates.drawing.catalog import Catalog
from variates.drawing.description import DescribeRequest, Description
from variates.drawing.requests import DrawRequest, PathsRequest, VariatesRequest
from variates.formats import FORMATS
from variates.processes import PROCESSES

_REFERENCE = "#/components/schemas/{model}"
_referenced: dict[str, Any] = {}

_FAILURES = {
    400: "The JSON is malformed.",
    406: "The format is unknown.",
    413: "The body is too large.",
    422: "The request is invalid, or over a limit.",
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


def _stream(document: Any, line: Any) -> Schema:
    success = _document(document)
    lines = {"anyOf": [_reference(line), _reference(responses.ErrorLine)]}
    success["content"][FORMATS["ndjson"].media_type] = {"schema": lines}
    return {**success, "headers": _DRAW_HEADERS}


def _body(model: Any, family: Family[Any], opening: str, **fields: Any) -> Schema:
    """A request body with an example for every type, `opening` first."""
    examples = {
        name: {"value": {family.noun: examples_of(cls)[0], **fields}}
        for name, cls in sorted(family, key=lambda member: member[0] != opening)
    }
    content = {"schema": _reference(model), "examples": examples}
    return {"required": True, "content": {"application/json": content}}


def _query(model: type[DrawRequest], family: Family[Any], example: Schema) -> list[Schema]:
    fields = standalone_schema(model)["properties"]
    del fields[family.noun]
    spec_type = {"type": "string", "enum": [name for name, _ in family]}
    as_text = {"seed", "stream", "fields"}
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


_VARIATES = _stream(responses.VariatesResponse, responses.VariateLine)
_PATHS = _stream(responses.PathsResponse, responses.PathRecord)
_POST_FAILURES, _GET_FAILURES = (400, 406, 413, 422), (400, 406, 422)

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
    (400, 413, 422),
    requestBody=_body(DescribeRequest, DISTRIBUTIONS, "normal", at=[0, 1], probabilities=[0.975]),
)
CATALOG = _operation(_document(Catalog), ())


def build_openapi(app: FastAPI) -> Schema:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    schemas = document["components"]["schemas"] | linked_schemas(_referenced.values(), _REFERENCE)
    document["components"]["schemas"] = dict(sorted(schemas.items()))
    return document
