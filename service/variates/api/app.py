"""The application."""

import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI

from variates import __version__
from variates.api import draw_routes, info_routes
from variates.api.contract import build_openapi
from variates.api.explorer import add_explorer
from variates.api.problems import handle_problems
from variates.api.settings import Settings
from variates.core.compiler import load_kernels

_DESCRIPTION = """Seeded random variates and stochastic-process paths.

Every draw has an address: the same spec, `seed`, `stream` and index give the same value, whatever
the `count`, the format or the machine. The stream is not for secrets or keys."""


def warm_up() -> None:
    """Do the work that would otherwise fall on the first requests."""
    print("Loading kernels; the first start compiles them, for up to a minute.", file=sys.stderr)
    load_kernels()
    info_routes.catalog_json()


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    warm_up()
    yield


def create_app(settings: Settings | None = None) -> FastAPI:
    app = FastAPI(
        title="variates",
        version=__version__,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings = settings or Settings()
    app.include_router(draw_routes.router)
    app.include_router(info_routes.router)
    add_explorer(app)
    handle_problems(app)
    app.openapi = cache(lambda: build_openapi(app))  # type: ignore[method-assign]
    return app
