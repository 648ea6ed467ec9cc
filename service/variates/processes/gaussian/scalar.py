"""The base of scalar Gaussian processes, which prepare their law on the grid and then draw."""

from abc import abstractmethod
from typing import Any, Protocol

import numpy as np

from variates.core.arrays import Floats, Parameter
from variates.core.block import Block
from variates.core.errors import SpecError
from variates.distributions.sampling.standard_normal import normals
from variates.processes.by_row import column
from variates.processes.gaussian.gauss_markov import SETUP_COST, GaussMarkov, Mean, Transition
from variates.processes.gaussian.given import GivenPoints, Known, under_given
from variates.processes.gaussian.grid import ContinuousTime
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import BlockSampler
from variates.streams.source import Source


class GaussianPaths(Protocol):
    cost: float
    """The work for one path."""

    def draw(self, source: Source) -> Floats:
        """A row for each path."""

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and variance at each point."""


class MarkovPaths:
    """`GaussMarkov` in one dimension."""

    def __init__(
        self,
        grid: Floats,
        mean: Mean,
        transition: Transition,
        scale: float,
        known: Known | None,
        preparation: Preparation,
    ) -> None:
        preparation.charge(SETUP_COST * grid.size)
        self._law = GaussMarkov(grid, mean, transition, np.array([scale]), known)
        self._scale, self.cost = scale, 4.0 * grid.size

    def draw(self, source: Source) -> Floats:
        return self._law.draw(source, lambda at: normals(at, sd=self._scale))[..., 0]

    def moments(self) -> tuple[Floats, Floats]:
        mean, variance = self._law.moments()
        return mean[:, 0], variance[:, 0]


class ScaledPaths:
    """mean + scale × a `standard` law's paths, where the mean and the scale may differ by path."""

    def __init__(self, standard: GaussianPaths, mean: Parameter, scale: Parameter) -> None:
        self._standard, self._mean, self._scale = standard, mean, scale
        self.cost = standard.cost

    def draw(self, source: Source) -> Floats:
        x = self._standard.draw(source)
        x *= column(self._scale)
        x += self._mean
        return x

    def moments(self) -> tuple[Floats, Floats]:
        mean, variance = self._standard.moments()
        return self._mean + self._scale * mean, self._scale * self._scale * variance


class ScalarGaussian(ContinuousTime):
    """A Gaussian process in one dimension. Each method returns `self._paths(preparation)`."""

    @abstractmethod
    def _build_law(self, preparation: Preparation) -> GaussianPaths:
        """The law on the grid, by the chosen method."""

    @table
    def _law(self, preparation: Preparation) -> GaussianPaths:
        return self._build_law(preparation)

    def _standard_law(self, preparation: Preparation, **numbers: float) -> GaussianPaths:
        """That with these numbers in place of the parameters that vary."""
        standard = self.stated.replaced(numbers)
        return preparation.of_the_whole(
            self.stated, "law", lambda: standard._build_law(preparation)
        )

    def _own(self, source: Source) -> Source:
        """The source that the paths' normal variates come from."""
        return source

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        moments = self._law(preparation).moments()
        return self.moments_over_time(*(each[self.described] for each in moments))

    def _paths(self, preparation: Preparation) -> BlockSampler:
        law, grid = self._law(preparation), self.grid
        return self.paths(lambda source: Block.on_grid(grid, law.draw(self._own(source))), law.cost)


class Conditionable(ScalarGaussian):
    """One that can be made to pass through given points."""

    given: GivenPoints | None = None
    """Points to pass through, such as those of a coarser path."""

    def check(self) -> None:
        super().check()
        if self.given:
            self.refuse_expressions("under given points")
            self.given.check_width(None)
            if self.method == "circulant":
                raise SpecError("circulant cannot take given points; use cholesky", "method")

    @property
    def known(self) -> Known | None:
        return self.given.on(self.grid) if self.given else None

    def _own(self, source: Source) -> Source:
        return under_given(source, self.given)
