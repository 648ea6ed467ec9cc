"""The application."""

import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from variates import __version__
from variates.api import draw_routes, info_routes, study_routes
from variates.api.admission import Admission
from variates.api.contract import build_openapi
from variates.api.handlers import Handlers
from variates.api.metrics import Metrics
from variates.api.middleware import Observe, RequireKey, Shortcut, StripRoot
from variates.api.pages import add_pages
from variates.api.problems import handle_problems
from variates.api.request_log import RequestLog
from variates.api.settings import Settings
from variates.jit.loading import load_kernels
from variates.jit.postponing import load_common_kernels
from variates.numerics.deferred import load_scipy
from variates.specs.family import families

_DESCRIPTION = """Seeded random variates, stochastic-process paths and Monte Carlo estimates.

Every draw has an address: the same spec, `seed`, `stream` and index give the same value, whatever
the `count`, the format or the machine. The stream is not for secrets or keys."""

_EXPOSED = ("Variates-Seed", "Variates-Warnings", "Retry-After", "X-Request-ID")


def warm_up(every_kernel: bool = False) -> None:
    """Do the work that would otherwise fall on the first requests."""
    print("Loading kernels; the first start compiles them, for up to a minute.", file=sys.stderr)
    families()  # so that every type's kernels are known
    (load_kernels if every_kernel else load_common_kernels)()
    load_scipy()
    info_routes.catalog_json()


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[dict[str, float]]:
    warm_up()
    gc.freeze()  # or each full collection would stall the loop, walking the compiler's objects
    app.state.log.open()
    yield {"stall_seconds": app.state.settings.stall_seconds}
    await app.state.admission.close(1.0)
    app.state.log.close()


def _add_middleware(app: FastAPI, settings: Settings) -> None:
    """From the innermost out."""
    app.add_middleware(Shortcut, draw_routes.router.routes)
    if settings.api_keys:
        app.add_middleware(RequireKey, [key.get_secret_value() for key in settings.api_keys])
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=("GET", "POST"),
            allow_headers=("*",),
            expose_headers=_EXPOSED,
        )
    if settings.root_path:
        app.add_middleware(StripRoot, settings.root_path)
    app.add_middleware(Observe, app.state.metrics, app.state.log if settings.log_requests else None)


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings.from_environment()
    app = FastAPI(
        title="variates",
        version=__version__,
        description=_DESCRIPTION,
        openapi_url=None,
        redirect_slashes=False,
        # Its spans would carry the URL, which can hold a seed.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings, app.state.metrics = settings, Metrics()
    app.state.admission = Admission(settings, app.state.metrics.record_load)
    app.state.handlers, app.state.log = Handlers(settings), RequestLog()
    for routes in (draw_routes, study_routes, info_routes):
        app.include_router(routes.router)
    add_pages(app)
    handle_problems(app)
    _add_middleware(app, settings)
    app.openapi = cache(lambda: build_openapi(app, settings))  # type: ignore[method-assign]
    return app
