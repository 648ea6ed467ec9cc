"""Leaving the kernels of a few large features until a request needs them.

That keeps the first start short. A child process compiles a feature's kernels, so only the
requests that use it wait, and the server's other threads keep Python's lock to themselves.
"""

import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from variates.core import meter
from variates.jit.compiler import KERNELS, Compiled
from variates.jit.loading import compile_in_a_child, load_kernels

FEATURES = (
    "variates.processes.networks.",
    "variates.studies.fitting.",
    "variates.distributions.tabular.",
    "variates.streams.chains",
    "variates.expressions.vectors.cash_flows",
)
"""The start of the modules' names."""

_SECONDS_BETWEEN_LOOKS = 0.02


class _Feature:
    def __init__(self, kernels: Sequence[Compiled]) -> None:
        self._starting = threading.Lock()
        self._child = threading.Thread(target=compile_in_a_child, args=(kernels,), daemon=True)

    def load(self, load_here: Callable[[], Any]) -> Any:
        """Whatever the child has failed to leave on disk is compiled here."""
        meter.current().prepare_to_wait()
        with self._starting:
            if not self._child.ident:
                self._child.start()
        while self._child.is_alive():
            meter.checkpoint()
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        return load_here()


def load_common_kernels() -> None:
    """Load every kernel imported so far, but for those of the `FEATURES` that are not on disk."""
    later = []
    for prefix in FEATURES:
        own = [each for each in KERNELS if each.home.startswith(prefix)]
        feature = _Feature(missing := [each for each in own if not each.cache.is_filled])
        for each in missing:
            each.load = partial(feature.load, partial(Compiled.load, each))  # type: ignore[method-assign]
        later += missing
    load_kernels([each for each in KERNELS if each not in later])
