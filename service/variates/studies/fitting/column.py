"""Fitting one column: the choice of candidates, and what to warn of."""

from collections.abc import Mapping, Sequence

import numpy as np

from variates.core.errors import Fault, SpecError, errors_under, quote
from variates.distributions.base import DISTRIBUTIONS
from variates.distributions.counting.finite import Categorical
from variates.reading.columns import DataColumn
from variates.reading.values import MAX_LABEL_LENGTH, to_name
from variates.results.fits import CdfPlot, FailedFit
from variates.studies.fitting.fitted import Findings, Fitted, Json, none_fitted
from variates.studies.fitting.laws.candidates import default_candidates
from variates.studies.fitting.laws.contest import Contest, doubts_about, doubts_about_an_end
from variates.studies.fitting.laws.labels import fit_labels
from variates.studies.fitting.laws.observations import ObservedRows
from variates.studies.fitting.laws.templates import LawTemplate, fields_of
from variates.studies.fitting.request import FitRequest
from variates.studies.fitting.rows import NO, YES, DataRows

MOST_LABELS = 10_000
_NATURES = {
    "continuous": "a density",
    "discrete": "a mass function",
    "mixed": "a mass and a density",
}


def _is_categorical(template: object) -> bool:
    name = template.get("type") if isinstance(template, Mapping) else template
    return isinstance(template, Categorical) or (
        isinstance(name, str) and to_name(name) == "categorical"
    )


def read_candidates(request: FitRequest) -> tuple[list[LawTemplate], dict[int, Json]]:
    """The templates of laws, and the fields of any of `categorical` by their places."""
    given = request.candidates.value if request.candidates else []
    assert isinstance(given, list)
    laws, tables, natures = [], {}, []
    for place, each in enumerate(given):
        with errors_under("candidates", place):
            if _is_categorical(each):
                tables[place] = fields_of(each, DISTRIBUTIONS)[1]
                natures.append(("categorical", "discrete"))
            else:
                laws.append(law := LawTemplate.read(each))
                law.validate()
                natures.append((law.name, law.nature))
            if natures[-1][1] != natures[0][1]:
                said = [
                    f"{name} has {_NATURES[nature]}" for name, nature in (natures[-1], natures[0])
                ]
                raise SpecError(
                    f"{said[0]}, but {said[1]}, and densities and masses cannot be ranked "
                    "together; fit them in separate requests"
                )
    return laws, tables


def _of_labels(column: DataColumn, data: ObservedRows, tables: Mapping[int, Json]) -> list[Fitted]:
    if not data.measured.is_complete:
        raise SpecError("holds labels, which cannot be censored or truncated", "data")
    x, counts = data.measured.exact
    labels: Sequence[str | float] = [
        column.labels[int(each)]
        if column.labels
        else int(each)
        if each % 1 == 0 and abs(each) < 2**53
        else each
        for each in x.tolist()
    ]
    if len(labels) > MOST_LABELS or any(len(str(each)) > MAX_LABEL_LENGTH for each in labels):
        detail = f"the limit is {MOST_LABELS:,}, of {MAX_LABEL_LENGTH} characters each"
        raise SpecError(f"has {len(labels):,} distinct values, and {detail}", "data")
    fits = []
    for place, given in tables.items():
        with errors_under("candidates", place):
            fits.append(fit_labels(labels, counts, given))
    return fits


def _as_numbers(column: DataColumn) -> DataColumn:
    """Yes and no, for a law of numbers."""
    if column.kind == "number":
        return column
    if not column.labels:
        detail = "holds dates, which are fitted only within a table"
        raise SpecError(f"{detail}; to fit a law, give the days between them", "data")
    for label in column.labels:
        if label.lower() not in (*YES, *NO):
            detail = f"holds labels such as {quote(label)}, and only categorical can hold those"
            raise SpecError(f"{detail}; leave out candidates, or name a column of numbers", "data")
    meanings = np.array([*(label.lower() in YES for label in column.labels), np.nan])
    return DataColumn("number", meanings[np.nan_to_num(column.values, nan=-1).astype(np.int64)])


def _check_informative(data: ObservedRows, named: bool) -> None:
    evidence = data.measured
    above, below, _ = evidence.censored
    if evidence.censored.size in (above.x.size, below.x.size) and not evidence.exact.x.size:
        detail = "every value is censored on the same side, so no likelihood has a maximum"
        raise SpecError(f"{detail}; check that censored and observed are not swapped", "data")
    if not named and evidence.exact.x.size == 1 and not evidence.censored.size:
        value = evidence.exact.x[0]
        raise SpecError(
            f"is one value, {value:.10g}, so no law can be fitted; use constant", "data"
        )


def fit_column(request: FitRequest, rows: DataRows, contest: Contest) -> Findings:
    laws, tables = read_candidates(request)
    column = rows.table.column(rows.subjects[0])
    if column.kind == "label" and not (laws and not tables):
        data = rows.observations(column)
        fits = _of_labels(column, data, tables or {0: {}})
        failed = [FailedFit(type=law.name, detail="cannot hold labels") for law in laws]
        return Findings(fits, failed, data.measured.total, [])
    data, warnings = rows.observations(column := _as_numbers(column)), list[str]()
    _check_informative(data, named := bool(laws or tables))
    if not named:
        laws, warnings = default_candidates(data)
    fits = _of_labels(column, data, tables) if tables else []
    ranked, failed, n = contest.run(laws, data) if laws else ([], [], data.measured.total)
    if not (fits := [*(each.fit for each in ranked), *fits]):
        raise none_fitted(failed)
    fits.sort(key=lambda fit: round(fit.criterion(request.criterion, n), 6))
    for fit in fits if named else fits[:1]:
        warnings += fit.warnings
    if ranked and ranked[0].fit is fits[0]:
        warnings += doubts_about(ranked[0]) + doubts_about_an_end(ranked, request.criterion, n)
        if ranked[0].law.nature == "discrete" and any(data.touches_a_bound):
            warnings.append(
                "some counts equal their bound of truncation, so it was taken as included"
            )
    if request.test and not data.measured.is_complete:
        warnings.append(str(Fault(("test",), "there is no p_value for censored or truncated data")))
    if (correlation := data.serial_correlation()) is not None:
        warnings.append(
            f"the rows are serially correlated ({correlation:.2f} from each to the next), so "
            "unless they were only sorted, the errors are too small; fit a process instead"
        )
    if request.plot:
        for fit in fits:
            fit.plot = CdfPlot(x=[], empirical=[], fitted=[])
        for each in ranked:
            each.fit.plot = each.curve.plot(each.law)
    return Findings(fits, failed, n, warnings)
