"""The routes that tell about the service: its catalogue and its health."""

from functools import cache

import orjson
from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from variates.api import contract
from variates.api.inputs import read_body, read_query, refuse_parameters
from variates.api.responses import Status
from variates.core.json_input import read_json
from variates.drawing.catalog import catalog
from variates.drawing.description import DescribeRequest, describe

router = APIRouter()


@cache
def catalog_json() -> bytes:
    return orjson.dumps(catalog())


@router.get("/v1/catalog", summary="List every type", tags=["Theory"], **contract.CATALOG)
async def get_catalog() -> Response:
    """Each distribution and process, with its schema, its methods and examples that run."""
    return Response(catalog_json(), media_type="application/json")


@router.post("/v1/describe", summary="Give a spec's theory", tags=["Theory"], **contract.DESCRIBE)
async def describe_spec(request: Request) -> Response:
    """The spec with its defaults filled in, and what theory knows of it. Nothing is drawn."""
    settings = request.app.state.settings
    refuse_parameters(read_query(request))
    text = await read_body(request, settings.max_body_bytes)

    def answer() -> bytes:
        return orjson.dumps(describe(DescribeRequest.read(read_json(text), settings), settings))

    return Response(await run_in_threadpool(answer), media_type="application/json")


@router.get("/healthz", summary="Liveness", tags=["Operations"])
async def get_health() -> Status:
    """Answers while the process is serving."""
    return Status(status="ok")


@router.get("/readyz", summary="Readiness", tags=["Operations"])
async def get_readiness() -> Status:
    """Answers once the kernels are loaded. The port does not open before that."""
    return Status(status="ready")
