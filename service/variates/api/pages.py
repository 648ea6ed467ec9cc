"""The playground at /, and the explorer at /docs. Every file comes from an installed package.

Their links are relative, so that they hold behind a proxy that adds a prefix.
"""

from functools import cache
from pathlib import Path
from typing import Any

import orjson
from fastapi import FastAPI, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from variates.api.contract import flatten_families

_STATIC = Path(__file__).parents[1] / "playground"
_OWN_HOST_ONLY = "default-src 'self'; img-src 'self' data:; base-uri 'none'"
_REVALIDATE = {"cache-control": "no-cache"}


class _Files(StaticFiles):
    """A browser asks whether each has changed, or it could mix the modules of two versions."""

    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        response.headers.update(_REVALIDATE)
        return response


def add_pages(app: FastAPI) -> None:
    app.mount("/static", _Files(directory=_STATIC))
    app.mount("/docs/assets", StaticFiles(packages=[("fastapi_swagger", "resources")]))

    @cache
    def schema_text(flat: bool) -> bytes:
        return orjson.dumps(flatten_families(app.openapi()) if flat else app.openapi())

    @app.get("/", include_in_schema=False)
    async def playground() -> Response:
        headers = {"content-security-policy": _OWN_HOST_ONLY, **_REVALIDATE}
        return FileResponse(_STATIC / "index.html", headers=headers)

    @app.get("/docs", include_in_schema=False)
    async def explorer() -> Response:
        return FileResponse(_STATIC / "explorer.html", headers=_REVALIDATE)

    @app.get("/openapi.json", include_in_schema=False)
    def schema() -> Response:
        return Response(schema_text(False), media_type="application/json")

    @app.get("/docs/openapi.json", include_in_schema=False)
    def schema_for_the_explorer() -> Response:
        return Response(schema_text(True), media_type="application/json")
