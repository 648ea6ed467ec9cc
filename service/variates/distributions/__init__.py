"""The distributions. Importing a law's class here is what puts it in the registry."""

from variates.distributions.base import DISTRIBUTIONS, Distribution
from variates.distributions.exponential import Exponential
from variates.distributions.finite import Categorical, Constant
from variates.distributions.multivariate_normal import MultivariateNormal
from variates.distributions.normal import Normal
from variates.distributions.uniform import Uniform
