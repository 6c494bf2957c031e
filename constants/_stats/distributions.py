"""The classes of the distributions in `stats`, named as SciPy names its own."""

# SciPy's subclasses name their own shapes, where its stubs have *args.
# mypy: disable-error-code="override"

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from .._catalog.multivariate_t import EQUICOORDINATE
from .._catalog.norms import MAX_MODULUS
from .._catalog.ranges import STUDENTIZED_RANGE
from .._core.public import public
from .._core.types import Floats
from .._numerics.normal import density
from .._solve.continuous.extremes import maximum_of, range_of
from .._solve.distributions.log_odds import LogOdds
from .scipy_interface import Shape, StudentizedDistribution

if TYPE_CHECKING:
    from numpy.random import Generator

_DF = Shape("df", False, (0, inf), (False, False))
_DIM = Shape("dim", True, (1, inf), (True, False))
_K = Shape("k", False, (1, inf), (False, False))
_RHO = Shape("rho", False, (-1, 1), (True, True))
_SIDES = Shape("sides", True, (1, 2), (True, True))
# 1 + (dim - 1) rho is 0 at the least correlation, except for this much rounding.
_ROUNDING = 2e-15


class studentized_range_gen(StudentizedDistribution):
    """The studentized range, in place of ``scipy.stats.studentized_range``.

    For k independent standard normals Z_i and an independent S, it is the distribution of

        (max Z_i - min Z_i) / S,  S = sqrt(χ²(df) / df).

    As in SciPy, the shape parameters are any real ``k > 1`` and ``df > 0``. It has every method of
    `scipy.stats.rv_continuous`.

    See Also
    --------
    constants.studentized_range : The upper point alone, with less overhead.

    References
    ----------
    Harter (1960), Tables of range and studentized range.

    Examples
    --------
    >>> print(f"{studentized_range.ppf(0.95, 4, 36):.8f} {studentized_range(4, 36).sf(3.9):.7f}")
    3.80879838 0.0430740
    """

    _constant = STUDENTIZED_RANGE
    _domains = _K, _DF
    _first_guess = 3, 10

    def _argcheck(self, k: Any, df: Any) -> Any:
        return (k > 1) & (k < inf) & (df > 0)

    def _numerator(self, *others: float) -> LogOdds:
        return range_of(*others)

    def _draw(self, random: Generator, *others: Floats) -> Floats:
        least, greatest, log_share = _extremes(random, *others)
        # For k near 1 the two nearly cancel, so expand Φ about the greatest.
        r = np.exp(log_ndtr(greatest) + log_share) / density(greatest)
        series = r * (1 - greatest * r / 2 + (2 * greatest**2 + 1) * r * r / 6)
        return np.where(r < 1e-4, series, greatest - least)


class max_modulus_gen(StudentizedDistribution):
    """The studentized maximum modulus.

    For `dim` independent standard normals Z_i and an independent S, it is the distribution of

        max |Z_i| / S,  S = sqrt(χ²(df) / df).

    The shape parameters are a whole number ``dim >= 1`` and any ``df > 0``. It has every method of
    `scipy.stats.rv_continuous`.

    See Also
    --------
    constants.max_modulus : The upper point alone, with less overhead.

    References
    ----------
    Hochberg and Tamhane (1987), Multiple Comparison Procedures.

    Examples
    --------
    >>> print(f"{max_modulus.isf(0.05, 6, 12):.3f}")
    3.095
    """

    _constant = MAX_MODULUS
    _domains = _DIM, _DF
    _first_guess = 3, 10

    def _argcheck(self, dim: Any, df: Any) -> Any:
        return _is_count(dim) & (df > 0)

    def _numerator(self, *others: float) -> LogOdds:
        return maximum_of(*others, 0.0, 2)

    def _draw(self, random: Generator, *others: Floats) -> Floats:
        least, greatest, _ = _extremes(random, *others)
        return np.maximum(-least, greatest)


class equicoordinate_gen(StudentizedDistribution):
    """The largest coordinate of a multivariate t with a common correlation.

    It is the distribution of

        max Z_i / S for one side,  max |Z_i| / S for two,  S = sqrt(χ²(df) / df).

    The `dim` standard normals Z_i have correlation `rho`, from -1 / (dim - 1) to 1, and are
    independent of S. `sides` is 1 or 2, and `df` is any positive number. It has every method of
    `scipy.stats.rv_continuous`.

    See Also
    --------
    constants.equicoordinate : The upper point alone, with less overhead.

    References
    ----------
    Dunnett (1955), A multiple comparison procedure for comparing several treatments with a control.

    Examples
    --------
    >>> print(f"{equicoordinate.ppf(0.95, 3, 20, 0.5, 2):.8f}")
    2.54034961
    """

    _constant = EQUICOORDINATE
    _domains = _DIM, _DF, _RHO, _SIDES
    _first_guess = 3, 10, 0.5, 1

    def _argcheck(self, dim: Any, df: Any, rho: Any, sides: Any) -> Any:
        possible = (np.abs(rho) <= 1) & (_least_eigenvalue(dim, rho) >= -_ROUNDING)
        return _is_count(dim) & (df > 0) & possible & ((sides == 1) | (sides == 2))

    def _get_support(self, dim: Any, df: Any, rho: Any, sides: Any) -> Any:
        # At the least correlation the coordinates sum to 0, so the largest is not negative.
        positive = (np.asarray(sides) == 2) | (_least_eigenvalue(dim, rho) <= _ROUNDING)
        return np.where(positive, 0.0, -inf)[()], inf

    def _numerator(self, *others: float) -> LogOdds:
        return maximum_of(*others)

    def _draw(self, random: Generator, *others: Floats) -> Floats:
        dim, rho, sides = others
        least, greatest, _ = _extremes(random, dim)
        shift = np.sqrt(np.maximum(rho, 0)) * random.standard_normal(len(dim))
        # A negative correlation takes away a share of the mean, so every coordinate must be drawn.
        for count in np.unique(dim[rho < 0]).astype(int).tolist():
            rows = np.flatnonzero((rho < 0) & (dim == count))
            for part in np.array_split(rows, 1 + len(rows) * count // 2**20):
                normals = random.standard_normal((len(part), count))
                kept = np.sqrt(np.maximum(_least_eigenvalue(count, rho[part]), 0))
                shift[part] = (kept - np.sqrt(1 - rho[part])) * normals.mean(axis=1)
                least[part], greatest[part] = normals.min(axis=1), normals.max(axis=1)
        low, high = shift + np.sqrt(1 - rho) * [least, greatest]
        largest: Floats = np.where(sides == 1, high, np.maximum(-low, high))
        return largest


def _is_count(dim: Any) -> Any:
    return (dim >= 1) & (dim < inf) & (dim == np.floor(dim))


def _least_eigenvalue(dim: Any, rho: Any) -> Any:
    """Return that of the correlation matrix, if rho is negative."""
    with np.errstate(invalid="ignore"):
        return 1 + (np.asarray(dim, float) - 1) * rho


def _extremes(random: Generator, count: Floats) -> tuple[Floats, Floats, Floats]:
    """Draw the least and the greatest of `count` normals, and log(1 - Φ(least) / Φ(greatest))."""
    first, second = random.standard_exponential((2, len(count)))
    greatest = ndtri_exp(-first / count)
    # The others are uniform in Φ below the greatest.
    log_share = -second / (count - 1)
    least = ndtri_exp(log_ndtr(greatest) + np.log(-np.expm1(log_share)))
    return np.minimum(least, greatest), greatest, log_share


for _kind in (studentized_range_gen, max_modulus_gen, equicoordinate_gen):
    public(_kind, "stats")
