"""A measure's findings, one for each of its points, as a reply has them. Most have one point."""

from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Cube, Floats
from variates.studies.requests import Tolerance
from variates.studies.statistics.doubts import Doubt
from variates.studies.statistics.intervals import Finding, interval
from variates.studies.statistics.tails import KEYS


def as_certain(found: Finding) -> Finding:
    """The finding at a point where every path is known to have the same value."""
    numbers = found.numbers
    if numbers["mean"] is not None:
        numbers = numbers | interval(numbers["mean"], 0.0, 0.0)
    return Finding(numbers, False, Doubt())


class Fan(NamedTuple):
    points: list[Finding]
    grid: Floats | None
    """None if the measure is no series."""
    tails: Cube | None = None
    """Points by `KEYS` by probabilities, with NaN for null."""

    def numbers(self) -> dict[str, Any]:
        first, tails = self.points[0].numbers, {}
        if self.tails is not None:
            found = self.tails[0] if self.grid is None else self.tails.transpose(1, 2, 0)
            listed = found.astype(object)
            listed[np.isnan(found)] = None
            tails = dict(zip(KEYS, listed.tolist(), strict=True))
        if self.grid is None:
            return first | tails
        lists = {key: [each.numbers[key] for each in self.points] for key in first}
        return {"t": self.grid.tolist(), **lists, **tails}

    def warnings(self) -> list[str]:
        """One for each kind, however many points have it."""
        kinds: dict[str, list[tuple[int, str]]] = {}
        for point, found in enumerate(self.points):
            if (doubt := found.doubt).warning:
                kinds.setdefault(doubt.kind or doubt.warning, []).append((point, doubt.warning))
            for remark in found.remarks:
                kinds.setdefault(remark, []).append((point, remark))
        shown = []
        for (point, warning), *others in kinds.values():
            if self.grid is None:
                shown += [warning, *(each for _, each in others)]
                continue
            where = f"at t = {self.grid[point]:.10g}"
            if others:
                where += f" and {len(others):,} more, up to t = {self.grid[others[-1][0]]:.10g}"
            shown.append(f"{where}: {warning}")
        return shown

    @property
    def has_an_unmentioned_long_tail(self) -> bool:
        return any(each.long_tailed and not each.doubt.warning for each in self.points)

    def shortfall(self, tolerance: Tolerance) -> str:
        """Why it has not converged, or "". Points that never varied count only if all are so."""
        varied = [each for each in self.points if each.varied]
        if not varied:
            return "it has not varied"
        for found in varied:
            mean, low, high = (found.numbers[key] for key in ("mean", "ci_low", "ci_high"))
            unseen = found.doubt.unseen
            if low is None or not tolerance.allows(mean, low - unseen, high + unseen):
                return "its interval is too wide"
        return "its interval is in doubt" if all(each.doubt.passing for each in varied) else ""
