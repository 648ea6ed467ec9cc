"""What each route does with a request's document. None of it touches a socket or a thread."""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import quote

import orjson

from variates.api.admission import NotSmallError, SmallOnly
from variates.api.settings import Settings
from variates.api.spec_cache import SMALL_COST, CachedSpec, SpecCache, key_of
from variates.catalogue.description import DescribeRequest, describe
from variates.core import meter
from variates.drawing.jobs import Job
from variates.formats import JSON, NDJSON
from variates.formats.base import Chunk, Format
from variates.formats.label_sizes import reserve_for_labels
from variates.results.replies import Meta
from variates.studies.runners import OnCores
from variates.studies.study import AnyStudy

_LONGEST_WARNINGS_HEADER = 2000
_READABLE = " !\"#$&'()*+,/:;<=>?@[\\]^`{|}"
_COST_OF_WRITING = 30
_QUICK_SECONDS = 0.002


class Reply(NamedTuple):
    """A response that is ready to be made. The headers hold once the first chunk has been."""

    chunks: Iterator[Chunk]
    output: Format
    headers: dict[str, str]


def headers_of(meta: Meta, seeded: bool) -> dict[str, str]:
    """The part of `meta` that every format carries."""
    headers = {"variates-seed": quote(str(meta["seed"]), safe="")} if "seed" in meta else {}
    headers["vary"] = "Accept"
    if meta["warnings"]:
        shown = " | ".join(meta["warnings"])
        while len(encoded := quote(shown, safe=_READABLE)) > _LONGEST_WARNINGS_HEADER:
            shown = shown[: len(shown) * 3 // 4] + "..."
        headers["variates-warnings"] = encoded
    if not seeded:
        headers["cache-control"] = "no-store"
    return headers


def _is_flat(spec: Any) -> bool:
    """Having no nested spec. Only then is all of its set-up accounted for before it is done."""
    if not isinstance(spec, dict):
        return True
    inner = (part[0] if isinstance(part, list) and part else part for part in spec.values())
    return not any(isinstance(part, dict) for part in inner)


class Handlers:
    def __init__(self, settings: Settings) -> None:
        self._settings, self.cache = settings, SpecCache(settings.cache_bytes)

    def _look_up(self, body: Any, field: str) -> tuple[Any, bytes | None, CachedSpec | None]:
        """The body with its spec swapped for the prepared one, if there is one."""
        if not isinstance(body, dict) or field not in body:
            return body, None, None
        entry = self.cache.get(key := key_of(field, body[field]))
        return {**body, field: entry.spec} if entry else body, key, entry

    def draw(self, field: str, output: Format, body: Any) -> Reply:
        body, key, entry = self._look_up(body, field)
        hurried = isinstance(meter.current(), SmallOnly)
        if (
            hurried
            and key
            and not (entry.simple or entry.quick if entry else _is_flat(body[field]))
        ):
            raise NotSmallError
        job = Job.read(field, body, self._settings)
        entry = entry or self.cache.put(key, job)
        numbers = job.numbers_each
        small = job.count * (job.sampler.cost + _COST_OF_WRITING * numbers) <= SMALL_COST
        if hurried and not small:
            raise NotSmallError
        reserve_for_labels(job)
        chunks = output.write(job := job.warned(output.warnings(job)))
        chunks = _timed(chunks, entry) if small and not entry.simple else chunks
        return Reply(chunks, output, headers_of(job.meta, job.seeded))

    def study(self, kind: type[AnyStudy], output: Format, body: Any) -> Reply:
        field = "process" if isinstance(body, dict) and body.get("process") else "distribution"
        body, key, entry = self._look_up(body, field)
        study = kind.read(body, self._settings)
        job = study.job
        if job and job.model.given is getattr(study.request, field, None) and not entry:
            self.cache.put(key, job)
        headers = headers_of(job.meta, job.seeded) if job else {}

        def chunks() -> Iterator[Chunk]:
            steps = study.rounds(OnCores(study, meter.current()))
            for report, done in study.reports(steps, running=output is NDJSON):
                if done:
                    headers.update(headers_of(report["meta"], not job or job.seeded))
                if output is NDJSON:
                    yield Chunk(orjson.dumps({**report, "done": done}) + b"\n", last=done)
                else:
                    yield Chunk(orjson.dumps(report), last=True)

        return Reply(chunks(), output, headers)

    def describe(self, body: Any) -> Reply:
        told = describe(DescribeRequest.read(body, self._settings), self._settings)
        return Reply(iter([Chunk(orjson.dumps(told), last=True)]), JSON, {})


def _timed(chunks: Iterator[Chunk], entry: CachedSpec) -> Iterator[Chunk]:
    start = time.thread_time()
    first = next(chunks)
    entry.quick = first.last and time.thread_time() - start < _QUICK_SECONDS
    yield first
    yield from chunks
