"""Every process. Importing a process's class here is what puts it in the registry."""

from variates.processes.arrivals.compound_poisson import CompoundPoisson
from variates.processes.arrivals.hawkes import Hawkes
from variates.processes.arrivals.piecewise import PiecewiseConstant, PiecewiseLinear
from variates.processes.arrivals.poisson import PoissonProcess
from variates.processes.arrivals.renewal import Renewal
from variates.processes.base import PROCESSES, Process
from variates.processes.chains.continuous_markov_chain import ContinuousMarkovChain
from variates.processes.chains.markov_chain import MarkovChain
from variates.processes.chains.random_walk import RandomWalk
from variates.processes.equations.reaction_network import ReactionNetwork
from variates.processes.equations.recurrence import Recurrence
from variates.processes.equations.sde import Sde
from variates.processes.finance.cox_ingersoll_ross import CoxIngersollRoss
from variates.processes.finance.heston import Heston
from variates.processes.finance.jump_diffusion import JumpDiffusion
from variates.processes.gaussian.brownian import Brownian
from variates.processes.gaussian.brownian_bridge import BrownianBridge
from variates.processes.gaussian.covariances import (
    ExponentialKernel,
    Matern,
    Periodic,
    SquaredExponential,
)
from variates.processes.gaussian.fractional_brownian import FractionalBrownian
from variates.processes.gaussian.gaussian_process import GaussianProcess
from variates.processes.gaussian.geometric_brownian import GeometricBrownian
from variates.processes.gaussian.ornstein_uhlenbeck import OrnsteinUhlenbeck
from variates.processes.models.insurance_risk import InsuranceRisk
from variates.processes.models.inventory import Inventory
from variates.processes.models.queue import Queue
from variates.processes.models.schedule import Schedule
from variates.processes.series.arma import Arma
from variates.processes.series.bootstrap import Bootstrap
from variates.processes.series.first_order import Ar1, Ear1
from variates.processes.series.garch import Garch
