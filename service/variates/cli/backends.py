"""Where a command runs: in this process, or on a service. Each imports only what it needs."""

import os
import weakref
from collections.abc import Iterator
from typing import Any, NamedTuple

from variates.core.results import Estimates
from variates.core.subjects import field_in_catalog


class Piece(NamedTuple):
    """Some output, the share of the work that is done if that is known, and any remarks."""

    data: bytes | memoryview
    share: float | None
    remarks: list[str]


def remarks_on(warnings: list[str], seed: object = None) -> list[str]:
    """`seed` is one that the user would otherwise never learn."""
    return [f"warning: {each}" for each in warnings] + [f"seed {seed}"] * (seed is not None)


def _hides_seed(body: dict[str, Any], output: str) -> bool:
    return body.get("seed") is None and output not in ("json", "arrow")


class Local:
    def catalog(self) -> Any:
        from variates.drawing.catalog import catalog

        return catalog()

    def field_of(self, spec: Any) -> str:
        from variates.drawing.requests import field_of

        return field_of(spec)

    def draw(self, route: str, body: dict[str, Any], output: str) -> Iterator[Piece]:
        from variates.core.limits import DEFAULT_LIMITS
        from variates.drawing.jobs import Job
        from variates.formats import FORMATS

        job = Job.read("process" if route == "paths" else "distribution", body, DEFAULT_LIMITS)
        remarks = remarks_on(
            job.meta["warnings"], job.meta["seed"] if _hides_seed(body, output) else None
        )
        for chunk in FORMATS[output].write(job):
            yield Piece(chunk.data, (job.reached - job.first) / max(1, job.count), remarks)
            remarks = []

    def estimate(self, body: dict[str, Any]) -> Iterator[Estimates]:
        from variates.core.limits import DEFAULT_LIMITS
        from variates.estimation.estimator import Estimator
        from variates.estimation.parallel import run_in_parallel
        from variates.estimation.requests import EstimateRequest

        estimator = Estimator(EstimateRequest.read(body, DEFAULT_LIMITS), DEFAULT_LIMITS)
        yield from estimator.running_reports(run_in_parallel(estimator))
        yield estimator.report()


class Remote:
    def __init__(self, url: str) -> None:
        from variates.client.clients import Client

        self._client = Client(url, api_key=os.environ.get("VARIATES_API_KEY"), retries=4)
        weakref.finalize(self, self._client.close)

    def catalog(self) -> Any:
        return self._client.catalog()

    def field_of(self, spec: Any) -> str:
        return field_in_catalog(spec, self.catalog())

    def draw(self, route: str, body: dict[str, Any], output: str) -> Iterator[Piece]:
        from variates.client.calls import DownloadCall

        call = DownloadCall(f"v1/{route}", body, output)
        for index, data in enumerate(self._client.run(call)):
            seed = call.seed if _hides_seed(body, output) else None
            yield Piece(data, None, [] if index else remarks_on(call.warnings, seed))

    def estimate(self, body: dict[str, Any]) -> Iterator[Estimates]:
        from variates.client.calls import EstimateCall

        return self._client.run(EstimateCall(body))
