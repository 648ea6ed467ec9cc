"""The catalogue's names for the examples of each type."""

from variates.specs.spec import Spec

EXAMPLE_NAMES = {
    "Ar1": ["Normal values", "Pareto values"],
    "Arma": ["ARMA(2, 1)", "Moving average"],
    "Beta": ["From 0 to 1", "Other bounds"],
    "Bootstrap": ["One series", "Two series together"],
    "Brownian": ["With drift", "Two, correlated", "Through known points", "Highs and lows"],
    "Categorical": ["Numbers", "Labels"],
    "Density": ["On an interval", "With a proposal"],
    "Direction": ["Uniform on a sphere", "Around a mean"],
    "Empirical": ["From data", "From a cumulative table"],
    "Exponential": ["By its rate", "By its mean"],
    "FractionalBrownian": ["Smooth", "Rough, at given times"],
    "Gamma": ["With a peak", "With a pole at 0"],
    "Garch": ["GARCH(1, 1)", "Asymmetric, with heavy tails"],
    "GaussianProcess": ["Smooth", "Your own covariance", "Through known points"],
    "Geometric": ["Counting trials", "Counting failures"],
    "GeometricBrownian": ["One price", "Two correlated prices"],
    "Hawkes": ["Self-exciting", "Two that excite each other"],
    "KernelDensity": ["From data", "Weighted, with a bandwidth"],
    "Lognormal": ["By its logarithm", "By its mean and sd"],
    "MarkovChain": ["Weather", "From its steady state", "Hidden regimes"],
    "Metalog": ["Three percentiles", "Five, and a lower bound"],
    "MultivariateNormal": ["By covariance", "By sd and correlation", "Given one component"],
    "NegativeBinomial": ["Trials to a success count", "By mean and dispersion"],
    "Normal": ["By its mean and sd", "Standard, by the polar method"],
    "OrderStatistic": ["Greatest of 1,000", "Median of nine"],
    "Permutation": ["A shuffle", "Two cards", "Weighted"],
    "Poisson": ["A small mean", "A mean of a million"],
    "PoissonProcess": ["Steady rate", "Rate by formula", "Rate by table", "Marked arrivals"],
    "Queue": ["One server", "Three servers", "Shifts and impatience"],
    "RandomWalk": ["Coin tosses", "With a floor"],
    "Record": ["Project cost", "Customer margin"],
    "Recurrence": ["Savings", "Branching population"],
    "Sde": ["Mean reversion", "A price and a rate"],
    "StudentT": ["Standard", "Shifted and scaled"],
    "Sum": ["Three dice", "Two different laws"],
    "Truncated": ["Normal between bounds", "Poisson without zeros"],
    "Zipf": ["A thousand ranks", "Unbounded"],
}
"""By class, as a law and a process may share a `type`."""


def example_names(cls: type[Spec]) -> list[str]:
    """An example that has no name here is named for the fields that it gives."""
    names = EXAMPLE_NAMES.get(cls.__name__, [])
    rest = (", ".join(example).replace("_", " ") for example in cls.examples[len(names) :])
    return [*names, *(f"With {fields or 'the defaults'}" for fields in rest)]
