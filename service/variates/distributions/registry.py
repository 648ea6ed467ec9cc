"""Every distribution. Importing a law's class here is what puts it in the registry."""

from variates.distributions.base import DISTRIBUTIONS, Distribution
from variates.distributions.combinators.affine import Affine
from variates.distributions.combinators.mixture import Mixture
from variates.distributions.combinators.order_statistic import OrderStatistic
from variates.distributions.combinators.sum import Sum
from variates.distributions.combinators.truncated import Truncated
from variates.distributions.combinators.zero_inflated import ZeroInflated
from variates.distributions.continuous.bells.generalized_normal import GeneralizedNormal
from variates.distributions.continuous.bells.johnson import JohnsonSB, JohnsonSU
from variates.distributions.continuous.bells.location_scale import Cauchy, Gumbel, Laplace, Logistic
from variates.distributions.continuous.bells.normal import HalfNormal, Normal
from variates.distributions.continuous.bells.normal_inverse_gaussian import NormalInverseGaussian
from variates.distributions.continuous.bells.ratios import FisherF, StudentT
from variates.distributions.continuous.bells.skew_normal import SkewNormal
from variates.distributions.continuous.bells.stable import Stable
from variates.distributions.continuous.bounded.beta import Beta
from variates.distributions.continuous.bounded.kumaraswamy import Kumaraswamy, Power
from variates.distributions.continuous.bounded.log_uniform import LogUniform
from variates.distributions.continuous.bounded.pert import Pert
from variates.distributions.continuous.bounded.trapezoidal import Trapezoidal
from variates.distributions.continuous.bounded.triangular import Triangular
from variates.distributions.continuous.bounded.uniform import Uniform
from variates.distributions.continuous.bounded.von_mises import VonMises
from variates.distributions.continuous.heavy.burr import Burr, LogLogistic, Lomax
from variates.distributions.continuous.heavy.extremes import (
    Frechet,
    GeneralizedExtremeValue,
    GeneralizedPareto,
)
from variates.distributions.continuous.heavy.pareto import Pareto
from variates.distributions.continuous.noncentral.chi_squared import (
    NoncentralChiSquared,
    NoncentralF,
)
from variates.distributions.continuous.noncentral.rice import Rice
from variates.distributions.continuous.noncentral.student_t import NoncentralT
from variates.distributions.continuous.positive.exponential import Exponential
from variates.distributions.continuous.positive.gamma import ChiSquared, Erlang, Gamma
from variates.distributions.continuous.positive.gamma_powers import (
    GeneralizedGamma,
    InverseGamma,
    Nakagami,
)
from variates.distributions.continuous.positive.gompertz import Gompertz
from variates.distributions.continuous.positive.inverse_gaussian import InverseGaussian
from variates.distributions.continuous.positive.lognormal import Lognormal
from variates.distributions.continuous.positive.rayleigh import Rayleigh
from variates.distributions.continuous.positive.tweedie import Tweedie
from variates.distributions.continuous.positive.weibull import Weibull
from variates.distributions.continuous.tables.density import Density
from variates.distributions.continuous.tables.empirical import Empirical
from variates.distributions.continuous.tables.histogram import Histogram
from variates.distributions.continuous.tables.kernel_density import KernelDensity
from variates.distributions.continuous.tables.metalog import Metalog
from variates.distributions.counting.beta_binomial import BetaBinomial
from variates.distributions.counting.binomial import Bernoulli, Binomial
from variates.distributions.counting.discrete_uniform import DiscreteUniform
from variates.distributions.counting.finite import Categorical, Constant
from variates.distributions.counting.hypergeometric import Hypergeometric
from variates.distributions.counting.logarithmic import Logarithmic
from variates.distributions.counting.poisson import Poisson
from variates.distributions.counting.skellam import Skellam
from variates.distributions.counting.waiting import Geometric, NegativeBinomial
from variates.distributions.counting.zipf import Zipf
from variates.distributions.records.copulas import (
    ClaytonCopula,
    FrankCopula,
    GaussianCopula,
    GumbelCopula,
    StudentTCopula,
)
from variates.distributions.records.formula import FormulaLaw
from variates.distributions.records.record import Record
from variates.distributions.records.switch import Switch
from variates.distributions.vectors.direction import Direction
from variates.distributions.vectors.dirichlet import Dirichlet
from variates.distributions.vectors.multinomial import Multinomial
from variates.distributions.vectors.multivariate_hypergeometric import MultivariateHypergeometric
from variates.distributions.vectors.multivariate_normal import MultivariateNormal
from variates.distributions.vectors.multivariate_t import MultivariateT
from variates.distributions.vectors.permutation import Permutation
