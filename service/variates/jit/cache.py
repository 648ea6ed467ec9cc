"""Machine code on disk: one file for each kernel, named for all that it was compiled from.

There is no index, so nothing can point at another version's code. A file appears whole or not at
all, and one that fails its checksum is compiled and written again.
"""

import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any
from uuid import uuid4

from numba.core import config, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from variates.jit.fingerprint import fingerprint
from variates.jit.settings import code_settings

_CHECKSUM_BYTES = 32
_KEPT_SECONDS = 7 * 86_400  # for other versions' files, as installs may share a folder


def _folders() -> list[Path]:
    """Where machine code may be kept, in order of preference."""
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR, "variates")]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [Path(__file__).parent / "__pycache__" / "kernels", Path(home, "variates", "kernels")]


def can_write() -> bool:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with TemporaryFile(dir=folder, buffering=0) as probe:
                probe.write(b"a full disk may still take an empty file")
            return True
    return False


def _write_whole(file: Path, data: bytes) -> None:
    draft = file.with_suffix(f".{uuid4().hex}.draft")  # containers can share a process id
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(file)
    finally:
        with suppress(OSError):
            draft.unlink()


class DiskCache(NullCache):  # type: ignore[misc]
    """Reads from any folder, and writes to the first that allows it, if one does."""

    def __init__(self, function: Callable[..., Any], *options: Any) -> None:
        machine = cpu_target.target_context.codegen().magic_tuple(), sys.implementation.cache_tag
        name = f"{function.__module__}.{function.__qualname__}".replace("variates.", "")
        cpu = hashlib.sha256(repr(machine).encode()).hexdigest()[:8]
        self._stem = f"{name.replace('<locals>.', '')}-{cpu}"
        self.name = f"{self._stem}-{fingerprint(function, options, code_settings())}"
        self._files = [folder / f"{self.name}.bin" for folder in _folders()]

    def _intact_copies(self) -> Iterator[bytes]:
        for file in self._files:
            with suppress(OSError):
                data = file.read_bytes()
                if hashlib.sha256(data[_CHECKSUM_BYTES:]).digest() == data[:_CHECKSUM_BYTES]:
                    yield data[_CHECKSUM_BYTES:]

    @property
    def is_filled(self) -> bool:
        return any(self._intact_copies())

    def load_overload(self, _signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # Numba's own cache loads all of the compiler here, needlessly
        data = next(self._intact_copies(), None)
        return data and CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, _signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            raise TypeError(f"{self._stem} holds an address, which another process cannot use")
        # The last part, the helpers' Python environments, is slow to load and of no use.
        data = serialize.dumps((*result._reduce()[:-1], ()))
        for file in self._files:
            with suppress(OSError):
                _write_whole(file, hashlib.sha256(data).digest() + data)
                for other in file.parent.glob(f"{self._stem}-*"):
                    if other.stat().st_mtime < time.time() - _KEPT_SECONDS:
                        other.unlink()
                return
