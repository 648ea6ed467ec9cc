"""The law of a finite chain at later times. This is theory: no draw depends on it."""

import math

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.numerics.blas import one_blas_thread
from variates.specs.preparation import Preparation

_SERIES_TERMS = 12


def _product(a: Matrix, b: Matrix, preparation: Preparation) -> Matrix:
    """Of stochastic matrices. Rows are rescaled, or squaring would let their sums drift."""
    preparation.charge(a.size * len(b) / 16 + 5000)
    with one_blas_thread():
        product = a @ b
    return np.asarray(product / product.sum(axis=1, keepdims=True))


def matrix_power(step: Matrix, power: int, preparation: Preparation) -> Matrix:
    result = step
    for bit in f"{power:b}"[1:]:
        result = _product(result, result, preparation)
        result = _product(result, step, preparation) if bit == "1" else result
    return result


def transition_over(rates: Matrix, time: float, preparation: Preparation) -> tuple[Matrix, Floats]:
    """The chances of moving within `time`, and the expected number of jumps from each state.

    It uniformises a short step and then doubles it, with no subtraction, so stiff rates do no harm.
    """
    exits = rates.sum(axis=1)
    fastest = exits.max() or 1.0
    doublings = max(0, math.frexp(fastest * time)[1] + 4)
    ticks = math.ldexp(fastest * time, -doublings)
    tick = rates / fastest + np.diag(1 - exits / fastest)
    counts = np.arange(_SERIES_TERMS)
    chances = math.exp(-ticks) * np.cumprod(np.append(1.0, ticks / (counts + 1)))
    power, step, jumps = np.eye(len(rates)), np.zeros_like(rates), np.zeros(len(rates))
    for count in counts:
        step += chances[count] * power
        jumps += chances[count + 1 :].sum() * (power @ (exits / fastest))
        power = _product(power, tick, preparation)
    for _ in range(doublings):
        jumps += step @ jumps
        step = _product(step, step, preparation)
    return step, jumps


def evolve(law: Floats, step: Matrix, steps: int, preparation: Preparation) -> Matrix:
    """The law after 0, 1, ..., `steps` steps."""
    preparation.charge(steps * (step.size / 4 + 1000))
    laws = np.empty((steps + 1, law.size))
    laws[0] = law
    with one_blas_thread():
        for done in range(steps):
            laws[done + 1] = laws[done] @ step
    return laws
