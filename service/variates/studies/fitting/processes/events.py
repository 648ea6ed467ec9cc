"""Poisson and Hawkes processes, from the times of events within a window."""

import math
from collections.abc import Mapping

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Path, SpecError, errors_under
from variates.numerics.deferred import linalg, special
from variates.processes.arrivals.piecewise import RATE_TABLES, PiecewiseConstant
from variates.specs.free_numbers import Assignment, FreeNumber, Limit
from variates.specs.transforms import Span
from variates.studies.fitting.fitted import Estimated, Fitted, Json
from variates.studies.fitting.laws.templates import fields_of
from variates.studies.fitting.processes.base import ObservedPath, ProcessTemplate, need_points

_EXCITING = ("rate", "branching", "decay")


def _events(template: ProcessTemplate, path: ObservedPath) -> tuple[Floats, float, float]:
    """Their times in order, and the window's start and end."""
    times = np.sort(path.x)
    if path.window is None:
        if times[-1] == times[0]:
            raise SpecError("is required: [start, end] of the time that was watched", "window")
        template.warnings.append(
            "no window was given, so it runs from just after the first event to the last; give "
            "[start, end] of the time that was watched"
        )
        return times[1:], float(times[0]), float(times[-1])
    start, end = path.window
    if times[0] < start or times[-1] > end:
        outside = times[0] if times[0] < start else times[-1]
        raise SpecError(f"must hold every event, but one is at {outside:.10g}; widen it", "window")
    return times, start, end


def _table_of(template: ProcessTemplate) -> tuple[PiecewiseConstant, Json, list[object]]:
    """The template's table with rates of 1, its fields, and the rates that it gives."""
    with errors_under("process", "rate"):
        cls, fields = fields_of(template.given["rate"], RATE_TABLES)
        if cls is not PiecewiseConstant:
            raise SpecError("must be a number, null or a piecewise_constant table in a fit")
        fields = {name: value for name, value in fields.items() if value is not None}
        times = fields.get("times")
        rates = fields.get(
            "rates", [None] * len(times) if isinstance(times, list | tuple) else [None]
        )
        ones = (
            [1.0 if x is None else x for x in rates] if isinstance(rates, list | tuple) else rates
        )
        return PiecewiseConstant.parse({**fields, "rates": ones}), fields, list(rates)


def _counts_and_exposures(
    table: PiecewiseConstant, times: Floats, start: float, end: float
) -> tuple[Floats, Floats]:
    """The events in each piece, and the time for which it was watched."""
    origin, period = table.times[0], table.period
    if period is None and start < origin:
        detail = f"must be at or before the window's start, {start:.10g}, or have a period"
        raise SpecError(detail, "process", "rate", "times", 0)
    edges = np.append(np.array(table.times) - origin, period or np.inf)
    lengths = np.maximum(np.diff(edges), 0.0)

    def watched_until(t: float) -> Floats:
        turns, phase = divmod(t - origin, period) if period else (0.0, t - origin)
        whole: Floats = turns * lengths if period else np.zeros(lengths.size)
        return np.asarray(whole + np.clip(phase - edges[:-1], 0, lengths))

    # An event at the window's very end belongs to the piece that was being watched.
    phases = np.where(times < end, times, end - 1e-9 * (end - start)) - origin
    pieces = np.searchsorted(edges[:-1], phases % period if period else phases, "right") - 1
    return np.bincount(pieces, minlength=lengths.size).astype(float), watched_until(
        end
    ) - watched_until(start)


def fit_poisson(template: ProcessTemplate, path: ObservedPath) -> list[Fitted]:
    """Each rate is its events over the time for which it was watched."""
    times, start, end = _events(template, path)
    template.allowance.charge(100.0 * times.size)
    paths: list[Path] = [("rate",)]
    clock, rate = {"horizon": end - start}, template.given.get("rate")
    if tabled := isinstance(rate, Mapping | PiecewiseConstant):
        table, fields, given = _table_of(template)
        counts, exposures = _counts_and_exposures(table, times, start, end)
        held = np.where([x is None for x in given], np.nan, table.rates)
        paths = [("rate", "rates", place) for place in range(held.size)]
        if table.period is None:
            horizon = template.given.get("horizon")
            begins = table.times[0] > 0 or (horizon is None and start < 0)
            clock = {"horizon": end} | ({"start": table.times[0]} if begins else {})
    else:
        counts, exposures = np.array([float(times.size)]), np.array([end - start])
        held = np.array([template.held("rate").get(("rate",), np.nan)])
    for place in np.flatnonzero(np.isnan(held) & (exposures <= 0))[:1].tolist():
        detail = "starts a piece that lies outside the window; drop it, or give its rate"
        raise SpecError(detail, "process", "rate", "times", place)
    rates = np.where(np.isnan(held), counts / exposures, held)
    estimates = {
        at: Estimated(rates[i], math.sqrt(counts[i]) / exposures[i], Span(0.0))
        for i, at in enumerate(paths)
        if np.isnan(held[i])
    }
    height = float((special.xlogy(counts, rates) - rates * exposures).sum())
    if not math.isfinite(height):
        raise SpecError("is 0 at a time when there was an event", "process", "rate")
    rate = {"type": table.type, **fields, "rates": rates.tolist()} if tabled else float(rates[0])
    if template.given.get("arrivals") is not None:
        clock.pop("horizon")
    return [Fitted(template.spec({"rate": rate}, **clock), height, estimates, len(estimates))]


def fit_hawkes(template: ProcessTemplate, path: ObservedPath) -> list[Fitted]:
    """From an empty past at the window's start. Events at one time do not excite each other."""
    need_points(path, 4)
    every, start, end = _events(template, path)
    times, counts = np.unique(every, return_counts=True)
    gaps, band, usual = (
        np.diff(times),
        np.ones((2, times.size), order="F"),
        every.size / (end - start),
    )

    def log_likelihood(values: Assignment) -> float:
        rate, branching, decay = (values[name,] for name in _EXCITING)
        # What is left at each time of the earlier events is the solution of a bidiagonal system.
        band[1, :-1] = -(kept := np.exp(-decay * gaps))
        left = linalg.lapack.dtbtrs(band, np.append(0.0, kept * counts[:-1]), "L", diag="U")[0]
        caused = branching * float(counts @ -np.expm1(-decay * (end - times)))
        return (
            float(counts @ np.log(rate + branching * decay * left)) - rate * (end - start) - caused
        )

    decays = usual * np.geomspace(min(0.5, 10 / every.size), 1e3, 9)
    starts: list[Assignment] = [
        {("rate",): (1 - share) * usual, ("branching",): share, ("decay",): decay}
        for decay, share in zip(decays.tolist() * 2, [0.5] * 9 + [0.05] * 9, strict=True)
    ]
    # An effect that outlasts the window is only a trend, with a branching that has no bound.
    ranges = zip(_EXCITING, (0.0, 0.0, 1 / (end - start)), (usual, 1.0, usual), strict=True)
    numbers = [FreeNumber((name,), (Limit(low),), frame=(0.0, unit)) for name, low, unit in ranges]
    search = template.search(log_likelihood, every.size, 40.0 * times.size)
    values, fit = template.maximum(search, numbers, template.held(*_EXCITING), starts, 5)
    fit.spec = template.spec({name: values[name,] for name in _EXCITING}, horizon=end - start)
    template.warnings.append(
        "hawkes starts from an empty past, so its paths do not go on from the last events"
    )
    if values["branching",] >= 1:
        template.warnings.append("branching is 1 or more, so the process is unstable")
    return [fit]
