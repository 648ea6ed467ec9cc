"""The study that fits: one column, a table or a process."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from variates.core.errors import SpecError
from variates.results.fits import FitMeta, Fits
from variates.studies.fitting.column import fit_column
from variates.studies.fitting.fitted import Allowance, Findings, replies_of
from variates.studies.fitting.laws.contest import Contest, Result
from variates.studies.fitting.processes.registry import fit_process
from variates.studies.fitting.request import FitRequest
from variates.studies.fitting.rows import BY_ROWS, DataRows
from variates.studies.fitting.tables.record import fit_table
from variates.studies.study import Runner, Study

FitJob = Callable[[Allowance], Any]
Done = tuple[Any, float]
"""What a job found, and the work that it took."""


class Fitting(Study[FitRequest, FitJob, Done, Fits]):
    """Laws, a table or a process, fitted by maximum likelihood and ranked.

    The `spec` that comes back can be sent to any other route as it is. A body of `text/csv` is
    the data, and the other fields then go in the query string.
    """

    request_type = FitRequest
    examples = {
        "lifetimes, two of them unfinished": {
            "data": [412, 608, 950, 1000, 1000],
            "censored": [0, 0, 0, 1, 1],
            "candidates": ["weibull", "lognormal"],
        },
        "a price": {
            "data": [100, 101.5, 99.8, 102.2, 103.1, 101.9],
            "process": {"type": "geometric_brownian", "horizon": 30, "steps": 30},
        },
    }
    _answer: Fits

    def perform(self, task: FitJob) -> Done:
        allowance = Allowance(self.limits)
        with np.errstate(all="ignore"):
            return task(allowance), allowance.spent

    def _find(self, runner: Runner[FitJob, Done]) -> tuple[Findings, list[str]]:
        request, total = self.request, Allowance(self.limits)

        def workers(jobs: Iterable[Callable[[Allowance], Result]], cost: float) -> list[Result]:
            total.foresee(cost, "data")
            results = []
            for result, spent in runner.map(jobs, cost):
                total.foresee(spent, "data")
                total.spent += spent
                results.append(result)
            return results

        rows = DataRows(request, self.limits)
        contest = Contest(workers, request.criterion, str(request.seed) if request.test else None)
        if request.process:
            [found] = workers([lambda allowance: fit_process(request, rows, allowance)], 0.0)
        elif len(rows.subjects) == 1:
            found = fit_column(request, rows, contest)
        elif field := request.uses("candidates", *(name for name in BY_ROWS if name != "weights")):
            names = ", ".join(rows.table.names[place] for place in rows.subjects[:10])
            raise SpecError(
                f"is required, as {field} applies to one column: one of {names}", "column"
            )
        else:
            found = fit_table(request, rows, contest, total)
        return found, rows.warnings

    def rounds(self, runner: Runner[FitJob, Done]) -> Iterator[None]:
        request = self.request
        with np.errstate(all="ignore"):
            found, warnings = self._find(runner)
            fits = replies_of(found.fits, found.n, request.criterion, request.confidence)
            n = round(found.n) if abs(found.n - round(found.n)) < 1e-9 * found.n else found.n
            self._answer = Fits(
                meta=FitMeta(n=n, warnings=[*warnings, *found.warnings]),
                spec=found.spec or fits[0]["spec"],
                fits=fits,
                failed=found.failed,
            )
            if found.columns is not None:
                self._answer["columns"] = {
                    name: replies_of(each.fits, each.n, request.criterion, request.confidence)
                    for name, each in found.columns.items()
                }
        self.finished = True
        yield

    def report(self) -> Fits:
        return self._answer
