"""Copulas: uniforms that move together. Importing a class here is what registers it."""

from variates.distributions.records.copulas.archimedean import (
    ClaytonCopula,
    FrankCopula,
    GumbelCopula,
)
from variates.distributions.records.copulas.base import (
    COPULAS,
    Copula,
    Dependence,
    Joint,
    resolve_copulas,
)
from variates.distributions.records.copulas.elliptical import GaussianCopula, StudentTCopula

__all__ = [
    "COPULAS",
    "ClaytonCopula",
    "Copula",
    "Dependence",
    "FrankCopula",
    "GaussianCopula",
    "GumbelCopula",
    "Joint",
    "StudentTCopula",
    "resolve_copulas",
]
