"""Cases for Gaussian paths, from their mean vector and covariance matrix."""

import numpy as np
from scipy import stats

from tests.harness import Case


def gaussian(spec, mean, covariance):
    """Besides the exact check, sums that stress both ends, each step and the whole are sampled."""
    size = len(covariance)
    mean, unit = np.broadcast_to(mean, size), np.eye(size)
    weights = [
        unit[0],
        unit[-1],
        unit[-1] - unit[size // 2],
        np.ones(size),
        (-1.0) ** np.arange(size),
    ]
    laws = [
        (lambda p, w=w: p["x"].reshape(len(p), -1) @ w, stats.norm(w @ mean, variance**0.5))
        for w in weights
        if (variance := w @ covariance @ w) > 1e-6 * np.abs(covariance).max()
    ]
    return Case(spec, laws=laws, gaussian=(mean, covariance), count=20_000)


def on_grid(spec, mean, covariance):
    """From functions of time, conditioned on any given points by the Schur complement."""
    even = np.linspace(0, spec.get("horizon", 1), spec.get("steps", 100) + 1)
    t = np.array(spec.get("times", even), float)
    m, c = mean(t) + 0 * t, covariance(t[:, None], t)
    if "given" in spec:
        known, values = (np.array(spec["given"][name], float) for name in ("times", "values"))
        cross = covariance(t[:, None], known)
        gain = cross @ np.linalg.pinv(covariance(known[:, None], known))
        m, c = m + gain @ (values - mean(known)), c - gain @ cross.T
    return gaussian(spec, m, c)
