"""Running a library's solver, which wants to call its objective, as one that is asked and told."""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue

import numpy as np

from variates.core.arrays import Floats
from variates.numerics.deferred import cobyqa, optimize

Respond = Callable[[Floats], Floats]
"""From a proposal to its loss, and then its excess over each constraint."""


class _AbandonedError(Exception):
    pass


class AskTellSolver:
    """A coroutine. `solve` has a thread of its own, but runs only while the caller waits for it."""

    def __init__(self, solve: Callable[[Respond], object]) -> None:
        self._proposals: SimpleQueue[Floats | Exception | None] = SimpleQueue()
        self._answers: SimpleQueue[Floats | None] = SimpleQueue()
        self._known: dict[bytes, Floats] = {}
        threading.Thread(
            target=self._run, args=(solve,), name="variates-solver", daemon=True
        ).start()
        self.proposal: Floats | None = None
        """What it wants to know of next, or None once it has finished."""
        self._wait()

    def _respond(self, proposal: Floats) -> Floats:
        if (key := proposal.tobytes()) not in self._known:
            self._proposals.put(proposal.copy())
            if (answer := self._answers.get()) is None:
                raise _AbandonedError
            self._known[key] = answer
        return self._known[key]

    def _run(self, solve: Callable[[Respond], object]) -> None:
        try:
            with suppress(_AbandonedError, np.linalg.LinAlgError), np.errstate(all="ignore"):
                solve(self._respond)
        except Exception as error:
            self._proposals.put(error)
        self._proposals.put(None)

    def _wait(self) -> None:
        if isinstance(proposal := self._proposals.get(), Exception):
            raise proposal
        self.proposal = proposal

    def tell(self, answer: Floats) -> None:
        self._answers.put(answer)
        self._wait()

    def close(self) -> None:
        self._answers.put(None)


def descent(start: Floats, radii: tuple[float, float], constrained: bool) -> AskTellSolver:
    """COBYQA in the unit cube, from the first of these radii of its trust region to the second.

    SciPy's copy holds one lock while it runs, for which a request that has the turn might wait.
    """

    def solve(respond: Respond) -> None:
        rules = optimize.NonlinearConstraint(lambda x: respond(x)[1:], -np.inf, 0.0)
        cobyqa.minimize(
            lambda x: respond(x)[0],
            start,
            bounds=optimize.Bounds(np.zeros(start.size), np.ones(start.size)),
            constraints=[rules] * constrained,
            options={
                "radius_init": radii[0],
                "radius_final": radii[1],
                "maxfev": 60 + 60 * start.size,
            },
        )

    return AskTellSolver(solve)


def root(low: float, high: float) -> AskTellSolver:
    """Brent's method, between ends at which the loss has opposite signs."""

    def solve(respond: Respond) -> None:
        optimize.brentq(
            lambda x: respond(np.array([x]))[0], low, high, (), 1e-13, 1e-6, 60, disp=False
        )

    return AskTellSolver(solve)
