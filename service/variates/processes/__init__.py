"""The processes. `registry.py` lists them, and each is imported when it is first needed."""

from variates.processes.registry import HOMES as _HOMES
from variates.specs.exports import Exports as _Exports

_exports = _Exports(__name__, _HOMES)
__getattr__, __dir__ = _exports.get, _exports.names
