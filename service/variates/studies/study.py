"""A study: a question that is answered in rounds of runs, on one thread or many."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

from variates.core.limits import Limits
from variates.drawing.jobs import Job
from variates.drawing.requests import Request

Asked = TypeVar("Asked", bound=Request)
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Answer = TypeVar("Answer", bound=Mapping[str, Any])
Given = TypeVar("Given", contravariant=True)
Got = TypeVar("Got", covariant=True)

SHORT_RUN = 2**24
"""The work of a run that takes a few hundredths of a second."""

_SECONDS_BETWEEN_REPORTS = 0.25


class Runner(Protocol[Given, Got]):
    """Where a study's runs take place: on this machine's cores, or on a cluster."""

    def run_cost(self, total: float) -> float:
        """The work that one run should hold, in a round of so much."""

    def map(self, tasks: Iterable[Given], cost: float) -> Iterator[Got]:
        """One round: the study's `perform` of each task, in order. `cost` is that of them all.

        Tasks are read a little ahead. Of any errors, that of the earliest task is raised.
        """


class Study(ABC, Generic[Asked, Task, Outcome, Answer]):
    """Making one checks the request against the limits. `rounds` then does the work.

    A subclass's docstring describes its route. Its answer must not depend on the runner.
    """

    request_type: ClassVar[type[Request]]
    examples: ClassVar[Mapping[str, Mapping[str, Any]]]
    """Requests for the schema, by their titles."""

    job: Job | None = None
    """If it draws. The server keeps its model for later requests, if it is the spec as sent."""
    finished = False
    """Whether `report` gives the answer, and not a running one."""
    run_memory = 0.0
    """The bytes that each further run at the same time would take, besides its blocks."""

    def __init__(self, request: Asked, limits: Limits) -> None:
        self.request, self.limits = request, limits

    @classmethod
    def read(cls, body: object, limits: Limits) -> Self:
        """From a request's decoded JSON."""
        return cls(cls.request_type.read(body, limits), limits)  # type: ignore[arg-type]

    @abstractmethod
    def perform(self, task: Task) -> Outcome:
        """One run: a pure function of the request and the task, which may be called anywhere.

        Another process makes its own study from `seeded_request`, and pickles carry the rest.
        """

    @abstractmethod
    def rounds(self, runner: Runner[Task, Outcome]) -> Iterator[None]:
        """Do it all, by `runner.map`, and be `finished`. Yield wherever `report` may be called."""

    @abstractmethod
    def report(self) -> Answer:
        """What is known so far. It has a `meta`, with `warnings`."""

    def seeded_request(self) -> Asked:
        """The request, with any seed that was chosen for it."""
        if not self.job:
            return self.request
        return self.request.model_copy(update={"seed": self.job.seed})

    def reports(self, steps: Iterator[None], running: bool) -> Iterator[tuple[Answer, bool]]:
        """Take the steps of `rounds`, and give the answer, with True.

        Any `running` ones come before it, with False: after the first step, and a few each second.
        """
        due = 0.0
        for _ in steps:
            if running and not self.finished and (start := time.monotonic()) >= due:
                report = self.report()
                took = time.monotonic() - start  # a large fan's is slow to make
                yield report, False
                due = time.monotonic() + max(_SECONDS_BETWEEN_REPORTS, 4 * took)
        yield self.report(), True


AnyStudy = Study[Any, Any, Any, Any]
