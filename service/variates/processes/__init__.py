"""The processes. Importing a process's class here is what puts it in the registry."""

from variates.processes.arrivals.piecewise import PiecewiseConstant, PiecewiseLinear
from variates.processes.arrivals.poisson import PoissonProcess
from variates.processes.base import PROCESSES, Process
from variates.processes.chains.markov_chain import MarkovChain
from variates.processes.gaussian.geometric_brownian import GeometricBrownian
