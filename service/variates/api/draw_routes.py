"""The routes that draw variates and paths."""

from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from variates.api import contract
from variates.api.inputs import body_of_query, read_body, read_query, refuse_parameters
from variates.api.negotiation import choose_format
from variates.api.settings import Settings
from variates.api.streaming import begin, headers_of
from variates.core.json_input import read_json
from variates.drawing.jobs import PathsJob, VariatesJob
from variates.drawing.requests import PathsRequest, VariatesRequest
from variates.formats import Format

router = APIRouter(prefix="/v1", tags=["Drawing"])

Draw = Callable[[Any, Format, Settings], Response]


def _variates(body: Any, output: Format, settings: Settings) -> Response:
    job = VariatesJob(VariatesRequest.read(body, settings), settings)
    return begin(output.variates(job), output, headers_of(job.meta, job.seeded))


def _paths(body: Any, output: Format, settings: Settings) -> Response:
    job = PathsJob(PathsRequest.read(body, settings), settings)
    return begin(output.paths(job), output, headers_of(job.meta, job.seeded))


def _format_and_query(request: Request) -> tuple[Format, dict[str, str]]:
    query = read_query(request)
    return choose_format(query.pop("format", None), request.headers.get("accept", "")), query


async def _post(request: Request, draw: Draw) -> Response:
    settings: Settings = request.app.state.settings
    output, query = _format_and_query(request)
    refuse_parameters(query)
    text = await read_body(request, settings.max_body_bytes)
    return await run_in_threadpool(lambda: draw(read_json(text), output, settings))


async def _get(request: Request, draw: Draw, subject: str) -> Response:
    output, query = _format_and_query(request)
    fields = PathsRequest.model_fields if subject == "process" else VariatesRequest.model_fields
    body = body_of_query(query, fields, subject, request.path_params["type"])
    return await run_in_threadpool(draw, body, output, request.app.state.settings)


@router.post("/variates", summary="Draw from a distribution", **contract.POST_VARIATES)
async def draw_variates(request: Request) -> Response:
    """Items `offset` to `offset + count - 1` of the distribution under the seed."""
    return await _post(request, _variates)


@router.get("/variates/{type}", summary="Draw from a distribution, by URL", **contract.GET_VARIATES)
async def get_variates(request: Request) -> Response:
    """The same from a query string, in which a list or a nested spec is written as JSON."""
    return await _get(request, _variates, "distribution")


@router.post("/paths", summary="Simulate paths of a process", **contract.POST_PATHS)
async def draw_paths(request: Request) -> Response:
    """Paths `offset` to `offset + count - 1` of the process under the seed."""
    return await _post(request, _paths)


@router.get("/paths/{type}", summary="Simulate paths of a process, by URL", **contract.GET_PATHS)
async def get_paths(request: Request) -> Response:
    """The same from a query string, in which a list or a nested spec is written as JSON."""
    return await _get(request, _paths, "process")
