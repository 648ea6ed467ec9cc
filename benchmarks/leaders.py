"""Against the fastest peer for each job. Each row is from its group in [Benchmarks](benchmarks.md).

A time is for one number, step, visit or evaluation, unless the job is a whole answer.
"""

from collections.abc import Iterator

from benchmarks.measuring import Row
from benchmarks.pages import recorded

JOBS = (
    ("generators", "`uniform`, under `aes`", ""),
    ("generators", "`normal`, under `aes`", ""),
    ("generators", "`normal`, by default", ""),
    ("generators", "`exponential`, under `aes`", ""),
    ("generators", "`gamma`, under `aes`", ""),
    ("generators", "`poisson`, under `aes`", ""),
    ("generators", "`geometric_brownian`, under `aes`", ""),
    ("equations", "`recurrence`, 10^4 paths, under `aes`", ""),
    ("equations", "`sde`, 10^4 paths, under `aes`", ""),
    ("equations", "`recurrence`, Poisson in a state, 10^4 paths", ""),
    ("equations", "`reaction_network`, an epidemic of 1,000", ""),
    ("networks", "A Jackson network of three", "A network of three queues"),
    ("vectors", "A year of claims through a layer", ""),
    ("tables", "Orders as `csv`", "Test data: an order as `csv`"),
    ("samplings", "2^18 Sobol points in 32 dimensions", "Sobol points"),
    ("fitting", "Fit and rank the 17 default laws, 10^3 points", ""),
    (
        "fitting",
        "Reading 10^6 rows of CSV: an id, an amount and a label",
        "Reading 10^6 rows of CSV",
    ),
    ("rare", "An evaluation in 2 dimensions", "A rare event in 2 dimensions"),
    ("decisions", "A candidate of 40 variables", "A decision's candidate, with 40 variables"),
    ("delivery", "Normals over HTTP, as `json`", ""),
)
"""A group, one of its rows, and any other name that the row has here."""


def rows() -> Iterator[Row]:
    for group, work, name in JOBS:
        fastest = min(recorded(group, work), key=lambda row: row.theirs)
        yield fastest._replace(work=name or work)
