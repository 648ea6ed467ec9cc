from scipy import stats

from tests.cases.distributions._twins import by_both, twin
from tests.harness import Case, Reference, spec

FEW = 3000


def rice(distance, scale):
    """SciPy's own gets the upper tail by subtraction."""
    law, squares = stats.rice(distance / scale, scale=scale), stats.ncx2(2, (distance / scale) ** 2)
    return Reference(
        law.cdf,
        lambda x: squares.sf((x / scale) ** 2),
        pdf=law.pdf,
        moments=lambda: law.stats("mv"),
    )


def noncentral_t(df, noncentrality):
    """SciPy's has few digits in the short tail, and so it is left to the tests against mpmath."""
    law = stats.nct(df, noncentrality)
    return Reference(law.cdf, pdf=law.pdf, moments=lambda: law.stats("mv"))


CASES = [
    *by_both(spec("rice", distance=3, scale=2), rice(3, 2), FEW),
    twin("rice", stats.rayleigh(), distance=0),
    twin("rice", stats.norm(1e10), distance=1e10),
    *by_both(spec("noncentral_chi_squared", df=0.5, noncentrality=3), stats.ncx2(0.5, 3), FEW),
    twin("noncentral_chi_squared", stats.ncx2(5, 400), df=5, noncentrality=400),
    twin("noncentral_chi_squared", stats.chi2(3), df=3, noncentrality=0),
    Case(
        spec("noncentral_chi_squared", df=1, noncentrality=1e15),
        laws=[(lambda x: x**0.5 - 1e15**0.5, Reference(stats.norm.cdf, stats.norm.sf, grain=1e-7))],
    ),
    *by_both(spec("noncentral_f", df1=4, df2=9, noncentrality=3), stats.ncf(4, 9, 3), FEW),
    twin("noncentral_f", stats.ncf(0.5, 3, 200), df1=0.5, df2=3, noncentrality=200),
    twin("noncentral_t", noncentral_t(5, 1), df=5, noncentrality=1),
    twin("noncentral_t", stats.norm(-3), df=1e15, noncentrality=-3),
    Case(
        spec("noncentral_t", df=5, noncentrality=-1, method="inversion"),
        laws=[(lambda x: x, stats.nct(5, -1))],
        count=FEW,
    ),
]
