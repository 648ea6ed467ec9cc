"""How a request's work and memory are reported to whoever runs it."""

from contextvars import ContextVar


class Meter:
    """Told of work and memory before they are used. A server's meter raises to stop a request."""

    def charge(self, cost: float) -> None:
        """Work is about to be done, in uniforms that would take as long."""

    def reserve(self, size: float) -> None:
        """Bytes are about to be taken, until the request ends."""


UNMETERED = Meter()

RUNNING: ContextVar[Meter] = ContextVar("meter", default=UNMETERED)
"""The meter of the request that this thread is working on."""


def checkpoint() -> None:
    """In a long loop whose work is already accounted for, let the request pause or stop."""
    RUNNING.get().charge(0)
