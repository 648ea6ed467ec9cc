"""What programs written for the first release rely on, beyond the values that the pins hold."""

import pickle

import pytest

from variates.cli.arguments import parser

HOMES = {
    "client.calls": "ServiceError",
    "core.errors": "LimitError SpecError SpecWarning Fault",
    "core.limits": "Limits",
    "core.results": "Paths Ragged",
    "distributions.base": "Distribution",
    "distributions.combinators.affine": "Affine",
    "distributions.combinators.mixture": "Mixture",
    "distributions.combinators.order_statistic": "OrderStatistic",
    "distributions.combinators.sum": "Sum",
    "distributions.combinators.truncated": "Truncated",
    "distributions.continuous.beta": "Beta",
    "distributions.continuous.empirical": "Empirical",
    "distributions.continuous.exponential": "Exponential",
    "distributions.continuous.gamma": "ChiSquared Erlang Gamma",
    "distributions.continuous.location_scale": "Cauchy Gumbel Laplace Logistic",
    "distributions.continuous.lognormal": "Lognormal",
    "distributions.continuous.normal": "HalfNormal Normal",
    "distributions.continuous.pareto": "Pareto",
    "distributions.continuous.ratios": "FisherF StudentT",
    "distributions.continuous.triangular": "Triangular",
    "distributions.continuous.uniform": "Uniform",
    "distributions.continuous.weibull": "Weibull",
    "distributions.counting.binomial": "Bernoulli Binomial",
    "distributions.counting.discrete_uniform": "DiscreteUniform",
    "distributions.counting.poisson": "Poisson",
    "distributions.counting.waiting": "Geometric NegativeBinomial",
    "distributions.density": "Density",
    "distributions.finite": "Categorical Constant",
    "distributions.vectors.dirichlet": "Dirichlet",
    "distributions.vectors.multinomial": "Multinomial",
    "distributions.vectors.multivariate_normal": "MultivariateNormal",
    "distributions.vectors.permutation": "Permutation",
    "processes.arrivals.compound_poisson": "CompoundPoisson",
    "processes.arrivals.piecewise": "PiecewiseConstant PiecewiseLinear",
    "processes.arrivals.poisson": "PoissonProcess",
    "processes.arrivals.renewal": "Renewal",
    "processes.base": "Process",
    "processes.chains.continuous_markov_chain": "ContinuousMarkovChain",
    "processes.chains.markov_chain": "MarkovChain",
    "processes.chains.random_walk": "RandomWalk",
    "processes.gaussian.brownian": "Brownian",
    "processes.gaussian.brownian_bridge": "BrownianBridge",
    "processes.gaussian.fractional_brownian": "FractionalBrownian",
    "processes.gaussian.gaussian_process": "GaussianProcess",
    "processes.gaussian.geometric_brownian": "GeometricBrownian",
    "processes.gaussian.kernels": "ExponentialKernel Matern Periodic SquaredExponential",
    "processes.gaussian.ornstein_uhlenbeck": "OrnsteinUhlenbeck",
    "processes.models.insurance_risk": "InsuranceRisk",
    "processes.models.inventory": "Inventory",
    "processes.models.queue": "Queue",
    "processes.series.arma": "Arma",
    "processes.series.first_order": "Ar1 Ear1",
}
FLAGS = {
    "sample": "url count seed stream offset sampling format",
    "paths": "url count seed stream offset sampling format fields",
    "estimate": "url count seed stream offset sampling format measure confidence quantiles",
}


@pytest.mark.parametrize("module", HOMES)
def test_a_stored_pickle_finds_its_class(module):
    for name in HOMES[module].split():
        assert pickle.loads(f"cvariates.{module}\n{name}\n.".encode()).__name__ == name


@pytest.mark.parametrize("command", FLAGS)
def test_a_new_flag_takes_no_abbreviation_from_an_old_one(command):
    flags, grammar = FLAGS[command].split(), parser()
    for flag in flags:
        whole = grammar.parse_args([command, "normal", f"--{flag}", "json"])
        for short in (flag[:length] for length in range(1, len(flag))):
            if sum(each.startswith(short) for each in flags) == 1:
                assert grammar.parse_args([command, "normal", f"--{short}", "json"]) == whole
