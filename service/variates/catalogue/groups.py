"""The catalogue's groups: the types, by what people use them for."""

from collections.abc import Mapping

OTHER = "Other"

DISTRIBUTION_GROUPS = {
    "Whole models": "record formula switch",
    "From judgement or data": "pert triangular trapezoidal metalog empirical histogram "
    "kernel_density density constant",
    "Bell shapes": "normal student_t logistic laplace cauchy skew_normal generalized_normal "
    "johnson_su normal_inverse_gaussian stable",
    "Durations and lifetimes": "exponential gamma erlang weibull lognormal inverse_gaussian "
    "log_logistic gompertz generalized_gamma",
    "Losses and extremes": "pareto lomax burr tweedie generalized_pareto gumbel frechet "
    "generalized_extreme_value",
    "Between bounds": "uniform log_uniform beta kumaraswamy power johnson_sb",
    "Magnitudes and angles": "half_normal rayleigh rice nakagami von_mises",
    "Test statistics and priors": "chi_squared f inverse_gamma noncentral_chi_squared "
    "noncentral_f noncentral_t",
    "Counts and choices": "categorical bernoulli discrete_uniform binomial poisson geometric "
    "negative_binomial hypergeometric beta_binomial zipf logarithmic skellam",
    "Vectors": "multivariate_normal multivariate_t dirichlet multinomial "
    "multivariate_hypergeometric permutation direction",
    "Laws made of laws": "truncated mixture zero_inflated affine sum order_statistic",
}
PROCESS_GROUPS = {
    "Your own equations": "recurrence sde reaction_network",
    "Prices and rates": "geometric_brownian jump_diffusion heston ornstein_uhlenbeck "
    "cox_ingersoll_ross",
    "Gaussian paths": "brownian brownian_bridge fractional_brownian gaussian_process",
    "Time series": "ar1 arma ear1 garch bootstrap",
    "Arrivals": "poisson renewal compound_poisson hawkes",
    "Chains and walks": "markov_chain continuous_markov_chain random_walk",
    "Queues, stock and reserves": "queue inventory insurance_risk",
}


def group_of(name: str, groups: Mapping[str, str]) -> str:
    return next((group for group, names in groups.items() if name in names.split()), OTHER)
