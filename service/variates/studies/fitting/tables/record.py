"""A record that draws rows like a table's."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from variates.core.arrays import Floats, Ints
from variates.core.errors import SpecError, quote
from variates.distributions.records.entries import check_name
from variates.reading.columns import DataColumn
from variates.reading.values import MAX_LABEL_LENGTH
from variates.studies.fitting.column import MOST_LABELS
from variates.studies.fitting.fitted import Allowance, Findings, Json
from variates.studies.fitting.laws.contest import Contest
from variates.studies.fitting.request import FitRequest
from variates.studies.fitting.rows import DataRows
from variates.studies.fitting.tables import groups, ties
from variates.studies.fitting.tables.margins import Entry, days_from, entry_of, margin_of

_MOST_COLUMNS = 200
_MOSTLY_DISTINCT, _ENOUGH_ROWS = 0.9, 20
_LONGEST_NAME = 60
_NULL_LABEL = "(null)"
_MOST_PAIRS = 5


def _is_a_name(name: str) -> bool:
    try:
        return bool(check_name(name)) and len(name) <= _LONGEST_NAME and name not in ("e", "pi")
    except SpecError:
        return False


def _names_for(titles: list[str], warnings: list[str]) -> list[str]:
    """Each column's name as a variable. One that is already a good name keeps it."""
    names, taken = [], set(filter(_is_a_name, titles))
    for title in titles:
        name = title
        if not _is_a_name(title) or title in names:
            words = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", title)).strip("_")[:50]
            options = (words, f"{words}_", f"column_{words}".strip("_"), "column")
            name = stem = next(filter(_is_a_name, options))
            for count in range(2, len(titles) + 2):
                name = f"{stem}_{count}" if name in taken else name
            warnings.append(f"the column {quote(title)} is called {name} in the spec")
        names.append(name)
        taken.add(name)
    return names


def _why_left_out(column: DataColumn) -> str:
    count, labels = np.count_nonzero(~np.isnan(column.values)), column.labels
    mostly = count >= _ENOUGH_ROWS and len(labels) > _MOSTLY_DISTINCT * count
    if labels and ((len(labels) == count > 1) or mostly or len(labels) > MOST_LABELS):
        return "its labels are distinct, so it is taken for an id"
    return "it holds long text" * any(len(label) > MAX_LABEL_LENGTH for label in labels)


class _TableFit:
    """Fits the columns in turn: labels first, each of which may depend on an earlier one."""

    def __init__(
        self, weights: Floats, contest: Contest, plots: bool, allowance: Allowance
    ) -> None:
        self._weights, self._contest, self._plots, self._allowance = (
            weights,
            contest,
            plots,
            allowance,
        )
        self._labels: dict[str, tuple[DataColumn, Ints]] = {}
        self.scores: dict[str, ties.Scores] = {}
        self.findings: dict[str, Findings] = {}
        self.warnings: list[str] = []

    def _entry(
        self, name: str, column: DataColumn, rows: Ints, origin: str
    ) -> tuple[Entry, Findings]:
        x, weights = column.values[rows], self._weights[rows]
        if not (present := ~np.isnan(x)).any():
            return "null", Findings([], [], 0, [])
        kept = None if (weights == 1).all() else weights[present]
        margin = margin_of(column, x[present], kept, self._contest, self._plots)
        nulls = float(weights[~present].sum() / weights.sum())
        return entry_of(name, margin, nulls, origin), margin.findings

    def _switch(self, name: str, column: DataColumn, on: str, origin: str, whole: Entry) -> Json:
        (parent, cases), entries = self._labels[on], {}
        keys, switch = [*parent.labels, _NULL_LABEL], {"type": "switch", "on": on}
        for case in np.unique(cases).tolist():
            rows = np.flatnonzero(cases == case)
            if case < len(keys):
                entries[keys[case]], found = self._entry(name, column, rows, origin)
                self.warnings += [
                    f"{name}, where {on} is {quote(keys[case])}: {w}" for w in found.warnings
                ]
            else:
                enough = self._weights[rows].sum() >= groups.FEWEST_IN_A_CASE
                switch["default"] = self._entry(name, column, rows, origin)[0] if enough else whole  # type: ignore[assignment]
        if np.isnan(parent.values).any():
            switch["on"] = f"where(is_null({on}), '{_NULL_LABEL}', {on})"
        return {"type": "switch", "on": switch["on"], "cases": entries} | switch

    def add(self, name: str, column: DataColumn) -> Entry:
        weights, origin = self._weights, ""
        self._allowance.charge(weights.size * (500.0 + 200 * len(self._labels)))
        if column.kind in ("date", "datetime"):
            column, origin = days_from(column)
        entry, self.findings[name] = self._entry(name, column, np.arange(weights.size), origin)
        if entry == "null":
            self.warnings.append(f"{name} is empty, so it is always null")
            return entry
        cases, labels = (
            np.zeros(weights.size, np.int64),
            {n: g for n, (_, g) in self._labels.items()},
        )
        scores = ties.scores_of(column.values, weights, cases)
        if on := groups.strongest(groups.strengths(column, scores.values, labels, weights)):
            entry, cases = self._switch(name, column, on, origin, entry), labels.pop(on)
            scores = ties.scores_of(column.values, weights, cases)
            if lost := groups.left_over(column, scores.values, labels, weights, cases):
                self.warnings.append(
                    f"{name} depends on {lost} as well as on {on}, and that dependence is lost"
                )
        else:
            self.warnings += [f"{name}: {warning}" for warning in self.findings[name].warnings]
        if column.labels:
            self._labels[name] = column, groups.groups_of(column, weights)
        elif scores.terms[0] > 0:
            self.scores[name] = scores
        return entry


def _columns_to_fit(rows: DataRows, kept: Ints, warnings: list[str]) -> Mapping[str, DataColumn]:
    titles, columns = [], []
    for place in rows.subjects:
        column, title = rows.table.column(place), rows.table.names[place]
        if why := _why_left_out(column := column._replace(values=column.values[kept])):
            warnings.append(f"the column {quote(title)} is left out: {why}")
        else:
            titles.append(title)
            columns.append(column)
    if not columns:
        raise SpecError(f"has no column that can be fitted: {warnings[0]}", "data")
    return dict(zip(_names_for(titles, warnings), columns, strict=True))


def fit_table(
    request: FitRequest, rows: DataRows, contest: Contest, allowance: Allowance
) -> Findings:
    if len(rows.subjects) > _MOST_COLUMNS:
        detail = f"{len(rows.subjects):,} columns is over the limit of {_MOST_COLUMNS} for a table"
        raise SpecError(f"{detail}; name fewer with column", "data")
    weights = rows.weights(everything := np.ones(rows.table.size, np.bool_))
    kept = np.flatnonzero(everything if weights is None else weights > 0)
    weights = np.ones(kept.size) if weights is None else weights[kept]
    table = _TableFit(weights, contest, request.plot, allowance)
    columns = _columns_to_fit(rows, kept, table.warnings)
    order = sorted(columns, key=lambda name: len(columns[name].labels) or np.inf)
    entries = {name: table.add(name, columns[name]) for name in order}
    spec: Json = {"type": "record", "variables": {name: entries[name] for name in columns}}
    if len(table.scores) > 1:
        spec["dependence"] = [ties.copula_of(table.scores, weights, request.criterion, allowance)]
        table.warnings += [
            f"{a} and {b} do not simply rise or fall together, so some of their dependence is lost"
            for a, b in ties.bent_pairs(table.scores, weights)[:_MOST_PAIRS]
        ]
    findings = {name: table.findings[name] for name in columns}
    return Findings([], [], float(weights.sum()), table.warnings, spec, findings)
