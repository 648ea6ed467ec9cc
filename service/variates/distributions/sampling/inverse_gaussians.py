"""Inverse Gaussian variates of mean 1, by Michael, Schucany and Haas (1976)."""

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.distributions.sampling.standard_normal import normals
from variates.streams.source import Source


def inverse_gaussians(source: Source, shape: Parameter) -> Floats:
    """One of the two roots of shape (x - 1)² / x = Z², whose product is 1.

    The larger is found first, as the usual formula for the smaller cancels at a small shape.
    """
    half = normals(source)
    half *= half
    half *= 0.5 / shape
    larger = 1.0 + (half + np.sqrt(half * (2.0 + half)))
    takes_larger = source.uniforms(1) * (1.0 + larger) < 1.0
    return np.maximum(larger * takes_larger, 1.0 / larger)  # quicker than a branch
