"""Dates, ids, texts and keys."""

import numpy as np
from scipy import stats

from tests.harness import Case, spec


def since(start):
    return lambda moments: (moments - np.datetime64(start)).astype(np.int64)


def each(read):
    return lambda texts: np.array(list(map(read, texts)))


FEW = {"count": 50_000}
CASES = [
    Case(
        spec("date", low="2024-02-01", high="2024-03-01"),
        laws=[(since("2024-02-01"), stats.randint(0, 30))],
    ),
    Case(
        spec("datetime", low="1969-12-31 23:59:50.5", high="1970-01-01T01:00:20+01:00"),
        laws=[(lambda x: since("1970-01-01")(x) / 1000, stats.randint(-9, 20))],
    ),
    Case(
        spec("uuid"), laws=[(each(lambda text: int(text[-2:], 16)), stats.randint(0, 256))], **FEW
    ),
    Case(
        spec("unique", low=0, high=2**53 - 1),
        laws=[(lambda x: x / 2.0**53, stats.uniform()), (lambda x: x % 64, stats.randint(0, 64))],
    ),
    Case(spec("pattern", regex="é{2,6}"), laws=[(each(len), stats.randint(2, 7))], **FEW),
    Case(
        spec("text", template="{index}"),
        means=[(lambda texts: 1.0 * (each(int)(texts) == np.arange(len(texts))), 1)],
        **FEW,
    ),
    Case(
        spec("row", of=spec("gamma", shape=2), at="index", stream="other"),
        laws=[(lambda x: x, stats.gamma(2))],
    ),
]
