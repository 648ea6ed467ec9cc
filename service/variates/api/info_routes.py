"""The routes that tell about the service: its catalogue and its health."""

from functools import cache

import orjson
from fastapi import APIRouter, Response

from variates.api import contract
from variates.api.responses import Status
from variates.drawing.catalog import catalog

router = APIRouter()


@cache
def catalog_json() -> bytes:
    return orjson.dumps(catalog())


@router.get("/v1/catalog", summary="List every type", tags=["Theory"], **contract.CATALOG)
async def get_catalog() -> Response:
    """Each distribution and process, with its schema, its methods and examples that run."""
    return Response(catalog_json(), media_type="application/json")


@router.get("/healthz", summary="Liveness", tags=["Operations"])
async def get_health() -> Status:
    """Answers while the process is serving."""
    return Status(status="ok")


@router.get("/readyz", summary="Readiness", tags=["Operations"])
async def get_readiness() -> Status:
    """Answers once the kernels are loaded. The port does not open before that."""
    return Status(status="ready")
