"""Each law in `scipy.stats`, on a NumPy `Generator` and in R, written in its own parameters."""

from typing_extensions import TypedDict


class Equivalents(TypedDict, total=False):
    """The same law elsewhere, in terms of its parameters here. Any left out has its default."""

    scipy: str
    numpy: str
    r: str


EQUIVALENTS: dict[str, Equivalents] = {
    "bernoulli": {"scipy": "bernoulli(p)", "numpy": "binomial(1, p)", "r": "rbinom(n, 1, p)"},
    "beta": {
        "scipy": "beta(alpha, beta, low, high - low)",
        "numpy": "low + (high - low) * beta(alpha, beta)",
        "r": "low + (high - low) * rbeta(n, alpha, beta)",
    },
    "beta_binomial": {"scipy": "betabinom(trials, alpha, beta)"},
    "binomial": {
        "scipy": "binom(trials, p)",
        "numpy": "binomial(trials, p)",
        "r": "rbinom(n, trials, p)",
    },
    "burr": {"scipy": "burr12(inner_shape, outer_shape, scale=scale)"},
    "categorical": {
        "scipy": "rv_discrete(values=(values, probabilities))",
        "numpy": "choice(values, p=probabilities)",
        "r": "sample(values, n, TRUE, probabilities)",
    },
    "cauchy": {
        "scipy": "cauchy(location, scale)",
        "numpy": "location + scale * standard_cauchy()",
        "r": "rcauchy(n, location, scale)",
    },
    "chi_squared": {"scipy": "chi2(df)", "numpy": "chisquare(df)", "r": "rchisq(n, df)"},
    "direction": {"scipy": "uniform_direction(dimension)"},
    "dirichlet": {"scipy": "dirichlet(alpha)", "numpy": "dirichlet(alpha)"},
    "discrete_uniform": {
        "scipy": "randint(low, high + 1)",
        "numpy": "integers(low, high + 1)",
        "r": "sample(low:high, n, TRUE)",
    },
    "erlang": {
        "scipy": "erlang(shape, scale=scale)",
        "numpy": "gamma(shape, scale)",
        "r": "rgamma(n, shape, scale=scale)",
    },
    "exponential": {
        "scipy": "expon(scale=1 / rate)",
        "numpy": "exponential(1 / rate)",
        "r": "rexp(n, rate)",
    },
    "f": {"scipy": "f(df1, df2)", "numpy": "f(df1, df2)", "r": "rf(n, df1, df2)"},
    "frechet": {"scipy": "invweibull(shape, location, scale)"},
    "gamma": {
        "scipy": "gamma(shape, scale=scale)",
        "numpy": "gamma(shape, scale)",
        "r": "rgamma(n, shape, scale=scale)",
    },
    "generalized_extreme_value": {"scipy": "genextreme(-shape, location, scale)"},
    "generalized_gamma": {"scipy": "gengamma(shape, power, scale=scale)"},
    "generalized_normal": {"scipy": "gennorm(shape, location, scale)"},
    "generalized_pareto": {"scipy": "genpareto(shape, location, scale)"},
    "geometric": {"scipy": "geom(p)", "numpy": "geometric(p)", "r": "1 + rgeom(n, p)"},
    "gompertz": {"scipy": "gompertz(shape, scale=scale)"},
    "gumbel": {"scipy": "gumbel_r(location, scale)", "numpy": "gumbel(location, scale)"},
    "half_normal": {
        "scipy": "halfnorm(scale=scale)",
        "numpy": "abs(normal(0, scale))",
        "r": "abs(rnorm(n, 0, scale))",
    },
    "histogram": {"scipy": "rv_histogram((weights, edges), density=False)"},
    "hypergeometric": {
        "scipy": "hypergeom(population, successes, draws)",
        "numpy": "hypergeometric(successes, population - successes, draws)",
        "r": "rhyper(n, successes, population - successes, draws)",
    },
    "inverse_gamma": {
        "scipy": "invgamma(shape, scale=scale)",
        "numpy": "scale / gamma(shape)",
        "r": "scale / rgamma(n, shape)",
    },
    "inverse_gaussian": {
        "scipy": "invgauss(mean / shape, scale=shape)",
        "numpy": "wald(mean, shape)",
    },
    "johnson_sb": {"scipy": "johnsonsb(gamma, delta, low, high - low)"},
    "johnson_su": {"scipy": "johnsonsu(gamma, delta, location, scale)"},
    "kernel_density": {"scipy": "gaussian_kde(data, weights=weights)"},
    "kumaraswamy": {"numpy": "beta(1, beta) ** (1 / alpha)", "r": "rbeta(n, 1, beta)^(1 / alpha)"},
    "laplace": {"scipy": "laplace(location, scale)", "numpy": "laplace(location, scale)"},
    "log_logistic": {"scipy": "fisk(shape, scale=scale)", "r": "scale * exp(rlogis(n) / shape)"},
    "log_uniform": {"scipy": "loguniform(low, high)", "r": "exp(runif(n, log(low), log(high)))"},
    "logarithmic": {"scipy": "logser(p)", "numpy": "logseries(p)"},
    "logistic": {
        "scipy": "logistic(location, scale)",
        "numpy": "logistic(location, scale)",
        "r": "rlogis(n, location, scale)",
    },
    "lognormal": {
        "scipy": "lognorm(log_sd, scale=exp(log_mean))",
        "numpy": "lognormal(log_mean, log_sd)",
        "r": "rlnorm(n, log_mean, log_sd)",
    },
    "lomax": {"scipy": "lomax(shape, scale=scale)", "numpy": "scale * pareto(shape)"},
    "multinomial": {
        "scipy": "multinomial(trials, probabilities)",
        "numpy": "multinomial(trials, probabilities)",
        "r": "t(rmultinom(n, trials, probabilities))",
    },
    "multivariate_hypergeometric": {
        "scipy": "multivariate_hypergeom(counts, draws)",
        "numpy": "multivariate_hypergeometric(counts, draws)",
    },
    "multivariate_normal": {
        "scipy": "multivariate_normal(mean, covariance)",
        "numpy": "multivariate_normal(mean, covariance)",
        "r": "MASS::mvrnorm(n, mean, covariance)",
    },
    "multivariate_t": {"scipy": "multivariate_t(location, scale, df)"},
    "nakagami": {"scipy": "nakagami(shape, scale=sqrt(spread))"},
    "negative_binomial": {
        "scipy": "nbinom(successes, p, loc=successes)",
        "numpy": "successes + negative_binomial(successes, p)",
        "r": "successes + rnbinom(n, successes, p)",
    },
    "noncentral_chi_squared": {
        "scipy": "ncx2(df, noncentrality)",
        "numpy": "noncentral_chisquare(df, noncentrality)",
        "r": "rchisq(n, df, noncentrality)",
    },
    "noncentral_f": {
        "scipy": "ncf(df1, df2, noncentrality)",
        "numpy": "noncentral_f(df1, df2, noncentrality)",
        "r": "rf(n, df1, df2, noncentrality)",
    },
    "noncentral_t": {"scipy": "nct(df, noncentrality)", "r": "rt(n, df, noncentrality)"},
    "normal": {"scipy": "norm(mean, sd)", "numpy": "normal(mean, sd)", "r": "rnorm(n, mean, sd)"},
    "normal_inverse_gaussian": {
        "scipy": "norminvgauss(alpha * scale, beta * scale, location, scale)"
    },
    "pareto": {"scipy": "pareto(shape, scale=scale)", "numpy": "scale * (1 + pareto(shape))"},
    "permutation": {"numpy": "permutation(n)", "r": "sample(n) - 1"},
    "pert": {
        "scipy": "beta(1 + weight * (mode - low) / (high - low), "
        "1 + weight * (high - mode) / (high - low), low, high - low)"
    },
    "poisson": {"scipy": "poisson(mean)", "numpy": "poisson(mean)", "r": "rpois(n, mean)"},
    "power": {
        "scipy": "powerlaw(shape, scale=scale)",
        "numpy": "scale * power(shape)",
        "r": "scale * rbeta(n, shape, 1)",
    },
    "rayleigh": {
        "scipy": "rayleigh(scale=scale)",
        "numpy": "rayleigh(scale)",
        "r": "rweibull(n, 2, sqrt(2) * scale)",
    },
    "rice": {"scipy": "rice(distance / scale, scale=scale)"},
    "skellam": {
        "scipy": "skellam(mean1, mean2)",
        "numpy": "poisson(mean1) - poisson(mean2)",
        "r": "rpois(n, mean1) - rpois(n, mean2)",
    },
    "skew_normal": {"scipy": "skewnorm(shape, location, scale)"},
    "stable": {"scipy": "levy_stable(alpha, beta, location, scale)"},
    "student_t": {
        "scipy": "t(df, location, scale)",
        "numpy": "location + scale * standard_t(df)",
        "r": "location + scale * rt(n, df)",
    },
    "trapezoidal": {
        "scipy": "trapezoid((top_low - low) / (high - low), "
        "(top_high - low) / (high - low), low, high - low)"
    },
    "triangular": {
        "scipy": "triang((mode - low) / (high - low), low, high - low)",
        "numpy": "triangular(low, mode, high)",
    },
    "uniform": {
        "scipy": "uniform(low, high - low)",
        "numpy": "uniform(low, high)",
        "r": "runif(n, low, high)",
    },
    "von_mises": {
        "scipy": "vonmises(concentration, mean)",
        "numpy": "mean + vonmises(0, concentration)",
    },
    "weibull": {
        "scipy": "weibull_min(shape, scale=scale)",
        "numpy": "scale * weibull(shape)",
        "r": "rweibull(n, shape, scale)",
    },
    "zipf": {"scipy": "zipfian(exponent, n)"},
}
