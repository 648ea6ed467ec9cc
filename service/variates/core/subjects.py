"""Telling a distribution from a process, for callers that take either."""

import difflib
from collections.abc import Collection, Mapping
from typing import Any

from variates.core.reading import to_name


def field_among(spec: Any, distributions: Collection[str], processes: Collection[str]) -> str:
    """The field of a request that holds `spec`. A `poisson` with a rate is a process.

    A misspelt type goes where its nearest name would, so that the refusal suggests that name.
    """
    if not isinstance(spec, Mapping):
        return "process" if hasattr(spec, "simulate") else "distribution"
    name = str(to_name(spec.get("type")))[:100]
    if name not in distributions and name not in processes:
        name = difflib.get_close_matches(name, sorted({*distributions, *processes}), 1, 0)[0]
    timed = "rate" in spec and ("horizon" in spec or "arrivals" in spec or "mean" not in spec)
    return (
        "process" if name in processes and (name not in distributions or timed) else "distribution"
    )


def field_in_catalog(spec: Any, catalog: Mapping[str, Any]) -> str:
    names = ({entry["type"] for entry in catalog[kind]} for kind in ("distributions", "processes"))
    return field_among(spec, *names)
