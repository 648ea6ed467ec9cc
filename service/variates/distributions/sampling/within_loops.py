"""Poisson and gamma variates for a kernel that needs them before it can go on.

They are the very bytes of `poissons` and `gammas`, by the same kernels, with the loop of
`fill_by_rejection` compiled too. That needs a `CounterStream`, whose uniforms a kernel can make.
"""

import math

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix, Words
from variates.distributions.sampling import standard_gamma, transformed_rejection, ziggurat
from variates.distributions.sampling.transformed_rejection import LEAST_MEAN
from variates.jit.compiler import kernel
from variates.jit.dispatch import address_of, call
from variates.numerics.maths import exp, normal_quantiles_in_place
from variates.streams.philox import DRAW_STRIDE, derive_children

POISSON, GAMMA, GAMMA_BY_ZIGGURAT = range(3)

_MOST_ATTEMPTS = 100
_CHILDREN, _EXP, _SEARCH, _POISSON_JUDGE, _NORMALS, _ZIGGURAT, _GAMMA_JUDGE, _LOG_POWERS = range(8)

Toolbox = tuple[Ints, tuple[Matrix, int]]
"""The addresses of the kernels that a draw calls, and the normal law's ziggurat."""

Draws = tuple[int, Words, Words, int]
"""The address of a generator's `fill_listed`, the keys of a role and its boost, and the depth."""


def toolbox() -> Toolbox:
    kernels = (
        *(
            derive_children,
            exp,
            transformed_rejection.search_all,
            transformed_rejection.judge_poisson,
        ),
        *(normal_quantiles_in_place, ziggurat.transform_all),
        *(standard_gamma.judge, standard_gamma.log_powers),
    )
    return np.array([address_of(each) for each in kernels]), ziggurat.ziggurat_of(True)


@kernel
def draw_within(
    law: int, tools: Toolbox, draws: Draws, at: tuple[Ints, Ints], given: Floats, out: Floats
) -> None:
    """For each address, a variate of the `given` mean or shape, or NaN if that is NaN."""
    (loops, stack), (fill, key, boost, depth), size = tools, draws, out.size
    whole, room = np.empty(4 * size, np.int64), np.empty(7 * size)
    left, boosts = 0, 0
    for i in range(size):
        whole[left], out[i] = i, math.nan
        left += given[i] == given[i]
        boosts += given[i] < 1.0
    for attempt in range(_MOST_ATTEMPTS):
        items, places = whole[size : size + left], whole[2 * size : 2 * size + left]
        u, v, theirs = room[:left], room[size : size + left], room[2 * size : 2 * size + left]
        for j in range(left):
            own = np.uint64(whole[j])
            items[j], places[j] = at[0][own], at[1][own] + attempt * DRAW_STRIDE
            theirs[j] = given[own] + ((law != POISSON) & (given[own] < 1.0))
        if attempt:
            call(loops[_CHILDREN], (depth, items, places))
        call(fill, (key, items, places, np.int64(0), u))
        call(fill, (key, items, places, np.int64(DRAW_STRIDE), v))
        if law == POISSON:
            small = 0
            for j in range(left):
                whole[np.uint64(3 * size + small)] = j
                small += theirs[j] < LEAST_MEAN
            counts, masses = room[3 * size : 3 * size + small], room[4 * size : 4 * size + small]
            means, zeros = room[5 * size : 5 * size + small], room[6 * size : 6 * size + small]
            for k in range(small):
                own = np.uint64(whole[3 * size + k])
                counts[k], masses[k], means[k], zeros[k] = u[own], -theirs[own], theirs[own], 0.0
            call(loops[_EXP], (masses, ()))
            call(loops[_SEARCH], (counts, masses, means, zeros))
            if small < left:
                call(loops[_POISSON_JUDGE], (u, v, theirs, theirs))
            for k in range(small):
                u[np.uint64(whole[3 * size + k])] = counts[k]
        else:
            if law == GAMMA:
                call(loops[_NORMALS], (u, 0.0, 1.0))
            else:
                call(loops[_ZIGGURAT], (u, stack, law == GAMMA_BY_ZIGGURAT, 0.0, 1.0))
            call(loops[_GAMMA_JUDGE], (u, v, theirs))
        tried, left = left, 0
        for j in range(tried):
            out[np.uint64(whole[j])], whole[np.uint64(left)] = u[j], whole[j]
            left += u[j] != u[j]
        if not left:
            break
    if law != POISSON and boosts:
        factors = room[:size]
        call(fill, (boost, at[0], at[1], np.int64(0), factors))
        call(loops[_LOG_POWERS], (factors, given))
        call(loops[_EXP], (factors, ()))
        for i in range(size):
            out[i] *= factors[i]
