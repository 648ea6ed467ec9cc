"""The blocking client. It gives what the library's functions give."""

import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from typing import Any, Self, Unpack

import httpx

from variates.client import base
from variates.client.base import (
    AnySpec,
    Estimating,
    Optimizing,
    Returning,
    Sampled,
    Searching,
    Studying,
)
from variates.client.calls import Call, Result, as_sampled, join
from variates.client.failures import FAILURES, has_problem, refusal_in
from variates.core.errors import warn_caller
from variates.questions.fitting import Candidates, FitOptions
from variates.results.fits import Fits
from variates.results.questions import Decisions, Measures
from variates.results.replies import Estimates, Optimum, RareEvent, Sensitivities
from variates.results.tables import Paths


class Client(base.BaseClient[httpx.Client]):
    """A connection to the service.

    It waits as `Retry-After` asks, and resumes a broken stream under the same seed. It gives up
    with `ServiceError` after `retries` more attempts that gain nothing. A refused spec raises
    `SpecError`. `timeout` is the longest silence, in seconds, or an `httpx.Timeout`. Other options
    go to httpx.
    """

    _http_class = httpx.Client

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def run(self, call: Call[Result]) -> Iterator[Result]:
        while True:
            try:
                with closing(self._http.send(call.request(self._http), stream=True)) as reply:
                    if reply.status_code != 200:
                        if has_problem(reply):
                            with suppress(httpx.RequestError):
                                reply.read()
                        raise refusal_in(reply)
                    call.begin(reply)
                    for data in reply.iter_bytes():
                        yield from call.read(data)
                yield from call.read(None)
                return
            except FAILURES as error:
                time.sleep(call.pause_after(error, self._retries))

    def catalog(self) -> Any:
        """Every type that the service has."""
        if self._catalog is None:
            (self._catalog,) = self.run(base.catalog_call())
        return self._catalog

    def describe(
        self, spec: AnySpec, *, at: Sequence[float | str] = (), probabilities: Sequence[float] = ()
    ) -> Any:
        (description,) = self.run(base.describe_call(spec, self.catalog(), at, probabilities))
        return description

    def sample(
        self, distribution: AnySpec, count: int | None = None, **options: Unpack[Sampled]
    ) -> Any:
        drawn = join(list(self.run(base.sample_call(distribution, count, options))))
        warn_caller(drawn.meta["warnings"])
        return as_sampled(drawn, options.get("unnest"))

    def simulate(
        self, process: AnySpec, count: int | None = None, **options: Unpack[Returning]
    ) -> Paths:
        paths = join(list(self.iter_simulate(process, count, **options)))
        warn_caller(paths.meta["warnings"])
        return paths

    def estimate(
        self,
        spec: AnySpec,
        measures: Measures,
        count: int | None = None,
        **options: Unpack[Estimating],
    ) -> Estimates:
        *_, result = self.iter_estimate(spec, measures, count, **options)
        warn_caller(result["meta"]["warnings"])
        return result

    def sensitivity(
        self,
        spec: AnySpec,
        measures: Mapping[str, str],
        count: int | None = None,
        **options: Unpack[Studying],
    ) -> Sensitivities:
        *_, result = self.iter_sensitivity(spec, measures, count, **options)
        warn_caller(result["meta"]["warnings"])
        return result

    def rare_events(
        self, spec: AnySpec, event: str, count: int | None = None, **options: Unpack[Searching]
    ) -> RareEvent:
        *_, result = self.iter_rare_events(spec, event, count, **options)
        warn_caller(result["meta"]["warnings"])
        return result

    def optimize(
        self,
        spec: AnySpec,
        decisions: Decisions,
        measures: Measures,
        count: int | None = None,
        **options: Unpack[Optimizing],
    ) -> Optimum:
        (result,) = deque(self.iter_optimize(spec, decisions, measures, count, **options), 1)
        warn_caller(result["meta"]["warnings"])
        return result

    def fit(
        self, data: object, candidates: Candidates = None, **options: Unpack[FitOptions]
    ) -> Fits:
        result: Fits = list(self.run(base.fit_call(data, candidates, options)))[-1]
        warn_caller(result["meta"]["warnings"])
        return result

    def iter_sample(
        self, distribution: AnySpec, count: int | None = None, **options: Unpack[Sampled]
    ) -> Iterator[Any]:
        """The draws, in arrays or tables of bounded size."""
        for index, block in enumerate(self.run(base.sample_call(distribution, count, options))):
            warn_caller(() if index else block.meta["warnings"])
            yield as_sampled(block, options.get("unnest"))

    def iter_simulate(
        self, process: AnySpec, count: int | None = None, **options: Unpack[Returning]
    ) -> Iterator[Paths]:
        """The paths, in blocks of bounded size, each with its own `meta`."""
        return self.run(base.simulate_call(process, count, options))

    def iter_estimate(
        self,
        spec: AnySpec,
        measures: Measures,
        count: int | None = None,
        **options: Unpack[Estimating],
    ) -> Iterator[Estimates]:
        """Running estimates, a few each second. The last is the answer."""
        return self.run(base.estimate_call(spec, self.catalog(), measures, count, options))

    def iter_sensitivity(
        self,
        spec: AnySpec,
        measures: Mapping[str, str],
        count: int | None = None,
        **options: Unpack[Studying],
    ) -> Iterator[Sensitivities]:
        """Running indices, a few each second. The last is the answer."""
        return self.run(base.sensitivity_call(spec, measures, count, options))

    def iter_rare_events(
        self, spec: AnySpec, event: str, count: int | None = None, **options: Unpack[Searching]
    ) -> Iterator[RareEvent]:
        """Running estimates of the event's chance. The last is the answer."""
        return self.run(base.rare_events_call(spec, self.catalog(), event, count, options))

    def iter_optimize(
        self,
        spec: AnySpec,
        decisions: Decisions,
        measures: Measures,
        count: int | None = None,
        **options: Unpack[Optimizing],
    ) -> Iterator[Optimum]:
        """The best candidate so far, a few times each second. The last is the answer."""
        return self.run(
            base.optimize_call(spec, self.catalog(), decisions, measures, count, options)
        )
