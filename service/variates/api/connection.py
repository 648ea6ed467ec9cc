"""uvicorn's HTTP connection, made to drop clients that stall and to notice all that leave."""

import asyncio
import math
import socket
import struct
import sys
from contextlib import suppress
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

if sys.platform == "linux":
    import fcntl
    import termios


class Connection(HttpToolsProtocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._socket = transport.get_extra_info("socket")
        self._patience: float = self.app_state["stall_seconds"]
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._unfinished: list[Any] = []
        self._in_headers = True
        self._expect_headers()
        transport.set_write_buffer_limits(0)
        # With several workers the listener is inherited, and the loop may not set this itself.
        with suppress(OSError):
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _cancel(self, name: str) -> None:
        if timer := self._timers.pop(name, None):
            timer.cancel()

    def _expect_headers(self) -> None:
        if self._in_headers and "headers" not in self._timers:
            self._timers["headers"] = self.loop.call_later(self._patience, self._drop_if_idle)

    def _drop_if_idle(self) -> None:
        del self._timers["headers"]
        if all(cycle.response_complete for cycle in self._unfinished):
            self.transport.close()
        else:
            self._expect_headers()

    def on_message_begin(self) -> None:
        self._in_headers = True
        super().on_message_begin()

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        self._expect_headers()

    def on_headers_complete(self) -> None:
        self._in_headers = False
        self._cancel("headers")
        super().on_headers_complete()
        cycles = (*self._unfinished, self.cycle)
        self._unfinished = [cycle for cycle in cycles if cycle and not cycle.response_complete]

    def on_message_complete(self) -> None:
        super().on_message_complete()
        self.scope["variates.arrived"] = True  # type: ignore[typeddict-unknown-key]

    def _unread(self) -> int:
        """With the kernel's buffer, from which a slow reader is fed for a long time."""
        size = self.transport.get_write_buffer_size()
        if sys.platform == "linux":
            with suppress(OSError):
                size += struct.unpack(
                    "i", fcntl.ioctl(self._socket.fileno(), termios.TIOCOUTQ, bytes(4))
                )[0]
        return size

    def _expect_progress(self, before: float) -> None:
        if (left := self._unread()) >= before:
            self.transport.abort()  # a close would wait for the reader, for ever
        else:
            self._timers["reader"] = self.loop.call_later(
                self._patience, self._expect_progress, left
            )

    def pause_writing(self) -> None:
        super().pause_writing()
        self._expect_progress(math.inf)

    def resume_writing(self) -> None:
        self._cancel("reader")
        super().resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        for name in list(self._timers):
            self._cancel(name)
        for cycle in self._unfinished:  # uvicorn tells only the last of pipelined requests
            cycle.disconnected = not cycle.response_complete
            cycle.message_event.set()
        super().connection_lost(exc)
