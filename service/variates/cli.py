"""The `variates` command."""

import argparse
import sys
from collections.abc import Callable, Sequence

from variates import __version__


def _whole_number(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}")
        return int(text)

    return read


def _serve(arguments: argparse.Namespace) -> None:
    import uvicorn
    from pydantic import ValidationError

    from variates.api.settings import Settings

    try:
        Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        sys.exit(f"variates: VARIATES_{str(fault['loc'][0]).upper()}: {fault['msg']}")
    if arguments.workers > 1:
        from variates.api.app import warm_up

        warm_up()  # once, rather than in every worker at the same time
    uvicorn.run(
        "variates.api.app:create_app",
        factory=True,
        host=arguments.host,
        port=arguments.port,
        workers=arguments.workers,
        access_log=False,  # a query string holds a user's seed
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="variates", description="Seeded random variates and stochastic-process paths."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    serve = commands.add_parser(
        "serve", help="run the HTTP service", formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    serve.add_argument("--host", default="127.0.0.1", help="the address to bind")
    serve.add_argument("--port", default=8000, type=_whole_number(0, 65535), help="the port")
    serve.add_argument("--workers", default=1, type=_whole_number(1, 1024), help="processes to run")
    serve.set_defaults(run=_serve)
    return parser


def main(argv: Sequence[str] | None = None) -> None:
    arguments = _parser().parse_args(argv)
    arguments.run(arguments)
