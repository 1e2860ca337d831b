"""The parametric copula families, and their mixtures and rotations."""

from cotail._copulas.families.archimedean import Clayton, Frank, Gumbel, Independence, Joe
from cotail._copulas.families.bivariate import BB1, BB6, BB7, BB8, SJC, Plackett, Tawn
from cotail._copulas.families.composite import Mixture, Rotated
from cotail._copulas.families.elliptical import Gaussian, SkewT, StudentT

__all__ = [
    "BB1",
    "BB6",
    "BB7",
    "BB8",
    "SJC",
    "Clayton",
    "Frank",
    "Gaussian",
    "Gumbel",
    "Independence",
    "Joe",
    "Mixture",
    "Plackett",
    "Rotated",
    "SkewT",
    "StudentT",
    "Tawn",
]
