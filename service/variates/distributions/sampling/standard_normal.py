"""The standard normal law's draws and theory, for the laws and processes that are built on it."""

import numpy as np

from variates.core.arrays import Floats, Matrix, Parameter
from variates.numerics.deferred import special
from variates.numerics.maths import normal_quantiles_in_place
from variates.numerics.maths.gamma import LOG_SQRT_TWO_PI
from variates.numerics.maths.linear import placed
from variates.numerics.tails import Tails
from variates.streams.source import Source


def normal_quantiles(u: Floats, mean: Parameter, sd: Parameter) -> None:
    """Replace each uniform by mean + sd Φ⁻¹(u)."""
    if isinstance(mean, np.ndarray) or isinstance(sd, np.ndarray):
        normal_quantiles_in_place(u, 0.0, 1.0)
        placed.in_place(u, mean, sd)
    else:
        normal_quantiles_in_place(u, mean, sd)


def normals(source: Source, draw: int = 0, sd: float = 1.0) -> Floats:
    """A normal variate of mean 0 from uniform number `draw` of each address."""
    values = source.uniforms(draw)
    normal_quantiles_in_place(values, 0.0, sd)
    return values


def normal_rows(source: Source, width: int, first: int = 0) -> Matrix:
    """A row of `width` independent standard normal variates for each address."""
    rows = source.uniform_rows(width, first)
    normal_quantiles_in_place(rows.reshape(-1), 0.0, 1.0)
    return rows


def log_pdf(z: Floats) -> Floats:
    return -0.5 * z * z - LOG_SQRT_TWO_PI


def tails(z: Floats) -> Tails:
    return Tails.symmetric(z, special.log_ndtr(-np.abs(z)))
