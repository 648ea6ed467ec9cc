"""The request log, written from a thread so that a full pipe cannot stop the server."""

import os
import sys
import threading
from collections import deque
from contextlib import suppress
from typing import Any

import orjson

_MOST_WAITING = 50_000
_SECONDS_BETWEEN_WRITES = 0.1
_ATOMIC_BYTES = 4096  # a pipe never mixes writes this short, whichever worker makes them


class RequestLog:
    """Lines of JSON on standard output. If that is not being read, the oldest are dropped."""

    def __init__(self) -> None:
        self._waiting: deque[dict[str, Any]] = deque(maxlen=_MOST_WAITING)
        self._closing = threading.Event()
        self._writer = threading.Thread(target=self._write_until_closed, daemon=True)
        self.add = self._waiting.append

    def open(self) -> None:
        self._writer.start()

    def close(self) -> None:
        self._closing.set()
        self._writer.join(1.0)

    def _write_until_closed(self) -> None:
        while not self._closing.wait(_SECONDS_BETWEEN_WRITES):
            self._write()
        self._write()

    def _write(self) -> None:
        while self._waiting:
            text = b""
            while self._waiting and len(text) < _ATOMIC_BYTES - 512:
                text += orjson.dumps(self._waiting.popleft(), option=orjson.OPT_APPEND_NEWLINE)
            with suppress(OSError, ValueError, AttributeError):  # a closed log fails no request
                os.write(sys.stdout.fileno(), text)
