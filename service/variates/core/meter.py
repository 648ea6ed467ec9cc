"""How a request's work and memory are reported to whoever runs it."""


class Meter:
    """Told of work and memory before they are used. A server's meter raises to stop a request."""

    def charge(self, cost: float) -> None:
        """Work is about to be done, in uniforms that would take as long."""

    def reserve(self, size: float) -> None:
        """Bytes are about to be taken, until the request ends."""


UNMETERED = Meter()
