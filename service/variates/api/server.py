"""Running the application on uvicorn."""

import ctypes
import logging
import os
import platform
import sys
import tempfile
from typing import Any

import uvicorn

from variates.api.connection import Connection
from variates.api.settings import Settings, unknown_variables
from variates.api.supervisor import Supervisor
from variates.core.cores import usable_cores

_M_ARENA_MAX = -8
_GIL_SECONDS = 0.0005  # the longest that a computing thread keeps the event loop waiting


def _is_news(record: logging.LogRecord) -> bool:
    """A response is left unfinished on purpose, and the request's own line says so."""
    return not str(record.msg).startswith("ASGI callable returned without")


def options(settings: Settings) -> dict[str, Any]:
    return {
        "http": Connection,
        "ws": "none",
        "access_log": False,  # a query string holds a user's seed
        "proxy_headers": False,
        "server_header": False,
        "timeout_keep_alive": settings.keep_alive_seconds,
        "timeout_graceful_shutdown": settings.drain_seconds,
        "timeout_worker_healthcheck": 120,
    }


def _share_one_heap() -> None:
    """glibc gives threads heaps of their own, and each would keep the most that it ever held."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def create_worker() -> Any:
    """The application, in a process that it has to itself."""
    from variates.api.app import create_app

    sys.setswitchinterval(_GIL_SECONDS)
    _share_one_heap()
    logging.getLogger("uvicorn.error").addFilter(_is_news)
    return create_app()


def serve(host: str, port: int, workers: int) -> None:
    settings = Settings.from_environment()
    for warning in unknown_variables():
        print(f"variates: {warning}", file=sys.stderr)
    factory = f"{__name__}:create_worker"
    config = {"factory": True, "host": host, "port": port, "workers": workers, **options(settings)}
    if workers <= 1:
        return uvicorn.run(factory, **config)
    from variates.api.app import warm_up

    warm_up()  # once, rather than in every worker at the same time
    with tempfile.TemporaryDirectory(prefix="variates-") as folder:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
        os.environ.setdefault(
            "VARIATES_THREADS", str(settings.threads or -(-usable_cores() // workers))
        )
        return Supervisor(uvicorn.Config(factory, **config)).run()
