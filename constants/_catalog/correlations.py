"""Which family serves a given correlation: a tabled one, a quadrature or quasi-Monte Carlo."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._core.errors import DomainError, LimitError
from .._core.level import exact
from .._core.parameters import SIDES, Parameter, at, show
from .._core.types import Floats, Integers
from .._kinds.families import DF_AXIS, K_AXIS, Family, Member, Solver, Variants
from .in_mpmath import in_mpmath

COVERAGE = "the tables cover a common correlation of 0 or 0.5, if installed"

# For a negative correlation and the analysis of means: the rounding of more factors would show.
MAX_DEVIATIONS = 1000

# Longer chains, and those with neighbours closer to ±1, cost too much to fit and are sampled.
_LONGEST_CHAIN, _TIGHTEST_LINK = 100, 0.999

# Entries this close to a pattern differ from it by rounding alone.
_ROUNDING = 2e-15


def _equicorrelated(rho: float, sides: int) -> Family:
    """Return the family of k - 1 coordinates with a common correlation."""

    def solve(k: float, df: float) -> Any:
        from .._solve.continuous.equicoordinate import equicorrelated

        return equicorrelated(k - 1, df, rho, sides)

    return Family(
        solve,
        definition=f"x with P(max {'Z_i' if sides == 1 else '|Z_i|'} / S > x) = alpha, for k - 1 "
        f"standard normals Z_i with common correlation {rho!r} and S = sqrt(chi-square(df) / df)",
        axes=(K_AXIS, DF_AXIS),
        far_scale=1.0,
        precise=lambda k, df, **rest: in_mpmath("equicoordinate")(
            dim=k - 1, df=df, rho=rho, sides=sides, **rest
        ),
    )


EQUICORRELATED = Variants(
    "equicoordinate",
    _equicorrelated,
    {Parameter("rho", "Correlations in [0, 1).", 0, 1): (0.0, 0.5), SIDES: (1, 2)},
)


def with_common(dim: Any, df: Any, rho: float, sides: int) -> Member:
    """Return the distribution of `dim` coordinates with a common correlation."""
    if 0 <= rho < 1:
        return EQUICORRELATED.family(rho, sides).at(dim + 1, df)
    if rho == 1:  # one coordinate, repeated
        return EQUICORRELATED.family(0.0, sides).at(2, df)

    family = Family(lambda dim, df: _negative(round(dim), df, rho, sides), axes=(K_AXIS, DF_AXIS))
    return family.at(dim, df)


def _negative(dim: int, df: float, rho: float, sides: int) -> Any:
    from .._solve.continuous.deviations import negatively_correlated
    from .._solve.continuous.equicoordinate import Loading, ProductCorrelation, equicorrelated

    if dim > MAX_DEVIATIONS:
        raise LimitError(f"with a negative rho, dim is limited to {MAX_DEVIATIONS:,}; got {dim}")
    if dim > 2:
        return negatively_correlated(dim, df, rho, sides)
    if dim == 1 or rho == -1:  # the larger of T and -T is |T|
        return equicorrelated(1, df, 0.0, max(sides, dim))
    loading, residual = math.sqrt(-rho), math.sqrt(1 + exact(rho))
    return ProductCorrelation([Loading(sign * loading, residual, 1) for sign in (-1, 1)], df, sides)


def check_common(dim: Floats, df: Floats, rho: Floats, sides: Floats) -> list[Any]:
    """Refuse a common correlation that no `dim` variables can have."""
    if rho.size and rho.min() < 0:
        try:
            dims, rhos = np.broadcast_arrays(dim.astype(float), rho.astype(float))
        except ValueError:
            return [dim, df, rho, sides]  # the check of shapes has the better message
        for position in map(tuple, np.argwhere(rhos * (dims - 1.0) < -1 - _ROUNDING)):
            raise DomainError(
                f"rho must be in [-1/(dim - 1), 1]; got {show(rhos[position])} "
                f"with dim = {show(dims[position])}{at(position)}"
            )
    return [dim, df, rho, sides]


def with_matrix(corr: Floats, df: Any, sides: int) -> Member:
    """Return the distribution of the coordinates of any correlation matrix."""
    entries = corr[np.triu_indices(len(corr), 1)]
    if len(corr) == 2 == sides:
        entries = np.abs(entries)
    # To 15 places, so that a correlation computed as 0.5000000000000001 finds its table.
    rho = round(float(entries[0]), 15) if entries.size else 0.0
    if (np.abs(entries - rho) <= _ROUNDING).all():
        # No table waits for a negative one, and many coordinates would magnify its rounding.
        common = rho if rho >= 0 else max(float(entries[0]), -1 / (len(corr) - 1))
        return with_common(len(corr), df, common, sides)
    return Family(lambda df: _solver(corr, df, sides), axes=(DF_AXIS,)).at(df)


def _solver(corr: Floats, df: float, sides: int) -> Any:
    if (loadings := _loadings(corr)) is not None:
        from .._solve.continuous.equicoordinate import from_loadings

        return from_loadings(loadings, df, sides)
    if (links := _links(corr)) is not None:
        from .._solve.continuous.chain import chain

        return chain(links, df, sides)
    from .._solve.continuous import correlated

    return Solver(
        lambda level: correlated.quantile(corr, df, sides, level),
        lambda x: correlated.tail(x, corr, df, sides),
        "simulation",
    )


def _links(corr: Floats) -> Floats | None:
    """Return the correlations of neighbours, if all others are their products in some order."""
    if len(corr) > _LONGEST_CHAIN:
        return None
    given = np.arange(len(corr))
    for order in given, _order_as_chain(np.abs(corr)):
        ordered = corr[np.ix_(order, order)]
        links, lags = np.diagonal(ordered, 1), given - given[:, None]
        products = np.cumprod(np.where(lags > 0, np.append(1.0, links), 1.0), axis=1)
        # Each factor brings its own rounding.
        fits = np.abs(products - ordered) <= _ROUNDING + np.finfo(float).eps * lags
        if fits[lags > 0].all() and np.abs(links).max() <= _TIGHTEST_LINK + _ROUNDING:
            return links
    return None


def _order_as_chain(sizes: Floats) -> Integers:
    """Return the order in which the rows would form a chain, one independent part at a time."""
    left, parts = np.arange(len(sizes)), []
    while len(left):
        part = left[sizes[left[0], left] > 0]
        # The two ends of a chain correlate least, and from either the correlations fall along it.
        end = part[sizes[np.ix_(part, part)].min(axis=1).argmin()]
        parts.append(part[np.argsort(-sizes[end, part], kind="stable")])
        left = np.setdiff1d(left, part)
    return np.concatenate(parts)


def _loadings(corr: Floats) -> Floats | None:
    """Return the λ in (-1, 1) with corr[i, j] = λ_i λ_j off the diagonal, or None if none fit."""
    off = corr - np.eye(len(corr))
    i, j = np.unravel_index(np.abs(off).argmax(), off.shape)
    if off[i, j] == 0:
        return np.zeros(len(corr))
    # A third coordinate fixes λ_i. If none correlates with these two, they share alike.
    third = np.abs(off[i] * off[j]).argmax()
    shared = off[i, third] * off[j, third] != 0
    square = off[i, j] * off[i, third] / off[j, third] if shared else abs(off[i, j])
    if not 0 < square < 1:
        return None
    loadings: Floats = off[i] / math.sqrt(square)
    loadings[i] = math.sqrt(square)
    misfit = np.outer(loadings, loadings) - np.diag(loadings**2) - off
    fits = np.abs(misfit).max() <= _ROUNDING and np.abs(loadings).max() < 1
    return loadings if fits else None
