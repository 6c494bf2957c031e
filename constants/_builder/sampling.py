"""The functions that a table fits, sampled from a solver in the table's own coordinates."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._core.level import Level
from .._core.types import Floats
from .._lookup.fit import DECILE
from .._lookup.transforms import FAR_UNIT, normal_square
from .recipes import QuantileRecipe

# The far fit ends 630 e-folds past the last quantile, near 1e-283. Solvers have digits to 1e-290.
FAR_END = math.log1p(2 * 630 / FAR_UNIT)


def domain(recipe: QuantileRecipe, fit: str) -> list[tuple[float, float]]:
    """Return the range of each of a fit's three coordinates."""
    levels = (math.log(math.log(2)), math.log(-math.log(recipe.alpha_min)))
    thirds = {"quantile": levels, "bulk": (recipe.family.bulk_end, 0.0), "far": (0.0, FAR_END)}
    return [*(a.span() for a in recipe.axes), thirds[fit]]


def nodes(breaks: Sequence[float], terms: int) -> Floats:
    """Return the Chebyshev points of every patch. Neighbours share an end, so there is no jump."""
    if terms == 1:
        return np.array(breaks[:-1]) + np.diff(breaks) / 2
    shares = np.sin(np.pi / 2 * np.arange(terms - 1) / (terms - 1)) ** 2
    inner = np.array(breaks[:-1])[:, None] + np.diff(breaks)[:, None] * shares
    return np.append(inner, breaks[-1])


class FamilySlice:
    """One distribution of a family, along the third coordinate of any fit."""

    def __init__(self, recipe: QuantileRecipe, u: float, v: float) -> None:
        first, second = recipe.axes
        self.recipe, self.df = recipe, second.value_at(v)
        self.solver = recipe.solver(first.value_at(u), self.df).standard
        positive = self.solver.positive
        self.shrink, self.grow = (math.log, math.exp) if positive else (math.asinh, math.sinh)

    def sample(self, fit: str, points: Iterable[float], near: Floats | None = None) -> list[float]:
        """Return the fit's true values. `near` holds those of a neighbouring line, if known."""
        if fit == "bulk":
            median, decile = self._quantile(0.5), self._quantile(DECILE)
            ys = (median + (decile - median) * math.sinh(w) for w in points)
            return [self.solver.tail(self.grow(y)).value for y in ys]
        if fit == "far":
            pasts = FAR_UNIT * np.expm1(list(points))
            rising, order = np.unique(pasts, return_inverse=True)
            tails = self.solver.tails(far_statistics(self.recipe, self.solver, self.df, rising))
            return (np.log(tails)[order] + pasts / 2).tolist()  # type: ignore[no-any-return]
        values: list[float] = []
        for index, w in enumerate(points):
            guess = None
            if near is not None:  # this line runs nearly parallel to its neighbour
                guess = self.grow(near[index] + (values[-1] - near[index - 1] if index else 0))
            values.append(self._quantile(min(math.exp(-math.exp(w)), 0.5), guess))
        return values

    def _quantile(self, alpha: float, guess: float | None = None) -> float:
        return self.shrink(self.solver.quantile(Level(alpha, 1 - alpha), guess).value)


def far_statistics(recipe: QuantileRecipe, solver: Any, df: float, pasts: Floats) -> Floats:
    """Return the statistics whose `normal_square` lies this far past the last quantile's."""
    scale, df = recipe.family.far_scale, min(df, 1e30)
    last = solver.quantile(Level(recipe.alpha_min, 1 - recipe.alpha_min)).value
    exponents = (normal_square(last / scale, df) + pasts) / df
    statistics: Floats = scale * np.exp(exponents / 2) * np.sqrt(-df * np.expm1(-exponents))
    return statistics


def sample_plane(
    recipe: QuantileRecipe, fit: str, u: float, vs: list[float], ws: list[float]
) -> list[list[float]]:
    """Return a fit's true values at one place of the first axis: a row for each of the second."""
    rows: list[list[float]] = []
    for v in vs:
        near = np.array(rows[-1]) if rows else None
        rows.append(FamilySlice(recipe, u, v).sample(fit, ws, near))
    return rows
