"""Numbers of each path, for series of random length."""

import numpy as np


def total(series, values=None):
    """Each path's sum of `values`, which default to the series' own."""
    values = series.values if values is None else values
    path = np.repeat(np.arange(len(series)), np.diff(series.offsets))
    return np.bincount(path, values.astype(np.float64), len(series))


def first(series):
    """The first value of each path that has one."""
    return series.values[series.offsets[:-1][np.diff(series.offsets) > 0]]


def last(series):
    return series.values[series.offsets[1:][np.diff(series.offsets) > 0] - 1]


def count_in(low, high):
    """The measure that counts events in (low, high]."""
    return lambda p: total(p["t"], (p["t"].values > low) & (p["t"].values <= high))
