"""The routes that draw variates and paths."""

from functools import partial

from fastapi import APIRouter, Request, Response

from variates.api import contract
from variates.api.inputs import document_of_query, read_query, refuse_parameters
from variates.api.negotiation import choose_format
from variates.api.streaming import ComputedResponse
from variates.drawing.jobs import REQUESTS

router = APIRouter(prefix="/v1", tags=["Drawing"])


def _draw(request: Request, field: str) -> Response:
    query, document = read_query(request), None
    output = choose_format(query.pop("format", None), request.headers.get("accept", ""))
    if request.method == "POST":
        refuse_parameters(query)
    else:
        fields = REQUESTS[field].__pydantic_fields__
        document = document_of_query(query, fields, field, request.path_params["type"])
    return ComputedResponse(
        request, partial(request.app.state.handlers.draw, field, output), document, True
    )


@router.post("/variates", summary="Draw from a distribution", **contract.POST_VARIATES)
async def draw_variates(request: Request) -> Response:
    """Items `offset` to `offset + count - 1` of the distribution under the seed."""
    return _draw(request, "distribution")


@router.post("/paths", summary="Simulate paths of a process", **contract.POST_PATHS)
async def draw_paths(request: Request) -> Response:
    """Paths `offset` to `offset + count - 1` of the process under the seed."""
    return _draw(request, "process")


@router.get("/variates/{type}", summary="Draw from a distribution, by URL", **contract.GET_VARIATES)
async def get_variates(request: Request) -> Response:
    """The same from a query string, in which a list or a nested spec is written as JSON."""
    return _draw(request, "distribution")


@router.get("/paths/{type}", summary="Simulate paths of a process, by URL", **contract.GET_PATHS)
async def get_paths(request: Request) -> Response:
    """The same from a query string, in which a list or a nested spec is written as JSON."""
    return _draw(request, "process")
