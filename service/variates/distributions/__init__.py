"""The distributions. `registry.py` lists them, and each is imported when it is first needed."""

from typing import TYPE_CHECKING

from variates.specs.exports import Exports

if TYPE_CHECKING:
    from variates.distributions.registry import *  # noqa: F403
else:
    _exports = Exports(f"{__name__}.registry")
    __getattr__, __dir__ = _exports.get, _exports.names
