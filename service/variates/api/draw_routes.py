"""The routes that draw variates and paths."""

from functools import partial

from fastapi import APIRouter, Request, Response

from variates.api import contract
from variates.api.handlers import DrawJob
from variates.api.inputs import document_of_query, read_query, refuse_parameters
from variates.api.negotiation import choose_format
from variates.api.streaming import ComputedResponse
from variates.drawing.jobs import PathsJob, VariatesJob
from variates.drawing.requests import PathsRequest, VariatesRequest

router = APIRouter(prefix="/v1", tags=["Drawing"])


def _draw(request: Request, kind: type[DrawJob]) -> Response:
    query, document = read_query(request), None
    output = choose_format(query.pop("format", None), request.headers.get("accept", ""))
    if request.method == "POST":
        refuse_parameters(query)
    else:
        fields = (PathsRequest if kind is PathsJob else VariatesRequest).__pydantic_fields__
        document = document_of_query(query, fields, kind.field, request.path_params["type"])
    return ComputedResponse(
        request, partial(request.app.state.handlers.draw, kind, output), document, True
    )


@router.post("/variates", summary="Draw from a distribution", **contract.POST_VARIATES)
async def draw_variates(request: Request) -> Response:
    """Items `offset` to `offset + count - 1` of the distribution under the seed."""
    return _draw(request, VariatesJob)


@router.post("/paths", summary="Simulate paths of a process", **contract.POST_PATHS)
async def draw_paths(request: Request) -> Response:
    """Paths `offset` to `offset + count - 1` of the process under the seed."""
    return _draw(request, PathsJob)


@router.get("/variates/{type}", summary="Draw from a distribution, by URL", **contract.GET_VARIATES)
async def get_variates(request: Request) -> Response:
    """The same from a query string, in which a list or a nested spec is written as JSON."""
    return _draw(request, VariatesJob)


@router.get("/paths/{type}", summary="Simulate paths of a process, by URL", **contract.GET_PATHS)
async def get_paths(request: Request) -> Response:
    """The same from a query string, in which a list or a nested spec is written as JSON."""
    return _draw(request, PathsJob)
