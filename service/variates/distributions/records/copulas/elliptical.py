"""The Gaussian and Student's t copulas, which have a correlation for each pair."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import TypeAdapter

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError, errors_under
from variates.distributions.base import Distribution
from variates.distributions.continuous.bells.ratios import StudentT
from variates.distributions.parameters.correlations import repaired_factor
from variates.distributions.records.copulas.base import Copula, Joint
from variates.distributions.records.copulas.pearson import latent_for_pearson
from variates.distributions.sampling.standard_gamma import Gammas, gammas
from variates.numerics import covariance, incomplete, maths
from variates.numerics.products import multiply
from variates.specs.family import OneOf
from variates.specs.fields import Flag, SomeItems, real
from variates.specs.preparation import Preparation
from variates.streams.source import Source

Coefficient = Annotated[float, real(ge=-1, le=1)]
_ONE: TypeAdapter[Any] = TypeAdapter(Coefficient)
_MATRIX: TypeAdapter[Any] = TypeAdapter(SomeItems[SomeItems[Coefficient]])


def _read_coefficients(value: Any) -> Any:
    listed = isinstance(value, list | tuple | np.ndarray)
    return (_MATRIX if listed else _ONE).validate_python(value)


Coefficients = Annotated[
    float | tuple[tuple[float, ...], ...],
    OneOf(_read_coefficients, Coefficient, SomeItems[SomeItems[Coefficient]]),
]


class Elliptical(Copula):
    """A copula that is that of correlated normal variates, perhaps on a random common scale."""

    correlation: Coefficients | None = None
    """The latent correlation r: a matrix in the order of `variables`, or one for all pairs."""
    kendall: Coefficients | None = None
    """Kendall's τ instead, with r = sin(πτ / 2)."""
    repair: Flag = False
    """Whether an indefinite latent matrix is replaced by the nearest valid one, with a warning."""

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (("correlation",), ("kendall",))

    @property
    def _field(self) -> str:
        return next(name for (name,) in self.alternatives if getattr(self, name) is not None)

    def check(self) -> None:
        if isinstance(rows := getattr(self, self._field), tuple):
            if len(rows) != (size := len(self.variables)):
                detail = f"has {len(rows)} rows, but there are {size} variables"
                raise SpecError(f"{detail}; give a row for each, or one number", self._field)
            covariance.check_square(rows, self._field)
            covariance.check_unit_diagonal(rows, self._field)

    def _latent(self, laws: Sequence[Distribution], preparation: Preparation) -> Matrix:
        stated = np.full((len(laws), len(laws)), getattr(self, self._field), np.float64)
        np.fill_diagonal(stated, 1.0)
        stated = covariance.correlation_of(stated)
        if self._field == "correlation":
            return stated
        if self._field == "pearson":
            return latent_for_pearson(stated, self.variables, laws, preparation)
        spearman = self._field == "spearman"
        latent = (
            2 * maths.sin(math.pi / 6 * stated) if spearman else maths.sin(math.pi / 2 * stated)
        )
        return np.where(np.abs(stated) == 1, stated, latent)

    @abstractmethod
    def _to_uniforms(self, source: Source, normals: Matrix) -> None: ...

    def joint(self, laws: Sequence[Distribution], preparation: Preparation) -> Joint:
        size, field = len(laws), self._field
        preparation.limits.enforce("max_dimension", size, "use smaller groups", "variables")
        preparation.make_room_for_factor(size, field, repair=self.repair)
        self.warn_of_ties(laws, preparation)
        with errors_under(field):
            latent = self._latent(laws, preparation)
        factored = repaired_factor(latent, self.repair, field, converted=field != "correlation")
        factored.report(preparation, field, self.variables)
        factor = np.ascontiguousarray(factored.factor)

        def uniforms(source: Source) -> Matrix:
            z = self.own_uniforms(source, factor.shape[1])
            maths.normal_quantiles_in_place(z.reshape(-1), 0.0, 1.0)
            self._to_uniforms(source, u := multiply(factor, z))
            return u

        return Joint(uniforms, size * (8 + size / 16), {"correlation": factored.correlation})


class GaussianCopula(Elliptical):
    """Dependence that fades in the tails: the usual choice.

    U = Φ(C Z), where C Cᵀ is the latent correlation matrix, which may be singular.
    """

    type: Literal["gaussian"] = "gaussian"
    spearman: Coefficients | None = None
    """Spearman's rank correlation ρ instead, with r = 2 sin(πρ / 6)."""
    pearson: Coefficients | None = None
    """The product-moment correlation of the values instead, which is solved for pair by pair, to
    about 1e-6. It needs fixed parameters and finite variances."""

    alternatives = (("correlation",), ("spearman",), ("kendall",), ("pearson",))
    examples = [{"variables": ["a", "b"], "spearman": 0.7}]

    def _to_uniforms(self, source: Source, normals: Matrix) -> None:
        maths.normal_cdf.in_place(normals)


class StudentTCopula(Elliptical):
    """Dependence under which extremes come together, in both tails.

    U = T(C Z / sqrt(χ²(df) / df)), with T Student's cdf and one χ² for the row. Values agree across
    CPUs to rounding error.
    """

    type: Literal["student_t"] = "student_t"
    df: Annotated[float, real(ge=0.1, le=1e15)]
    """The degrees of freedom. The fewer, the more often extremes coincide."""

    examples = [{"variables": ["a", "b"], "kendall": 0.5, "df": 4}]

    def _to_uniforms(self, source: Source, normals: Matrix) -> None:
        body, log_factor = gammas(source.role(self.name), self.df / 2)
        normals *= Gammas(np.sqrt(self.df / 2 / body), -0.5 * log_factor).values()
        law = StudentT(df=self.df)
        row: Floats
        for row in normals:
            row[:] = law.tails(row).p

    def joint(self, laws: Sequence[Distribution], preparation: Preparation) -> Joint:
        joint, preparation.reproducible = super().joint(laws, preparation), "rounding"
        cost = joint.cost + len(laws) * incomplete.COST
        return joint._replace(cost=cost, used={**joint.used, "df": self.df})
