"""What NumPy, SciPy, R, spreadsheets and textbooks call things. These are hints, never accepted.

A table maps our name to theirs, which are matched without regard to case or separators. The first
row whose name exists in the place is suggested, so a table may name what does not exist yet. A key
that is a pair adds a remark. With `NONE` for our name, their word is known not to be a slip.
"""

from collections.abc import Mapping

Table = Mapping[str | tuple[str, str], str]

NONE = ""

_ROOT = "It is the square root of the variance"
_ENDS = "Both of its ends are included"

TYPES: Table = {
    "normal": "gaussian gauss norm norm.s randn normalvariate",
    "lognormal": "lognorm lnorm lognormvariate",
    "half_normal": "halfnorm",
    "multivariate_normal": "mvn mvnorm mvrnorm mvnormal multinormal multivariate_gaussian",
    "exponential": "exp expon expovariate",
    "uniform": "unif rand random",
    ("discrete_uniform", _ENDS): "randint integers randbetween randrange",
    "chi_squared": "chi2 chisq chisquare",
    "student_t": "t student students_t",
    "f": "fisher snedecor",
    "weibull": "weibull_min",
    "gumbel": "gumbel_r",
    ("affine", "With a scale of -1, it mirrors a law"): "gumbel_l weibull_max",
    "logistic": "logis",
    "laplace": "double_exponential",
    "cauchy": "lorentz lorentzian",
    "triangular": "triang",
    "binomial": "binom",
    "negative_binomial": "nbinom nbinomial negbin negbinom negbinomial pascal",
    "geometric": "geom",
    "poisson": "pois nhpp",
    "multinomial": "multinom",
    "categorical": "choice choices sample discrete rv_discrete",
    "permutation": "shuffle",
    "constant": "fixed deterministic degenerate dirac",
    "truncated": "truncnorm truncexpon truncated_normal",
    "inverse_gamma": "invgamma",
    "inverse_gaussian": "invgauss wald",
    "log_logistic": "fisk",
    "burr": "burr12",
    "frechet": "invweibull",
    ("generalized_extreme_value", "Its shape is minus SciPy's c"): "genextreme gev",
    "generalized_pareto": "genpareto gpd",
    "generalized_normal": "gennorm",
    "generalized_gamma": "gengamma",
    "power": "powerlaw",
    "trapezoidal": "trapezoid",
    "kernel_density": "kde gaussian_kde",
    "skew_normal": "skewnorm",
    "noncentral_chi_squared": "ncx2 noncentral_chisquare",
    "noncentral_f": "ncf",
    "noncentral_t": "nct",
    "stable": "levy_stable",
    "normal_inverse_gaussian": "norminvgauss nig",
    "hypergeometric": "hypergeom hyper",
    "beta_binomial": "betabinom",
    "zipf": "zeta zipfian",
    "logarithmic": "logser logseries",
    "direction": "vonmises_fisher uniform_direction",
    "brownian": "wiener bm",
    "geometric_brownian": "gbm black_scholes",
    "fractional_brownian": "fbm",
    "ornstein_uhlenbeck": "ou vasicek",
    "gaussian_process": "gp gaussian",
    "markov_chain": "dtmc markov",
    "continuous_markov_chain": "ctmc",
    "arma": "ar ar2 ma ma1 autoregressive",
    "queue": "mm1 mmc mg1 gg1",
    "insurance_risk": "cramer_lundberg",
    "cox_ingersoll_ross": "cir",
    "jump_diffusion": "merton kou",
    "squared_exponential": "rbf gaussian",
    "piecewise_constant": "step",
    NONE: "chi lgamma arima",
}

FIELDS: Table = {
    "mean": "mu average avg",
    "location": "loc mu",
    "drift": "mu",
    "sd": "sigma std stdev stddev standard_dev standard_deviation",
    "volatility": "sigma vol sd std",
    ("sd", _ROOT): "var variance sigma2",
    ("volatility", _ROOT): "var variance sigma2",
    "scale": "sigma",
    "rate": "lam lambda lambd intensity arrival_rate",
    "low": "min minimum lower lo left a bottom",
    "high": "max maximum upper hi right b top",
    "p": "prob probability probability_s",
    "probabilities": "p prob probs pvals pk",
    "df": "nu dof degrees_of_freedom deg_freedom",
    "noncentrality": "nc ncp nonc",
    "covariance": "cov kernel var variance",
    "correlation": "rho corr cor",
    "dimension": "dim ndim",
    "trials": "n size",
    "count": "size n num samples n_samples num_samples nsim paths n_paths",
    "seed": "random_state rng random_seed",
    "confidence": "level conf.level",
    "distribution": "dist",
    "steps": "n n_steps num_steps length",
    ("steps", "It is the horizon over the length of a step"): "dt step",
    "t": "time times",
    "x": "value values",
    "horizon": "t time t_max end duration maturity",
    "times": "t time",
    "customers": "n",
    "arrivals": "n",
    "initial": "x0 s0 start spot",
    "hurst": "h",
    (NONE, "To shift or scale a distribution, wrap it in 'affine'"): "loc scale",
    (NONE, "The number of draws is the request's 'count'"): "size count",
    (NONE, "It belongs in the request, as 'seed'"): "seed random_state",
}

_GAMMA: Table = {
    "shape": "a alpha k",
    "scale": "theta",
    ("rate", "If yours is a scale, as in a spreadsheet, it is 'scale'"): "beta b",
}
_SYMMETRIC: Table = {
    "location": "mean",
    "scale": "b s",
    ("scale", "It is not the standard deviation"): "sd std sigma",
}
_WIDTH: Table = {"low": "loc", ("high", "It is loc + scale"): "scale"}

FIELDS_OF: Mapping[str, Table] = {
    "normal": {"mean": "loc location", "sd": "scale"},
    "lognormal": {
        ("log_mean", "That is the mean of the logarithm"): "mu meanlog",
        ("log_sd", "That is the sd of the logarithm"): "sigma sdlog s shape standard_dev",
        ("log_mean", "It is the logarithm of the scale, or median"): "scale median",
        ("log_sd", _ROOT + " of the logarithm"): "sigma2",
        ("sd", "For that of the logarithm, use 'log_sd'"): "std stdev stddev",
    },
    "multivariate_normal": {
        "mean": "loc",
        ("covariance", "For standard deviations, use 'sd'"): "sigma",
        "sd": "scale",
    },
    "exponential": {("mean", "The scale is the mean, which is 1 / rate"): "scale beta theta"},
    "gamma": _GAMMA,
    "erlang": {**_GAMMA, "shape": "a alpha k n"},
    "weibull": {
        "shape": "a c k",
        "scale": "eta b",
        ("scale", "If yours multiplies x, it is 'rate'"): "lam lambda",
        ("shape", "If yours is in the units of x, it is 'scale'"): "alpha",
        ("scale", "If yours is the exponent, it is 'shape'"): "beta",
    },
    "pareto": {"shape": "a b alpha", "scale": "xm xmin min minimum"},
    "beta": {"alpha": "a shape1", "beta": "b shape2"},
    "laplace": _SYMMETRIC,
    "logistic": _SYMMETRIC,
    "cauchy": {"location": "x0 median", "scale": "gamma"},
    "gumbel": {"scale": "beta"},
    "uniform": _WIDTH,
    "triangular": {
        **_WIDTH,
        "mode": "peak",
        ("mode", "It is a value, which for SciPy's c is loc + c × scale"): "c",
    },
    "truncated": {
        ("low", "It is a value, and not a number of standard deviations"): "a",
        ("high", "It is a value, and not a number of standard deviations"): "b",
    },
    "affine": {"shift": "loc location offset", NONE: "a b"},
    "chi_squared": {"df": "k n"},
    "student_t": {"df": "n v"},
    "f": {"df1": "dfn dfnum d1 deg_freedom1", "df2": "dfd dfden d2 deg_freedom2"},
    "poisson": {"mean": "lam lambda rate"},
    "negative_binomial": {"successes": "n size r number_s"},
    "categorical": {"values": "a x xk choices population"},
    "ornstein_uhlenbeck": {
        "reversion": "kappa speed",
        ("reversion", "If yours is the long-run level, it is 'mean'"): "theta",
    },
    "cox_ingersoll_ross": {"reversion": "kappa speed", "mean": "theta", "initial": "r0"},
    "heston": {
        "initial_variance": "v0",
        "reversion": "kappa speed",
        "mean_variance": "theta",
        "variance_volatility": "sigma xi vol_of_vol volatility",
        "correlation": "rho",
    },
    "hawkes": {
        "rate": "mu baseline",
        "decay": "beta",
        ("branching", "If yours is the jump in the intensity, divide it by the decay"): "alpha",
    },
    "bootstrap": {"block_length": "block_size"},
    "queue": {
        "servers": "c",
        "patience": "reneging abandonment",
        ("capacity", "It counts those in service too"): "k queue_capacity buffer",
        ("service", "It is the law of a service time, whose mean is 1 / mu"): "mu service_rate",
    },
    "arma": {"ar": "phi", "ma": "theta"},
    "ar1": {"phi": "rho"},
}
"""For one type, ahead of `FIELDS`."""

METHODS: Table = {
    "inversion": "inverse inverse_cdf inverse_transform ppf icdf",
    "rejection": "accept_reject acceptance_rejection",
    "circulant": "fft davies_harte",
    "jump_chain": "gillespie",
}

FUNCTIONS: Table = {
    "log": "ln",
    ("log", "It is the natural logarithm, so divide by that of the base"): "log2 log10 lg",
    "where": "if iff iif ifelse if_else",
    "mean": "average avg",
    "min": "minimum fmin pmin amin",
    "max": "maximum fmax pmax amax",
    "abs": "fabs absolute",
    "ceil": "ceiling",
    "floor": "int",
    "sum": "total",
    "last": "final",
    "integral": "integrate trapz trapezoid",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "lgamma": "gammaln",
    "normal_cdf": "pnorm ndtr normsdist",
    "normal_quantile": "qnorm ndtri normsinv",
    "is_null": "isnan is.na",
    (NONE, "Write a power with '^'"): "pow power square exp2",
    (NONE, "Write a remainder with '%'"): "mod fmod",
    NONE: "sinh cosh tanh asin acos atan atan2 cot sinc sign expm1 log1p logit expit cbrt mad",
}

VARIABLES: Table = {"t": "time times", "x": "value values", "count": "n"}
