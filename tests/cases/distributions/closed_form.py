from scipy import stats

from tests.harness import Case, spec

CASES = [
    Case(spec("uniform"), stats.uniform()),
    Case(spec("uniform", low=-2, high=5), stats.uniform(-2, 7)),
    Case(spec("exponential", rate=1.5), stats.expon(scale=1 / 1.5)),
    Case(spec("exponential", mean=1e100), stats.expon(scale=1e100)),
    Case(spec("normal"), stats.norm()),
    Case(spec("normal", mean=5, sd=1e-3), stats.norm(5, 1e-3)),
]
