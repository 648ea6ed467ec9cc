"""The processes that can be fitted, and the path that each is given."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import SpecError, errors_under, quote
from variates.processes.base import PROCESSES
from variates.reading.columns import DataColumn
from variates.results.fits import FailedFit
from variates.studies.fitting.fitted import Allowance, Findings, Fitted, none_fitted
from variates.studies.fitting.laws.templates import fields_of
from variates.studies.fitting.processes import arma, chains, diffusions, events, garch
from variates.studies.fitting.processes.base import ObservedPath, ProcessTemplate
from variates.studies.fitting.request import FitRequest
from variates.studies.fitting.rows import DataRows
from variates.studies.fitting.search import Unfittable


class ProcessFitter(NamedTuple):
    fit: Callable[[ProcessTemplate, ObservedPath], list[Fitted]]
    clock: str
    """`time` if steps may be uneven, `steps` if they are only counted, or `events`."""
    given_first: bool = False
    """Whether the likelihood is conditional on the first observation."""


FITTERS = {
    "brownian": ProcessFitter(diffusions.fit_brownian, "time", True),
    "geometric_brownian": ProcessFitter(diffusions.fit_brownian, "time", True),
    "ornstein_uhlenbeck": ProcessFitter(diffusions.fit_ornstein_uhlenbeck, "time", True),
    "cox_ingersoll_ross": ProcessFitter(diffusions.fit_cox_ingersoll_ross, "time", True),
    "arma": ProcessFitter(arma.fit_arma, "steps"),
    "garch": ProcessFitter(garch.fit_garch, "steps"),
    "markov_chain": ProcessFitter(chains.fit_markov_chain, "steps", True),
    "poisson": ProcessFitter(events.fit_poisson, "events"),
    "hawkes": ProcessFitter(events.fit_hawkes, "events"),
}
_LARGEST, _SMALLEST = 1e100, 1e-100


def _columns(
    name: str, request: FitRequest, rows: DataRows
) -> tuple[list[DataColumn], Floats | None]:
    """Those of the path, and any column of dates that shows the order of the rows."""
    kinds = {"number"} | ({"label"} if name == "markov_chain" else set())
    kinds |= {"date", "datetime"} if FITTERS[name].clock == "events" else set()
    found = {rows.table.names[place]: rows.table.column(place) for place in rows.subjects}
    usable = {title: column for title, column in found.items() if column.kind in kinds}
    unused = [title for title in found if title not in usable]
    if not usable or (unused and request.column):
        raise SpecError(
            f"holds {found[unused[0]].kind}s, which {name} cannot; give numbers", "data"
        )
    if len(usable) > 1 and FITTERS[name].fit is not diffusions.fit_brownian:
        raise SpecError(
            f"is required, as {name} takes one: {', '.join(list(usable)[:10])}", "column"
        )
    if unused:
        rows.warnings.append(f"{', '.join(map(quote, unused[:10]))} played no part in the fit")
    if len(usable) > 1 and not request.column:
        rows.warnings.append(f"the components are the columns {', '.join(map(quote, usable))}")
    others = (rows.table.dates_in(place) for place in range(len(rows.table.names)))
    dates = None if request.times else next((each for each in others if each is not None), None)
    return list(usable.values()), dates


def _path(name: str, request: FitRequest, rows: DataRows) -> ObservedPath:
    clock = FITTERS[name].clock
    if field := request.uses(*(("times", "step") if clock == "events" else ("window",))):
        remedy = "the data are the events' times" if clock == "events" else "it is for events"
        raise SpecError(f"does not apply to {name}, as {remedy}; leave it out", field)
    columns, dates = _columns(name, request, rows)
    values, times = np.stack([column.values for column in columns], 1), rows.numbers("times")
    present = rows.present_in(DataColumn("number", values.sum(1)))
    if (size := np.abs(values[present]).max()) > _LARGEST or 0 < size < _SMALLEST:
        raise SpecError("must be from 1e-100 to 1e100 in size; use other units", "data")
    order = np.arange(len(values))
    if times is not None:
        if (lacking := np.isnan(times) & present).any():
            raise SpecError(f"{rows.table.where(int(lacking.argmax()))}: has no time", "times")
        order = np.argsort(times, kind="stable")
    elif dates is not None and clock != "events" and (np.diff(dates) < 0).all():
        order = order[::-1]
    places = np.flatnonzero(present[order])
    if (np.diff(order := order[places]) < 0).any():
        rows.warnings.append("the rows were not in order of time, so they were sorted")
    gaps = np.diff(places) * (request.step or 1.0) if times is None else np.diff(times[order])
    if (faulty := ~((gaps > _SMALLEST) & (gaps < _LARGEST))).any():
        where = rows.table.where(int(order[faulty.argmax() + 1]))
        detail = "each time must differ from the last, by 1e-100 to 1e100"
        raise SpecError(f"{where}: {detail}", "step" if times is None else "times")
    if clock == "steps" and gaps.size and np.ptp(gaps) > 1e-6 * gaps[0] and name != "markov_chain":
        rows.warnings.append(f"{name} counts steps, so the uneven gaps were all taken as one step")
    return ObservedPath(
        values[order], gaps, places.astype(float), columns[0].labels, request.window
    )


def fit_process(request: FitRequest, rows: DataRows, allowance: Allowance) -> Findings:
    assert request.process
    with errors_under("process"):
        cls, given = fields_of(request.process.value, PROCESSES)
        if (name := cls.__pydantic_fields__["type"].default) not in FITTERS:
            raise SpecError(f"{name} cannot be fitted; these can: {', '.join(FITTERS)}", "type")
    template, path = ProcessTemplate(cls, name, given, allowance), _path(name, request, rows)
    try:
        if not (fits := FITTERS[name].fit(template, path)):
            raise Unfittable("its likelihood has no maximum")
    except Unfittable as reason:
        raise none_fitted([FailedFit(type=name, detail=str(reason))]) from None
    n = len(path.values) - FITTERS[name].given_first
    fits.sort(key=lambda fit: round(fit.criterion(request.criterion, n), 6))
    with errors_under("process"):
        PROCESSES.parse(fits[0].spec)
    return Findings(fits, [], n, [*template.warnings, *fits[0].warnings])
