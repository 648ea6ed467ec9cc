"""The API explorer at /docs: Swagger UI, served from the files of an installed package."""

from fastapi import FastAPI
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles

# Links are relative, so that they hold behind a proxy that adds a prefix.
_PAGE = get_swagger_ui_html(
    title="variates",
    openapi_url="openapi.json",
    swagger_js_url="docs/assets/swagger-ui-bundle.js",
    swagger_css_url="docs/assets/swagger-ui.css",
    swagger_favicon_url="docs/assets/favicon-32x32.png",
    swagger_ui_parameters={
        "tryItOutEnabled": True,
        "defaultModelsExpandDepth": 0,
        "validatorUrl": None,  # the default is a public host
    },
).body


def add_explorer(app: FastAPI) -> None:
    app.mount("/docs/assets", StaticFiles(packages=[("fastapi_swagger", "resources")]))

    @app.get("/docs", include_in_schema=False)
    async def explorer() -> HTMLResponse:
        return HTMLResponse(_PAGE)

    @app.get("/", include_in_schema=False)
    async def home() -> RedirectResponse:
        return RedirectResponse("docs")
