"""Telling a distribution from a process, for callers that take either."""

from collections.abc import Collection, Mapping
from typing import Any

from variates.reading.hints import hint_for
from variates.reading.values import to_name


def is_timed(poisson: Mapping[str, Any]) -> bool:
    """Whether a spec of that type is the process, and not the law."""
    return (
        "horizon" in poisson
        or "arrivals" in poisson
        or ("rate" in poisson and "mean" not in poisson)
    )


def field_among(spec: Any, distributions: Collection[str], processes: Collection[str]) -> str:
    """The field of a request that holds `spec`. A `poisson` with a rate is a process.

    An unknown type goes where the one meant would, so that the refusal suggests that name. If none
    is plainly meant, it goes by its fields.
    """
    if not isinstance(spec, Mapping):
        return "process" if hasattr(spec, "series") else "distribution"
    name = to_name(spec.get("type"))
    if not isinstance(name, str) or (name not in distributions and name not in processes):
        name = hint_for("type", name, sorted({*distributions, *processes})).name
    timed = is_timed(spec)
    if not name:
        return "process" if "horizon" in spec or "steps" in spec else "distribution"
    return (
        "process" if name in processes and (name not in distributions or timed) else "distribution"
    )


def field_in_catalog(spec: Any, catalog: Mapping[str, Any]) -> str:
    names = ({entry["type"] for entry in catalog[kind]} for kind in ("distributions", "processes"))
    return field_among(spec, *names)
