"""The asynchronous client, whose methods are those of the blocking one."""

import asyncio
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import aclosing, suppress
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


class AsyncClient(base.BaseClient[httpx.AsyncClient]):
    """`Client`, for asyncio."""

    _http_class = httpx.AsyncClient

    async def aclose(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_error: object) -> None:
        await self.aclose()

    async def _run(self, call: Call[Result]) -> AsyncIterator[Result]:
        while True:
            try:
                async with aclosing(
                    await self._http.send(call.request(self._http), stream=True)
                ) as reply:
                    if reply.status_code != 200:
                        if has_problem(reply):
                            with suppress(httpx.RequestError):
                                await reply.aread()
                        raise refusal_in(reply)
                    call.begin(reply)
                    async for data in reply.aiter_bytes():
                        for result in call.read(data):
                            yield result
                for result in call.read(None):
                    yield result
                return
            except FAILURES as error:
                await asyncio.sleep(call.pause_after(error, self._retries))

    async def _all(self, call: Call[Result]) -> list[Result]:
        return [result async for result in self._run(call)]

    async def catalog(self) -> Any:
        if self._catalog is None:
            (self._catalog,) = await self._all(base.catalog_call())
        return self._catalog

    async def describe(
        self, spec: AnySpec, *, at: Sequence[float | str] = (), probabilities: Sequence[float] = ()
    ) -> Any:
        call = base.describe_call(spec, await self.catalog(), at, probabilities)
        return (await self._all(call))[0]

    async def sample(
        self, distribution: AnySpec, count: int | None = None, **options: Unpack[Sampled]
    ) -> Any:
        drawn = join(await self._all(base.sample_call(distribution, count, options)))
        warn_caller(drawn.meta["warnings"])
        return as_sampled(drawn, options.get("unnest"))

    async def simulate(
        self, process: AnySpec, count: int | None = None, **options: Unpack[Returning]
    ) -> Paths:
        paths: Paths = join(await self._all(base.simulate_call(process, count, options)))
        warn_caller(paths.meta["warnings"])
        return paths

    async def estimate(
        self,
        spec: AnySpec,
        measures: Measures,
        count: int | None = None,
        **options: Unpack[Estimating],
    ) -> Estimates:
        results = [each async for each in self.iter_estimate(spec, measures, count, **options)]
        warn_caller(results[-1]["meta"]["warnings"])
        return results[-1]

    async def sensitivity(
        self,
        spec: AnySpec,
        measures: Mapping[str, str],
        count: int | None = None,
        **options: Unpack[Studying],
    ) -> Sensitivities:
        results = [each async for each in self.iter_sensitivity(spec, measures, count, **options)]
        warn_caller(results[-1]["meta"]["warnings"])
        return results[-1]

    async def rare_events(
        self, spec: AnySpec, event: str, count: int | None = None, **options: Unpack[Searching]
    ) -> RareEvent:
        results = [each async for each in self.iter_rare_events(spec, event, count, **options)]
        warn_caller(results[-1]["meta"]["warnings"])
        return results[-1]

    async def optimize(
        self,
        spec: AnySpec,
        decisions: Decisions,
        measures: Measures,
        count: int | None = None,
        **options: Unpack[Optimizing],
    ) -> Optimum:
        async for each in self.iter_optimize(spec, decisions, measures, count, **options):
            result = each
        warn_caller(result["meta"]["warnings"])
        return result

    async def fit(
        self, data: object, candidates: Candidates = None, **options: Unpack[FitOptions]
    ) -> Fits:
        call = base.fit_call(data, candidates, options)
        results: list[Fits] = [each async for each in self._run(call)]
        warn_caller(results[-1]["meta"]["warnings"])
        return results[-1]

    async def iter_sample(
        self, distribution: AnySpec, count: int | None = None, **options: Unpack[Sampled]
    ) -> AsyncIterator[Any]:
        warned = False
        async for block in self._run(base.sample_call(distribution, count, options)):
            warn_caller(() if warned else block.meta["warnings"])
            warned = True
            yield as_sampled(block, options.get("unnest"))

    def iter_simulate(
        self, process: AnySpec, count: int | None = None, **options: Unpack[Returning]
    ) -> AsyncIterator[Paths]:
        return self._run(base.simulate_call(process, count, options))

    async def iter_estimate(
        self,
        spec: AnySpec,
        measures: Measures,
        count: int | None = None,
        **options: Unpack[Estimating],
    ) -> AsyncIterator[Estimates]:
        call = base.estimate_call(spec, await self.catalog(), measures, count, options)
        async for each in self._run(call):
            yield each

    def iter_sensitivity(
        self,
        spec: AnySpec,
        measures: Mapping[str, str],
        count: int | None = None,
        **options: Unpack[Studying],
    ) -> AsyncIterator[Sensitivities]:
        return self._run(base.sensitivity_call(spec, measures, count, options))

    async def iter_rare_events(
        self, spec: AnySpec, event: str, count: int | None = None, **options: Unpack[Searching]
    ) -> AsyncIterator[RareEvent]:
        call = base.rare_events_call(spec, await self.catalog(), event, count, options)
        async for each in self._run(call):
            yield each

    async def iter_optimize(
        self,
        spec: AnySpec,
        decisions: Decisions,
        measures: Measures,
        count: int | None = None,
        **options: Unpack[Optimizing],
    ) -> AsyncIterator[Optimum]:
        call = base.optimize_call(spec, await self.catalog(), decisions, measures, count, options)
        async for each in self._run(call):
            yield each
