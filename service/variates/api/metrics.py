"""Prometheus metrics. With several workers they are kept in files, so that any can report all."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import prometheus_client as prometheus
from prometheus_client import multiprocess

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300)


def _forget_dead_workers(folder: str) -> None:
    for file in Path(folder).glob("gauge_livesum_*.db"):
        pid = int(file.stem.rpartition("_")[2])
        try:
            os.kill(pid, 0) if os.name == "posix" else None  # signal 0 only asks if it exists
        except ProcessLookupError:
            file.unlink(missing_ok=True)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = prometheus.CollectorRegistry()
        labels, live = ("route", "method", "status", "outcome"), "livesum"
        common: dict[str, Any] = {"namespace": "variates", "registry": registry}
        requests = prometheus.Counter("requests", "Requests that have ended.", labels, **common)
        sizes = prometheus.Counter("response_bytes", "Bytes of body sent.", ["route"], **common)
        times = prometheus.Histogram(
            "request_seconds", "Time to the last byte.", ["route"], buckets=_SECONDS, **common
        )
        self._active, self._reserved = (
            prometheus.Gauge(name, meaning, **common, multiprocess_mode=live)  # type: ignore[arg-type]
            for name, meaning in (
                ("active_requests", "Heavy requests in flight."),
                ("reserved_bytes", "The memory that they have reserved."),
            )
        )

        @cache
        def children(*values: str) -> tuple[Any, Any, Any]:
            return requests.labels(*values), sizes.labels(values[0]), times.labels(values[0])

        self._children = children

    def record(self, labels: tuple[str, str, str, str], size: int, seconds: float) -> None:
        requests, sizes, times = self._children(*labels)
        requests.inc()
        sizes.inc(size)
        times.observe(seconds)

    def record_load(self, active: int, reserved: float) -> None:
        self._active.set(active)
        self._reserved.set(reserved)

    def exposition(self) -> bytes:
        registry = self._registry
        if folder := os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
            _forget_dead_workers(folder)
            multiprocess.MultiProcessCollector(registry := prometheus.CollectorRegistry())  # type: ignore[no-untyped-call]
        return prometheus.generate_latest(registry)
