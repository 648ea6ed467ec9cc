"""The ziggurat's law, added up from its parts, since no sample could show a wrong sliver."""

import numpy as np
import pytest
from scipy import stats

from variates.distributions.sampling.ziggurat import LAYERS, transform, ziggurat_of

pytestmark = pytest.mark.parametrize(
    ("bell", "law"), [(True, stats.halfnorm), (False, stats.expon)]
)


def sizes_at(shares, bell):
    """The draws for some places in the stack, from 0 to 1."""
    transform(u := 0.5 + shares / 2 if bell else shares.copy(), bell)
    return u


def test_the_rectangles_and_the_leftover_add_up_to_the_law(bell, law):
    count = ziggurat_of(bell)[1]
    widths = 2 * sizes_at((np.arange(count) + 0.5) / LAYERS, bell)
    np.testing.assert_allclose(sizes_at((np.arange(count) + 0.125) / LAYERS, bell), widths / 8)
    most = 1 - count / LAYERS
    masses = np.append(np.geomspace(2.0**-52, most, 500), np.linspace(0, most, 5000))
    masses = np.unique(np.clip(np.round(masses * 2**52), 1, most * 2**52 - 1)) / 2**52
    x = sizes_at(1 - masses, bell)
    assert (np.diff(x) < 0).all()
    in_rectangles = np.maximum(1 - x[:, None] / widths, 0).sum(axis=1) / LAYERS
    np.testing.assert_allclose(in_rectangles + masses, law.sf(x), rtol=1e-11)


def test_the_largest_draw_is_that_of_inversion(bell, law):
    transform(u := np.array([1 - 2.0**-53]), bell)
    assert u[0] == pytest.approx(law.isf(2.0**-53 * (1 + bell)), rel=1e-14)
