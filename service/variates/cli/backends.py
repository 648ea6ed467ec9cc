"""Where a command runs: in this process, or on a service. Each imports only what it needs."""

import os
import weakref
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from variates.questions.entry import StudyEntry
from variates.reading.subjects import field_in_catalog


class Piece(NamedTuple):
    """Some output, how much of the work is done if that is known, and any remarks."""

    data: bytes | memoryview
    progress: str | None
    remarks: list[str]


class Progress(NamedTuple):
    """A study's reply so far."""

    report: Any
    done: bool


def remarks_on(warnings: list[str], seed: object = None) -> list[str]:
    """`seed` is one that the user would otherwise never learn."""
    return [f"warning: {each}" for each in warnings] + [f"seed {seed}"] * (seed is not None)


def _hides_seed(body: dict[str, Any], output: str) -> bool:
    return body.get("seed") is None and output not in ("json", "arrow")


class Local:
    def __init__(self, threads: int | None = None) -> None:
        self._threads = threads

    def catalog(self) -> Any:
        from variates.catalogue.entries import catalog

        return catalog()

    def field_of(self, spec: Any) -> str:
        from variates.drawing.requests import field_of

        return field_of(spec)

    def describe(self, body: dict[str, Any]) -> Any:
        from variates.catalogue.description import DescribeRequest, describe
        from variates.core.limits import DEFAULT_LIMITS

        return describe(DescribeRequest.read(body, DEFAULT_LIMITS), DEFAULT_LIMITS)

    def draw(self, route: str, body: dict[str, Any], output: str) -> Iterator[Piece]:
        from variates.core.limits import DEFAULT_LIMITS
        from variates.drawing.jobs import Job
        from variates.formats import FORMATS

        job = Job.read("process" if route == "paths" else "distribution", body, DEFAULT_LIMITS)
        done = [0]
        job = replace(
            job.warned(FORMATS[output].warnings(job)), watcher=partial(done.__setitem__, 0)
        )
        remarks = remarks_on(job.meta["warnings"], job.seed if _hides_seed(body, output) else None)
        for chunk in FORMATS[output].write(job):
            yield Piece(chunk.data, f"{done[0] / max(1, job.count):.0%}", remarks)
            remarks = []

    def study(self, entry: StudyEntry, body: dict[str, Any], running: bool) -> Iterator[Progress]:
        from variates.core.limits import DEFAULT_LIMITS
        from variates.studies.runners import run_study

        study = entry.load().read(body, DEFAULT_LIMITS)
        return map(Progress._make, run_study(study, threads=self._threads, running=running))


class Remote:
    def __init__(self, url: str) -> None:
        from variates.client.clients import Client

        self._client = Client(url, api_key=os.environ.get("VARIATES_API_KEY"), retries=4)
        weakref.finalize(self, self._client.close)

    def catalog(self) -> Any:
        return self._client.catalog()

    def field_of(self, spec: Any) -> str:
        return field_in_catalog(spec, self.catalog())

    def describe(self, body: dict[str, Any]) -> Any:
        from variates.client.calls import DocumentCall

        (description,) = self._client.run(DocumentCall("v1/describe", body, {"spec", "warnings"}))
        return description

    def draw(self, route: str, body: dict[str, Any], output: str) -> Iterator[Piece]:
        from variates.client.downloads import DownloadCall

        call = DownloadCall(f"v1/{route}", body, output)
        for index, data in enumerate(self._client.run(call)):
            seed = call.seed if _hides_seed(body, output) else None
            yield Piece(data, None, [] if index else remarks_on(call.warnings, seed))

    def study(self, entry: StudyEntry, body: dict[str, Any], running: bool) -> Iterator[Progress]:
        from variates.client.calls import RunningCall

        for report in self._client.run(call := RunningCall(entry, body)):
            if running or call.done:
                yield Progress(report, call.done)
