"""Limits on the shape of a request, which are enforced before it is validated."""

from collections.abc import Mapping
from typing import Any

from variates.core.errors import Path
from variates.core.limits import Limits
from variates.specs.spec import Spec


def _is_tree(node: Any) -> bool:
    """Whether a value is an object, or a list that holds one."""
    if not isinstance(node, list | tuple):
        return _is_object(node)
    return any(issubclass(kind, Mapping | Spec) for kind in set(map(type, node)))


def _is_object(node: Any) -> bool:
    return type(node) not in (float, int, str) and isinstance(node, Mapping | Spec)


def enforce_nesting(spec: Any, path: Path, limits: Limits) -> None:
    """Refuse a tree of specs that is too deep, large or wordy."""
    pending: list[tuple[Any, Path, int]] = [(spec, path, 0)] if _is_object(spec) else []
    specs = 0
    while pending:
        node, place, depth = pending.pop()
        if isinstance(node, Spec):
            node = {name: getattr(node, name) for name in node.__pydantic_fields__}
        if isinstance(node, Mapping) and isinstance(node.get("type"), str):
            # A record's own variables have a limit of their own.
            specs, depth = specs + (len(place) < 2 or place[-2] != "variables"), depth + 1
            limits.enforce("max_depth", depth, "flatten the spec", *place)
            limits.enforce("max_specs", specs, "use fewer parts", *path)
        if len(place) > len(path) + 4 * limits.max_depth:
            limits.enforce("max_depth", len(place), "flatten the spec", *place)
        for step, part in node.items() if isinstance(node, Mapping) else enumerate(node):
            if isinstance(part, str) and step not in ("type", "method"):
                limits.enforce("max_expression", len(part), "shorten it", *place, step)
            elif _is_tree(part):
                pending.append((part, (*place, step), depth))
