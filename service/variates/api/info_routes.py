"""The routes that tell about types, specs and the service itself."""

from functools import cache

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from variates.api import contract, metrics
from variates.api.inputs import read_query, refuse_parameters
from variates.api.response_shapes import Status
from variates.api.streaming import ComputedResponse
from variates.catalogue.entries import catalog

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
    refuse_parameters(read_query(request))
    return ComputedResponse(request, request.app.state.handlers.describe)


@router.get("/healthz", summary="Liveness", tags=["Operations"], **contract.PROBE)
async def get_health(request: Request) -> Status:
    """Answers while the process is serving, and fails if its heavy requests are stuck."""
    request.app.state.admission.check_advancing()
    return Status(status="ok")


@router.get("/readyz", summary="Readiness", tags=["Operations"], **contract.PROBE)
async def get_readiness(request: Request) -> Status:
    """As /healthz, since the port does not open before the kernels are loaded."""
    request.app.state.admission.check_advancing()
    return Status(status="ready")


@router.get("/metrics", summary="Metrics", tags=["Operations"], response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    """Prometheus metrics, summed over the worker processes."""
    return Response(request.app.state.metrics.exposition(), media_type=metrics.MEDIA_TYPE)
