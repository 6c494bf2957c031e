"""Choosing the patches of a fit, and turning samples on them into Chebyshev coefficients."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.chebyshev import chebval

from .._core.errors import ConvergenceError
from .._core.types import Floats
from .._lookup import transforms
from .._lookup.fit import MAX_LEVEL_PATCHES
from .._numerics import chebyshev
from .recipes import QuantileRecipe, quantile_recipe
from .sampling import FamilySlice, domain, nodes

# A function that needs a patch this narrow has a corner, and more patches would not help.
_NARROWEST = 0.005
# Below this, a coefficient holds only the noise of the solvers.
_FINEST = 2.0**-46
# The share of the error bound that one axis may use: the three add up, and the probes are few.
_SHARE = 0.2
# The number of places, ends included, at which probing lines cross each axis of a standard table.
_PROBES = {"quantile": (7, 9, 7), "bulk": (8, 5, 21), "far": (5, 9, 5)}


def choose_breaks(recipe: QuantileRecipe, fit: str, axis: int) -> list[float]:
    """March along an axis, making each patch about as wide as the tolerance allows."""
    low, high = domain(recipe, fit)[axis]
    if recipe.terms_of(axis) == 1:
        return [whole - 0.5 for whole in range(round(low), round(high) + 2)]
    breaks, width = [low], (high - low) / 3
    while breaks[-1] < high:
        start = breaks[-1]
        for attempt in itertools.count():
            end = min(start + width, high)
            if len(breaks) > MAX_LEVEL_PATCHES or width < _NARROWEST:
                raise ConvergenceError(f"{recipe.name} cannot be fitted at {start} on axis {axis}")
            excess = _worst_excess(recipe, fit, axis, start, end)
            # The error grows like a power of the width, a little below the number of terms.
            width = (end - start) * min(2.0, (0.5 / excess) ** (1 / (recipe.terms - 3)))
            if excess <= 1 and (excess > 0.1 or end == high or attempt >= 2):
                break
        breaks.append(end)
    # The last patch has room to spare. Shared out among all, that becomes a margin of safety.
    count = len(breaks) - 1
    used = [*range(count), count - 1 + min((high - start) / width, 1.0)]
    inner = np.interp(np.linspace(0, used[-1], count + 1)[1:-1], used, breaks)
    return [low, *inner.round(3).tolist(), high]  # so that rounding in a solver moves no break


def coefficients(samples: Floats, terms: Sequence[int], tolerances: Floats) -> Floats:
    """Return the series that interpolate samples at the `nodes` of all three axes."""
    strides = tuple(slice(None, None, max(count - 1, 1)) for count in terms)
    series = sliding_window_view(samples, tuple(terms))[strides]
    for count in terms:  # einsum rather than BLAS, whose sums depend on its number of threads
        series = np.einsum("...abc,ia->...bci", series, chebyshev.to_series(count))
    # Digits far below the tolerance are noise, and without them the file compresses tenfold.
    least = sliding_window_view(tolerances, tuple(terms))[strides].min((3, 4, 5), keepdims=True)
    quantum = np.maximum(2.0 ** np.floor(np.log2(least / 2000)), _FINEST)
    rounded: Floats = np.rint(series / quantum) * quantum + 0.0
    return rounded


def magnification(recipe: QuantileRecipe, fit: str, samples: Floats, vs: list[float]) -> Floats:
    """Return how much an error in each sample grows on its way to the constant."""
    first, second = recipe.axes
    if fit != "quantile":
        return np.ones_like(samples)
    transform = recipe.solver(first.low, second.low).transform
    return transforms.magnification(transform, samples, np.c_[[second.value_at(v) for v in vs]])


def _worst_excess(recipe: QuantileRecipe, fit: str, axis: int, start: float, end: float) -> float:
    """Return the worst error over its tolerance, on probing lines through a trial patch."""
    crossings = [_crossings(recipe, fit, each) for each in range(3)]
    # Interpolate at the nodes, and test midway between them.
    crossings[axis] = nodes([start, end], 2 * recipe.terms - 1).tolist()
    local = chebyshev.nodes(2 * recipe.terms - 1)
    tested = [1, recipe.terms // 2 * 2 - 1, -2]
    used = [*range(0, len(local), 2), *tested]
    crossings[axis] = [crossings[axis][index] for index in used]

    us, vs, ws = crossings
    true = np.array([[FamilySlice(recipe, u, v).sample(fit, ws) for v in vs] for u in us])
    allowed = _SHARE * _tolerance(recipe, fit, ws) * np.ones_like(true)
    allowed /= magnification(recipe, fit, true, vs)
    true, allowed = (np.moveaxis(each, axis, 0).reshape(len(used), -1) for each in (true, allowed))
    series = chebyshev.to_series(recipe.terms) @ true[:-3]
    errors = np.abs(chebval(local[tested], series).T - true[-3:])
    return max(float((errors / allowed[-3:]).max()), 1e-6)


def _crossings(recipe: QuantileRecipe, fit: str, axis: int) -> list[float]:
    """Return the places at which probing lines cross an axis."""
    count = _PROBES[fit][axis]
    if axis < 2 and (own := recipe.axes[axis]).is_discrete:
        # A count changes a distribution by its ratio, and most at the start.
        places = np.unique(np.geomspace(1, own.high - own.low + 1, count).round()) + own.low - 1
    else:  # a shorter axis needs fewer lines to have them as close together
        low, high = domain(recipe, fit)[axis]
        first, last = domain(quantile_recipe(recipe.name), fit)[axis]
        gaps = math.ceil((count - 1) * min((high - low) / (last - first), 1))
        places = np.linspace(low, high, max(gaps, 2) + 1)
    return [float(place) for place in places]


def _tolerance(recipe: QuantileRecipe, fit: str, ws: Sequence[float]) -> Floats:
    """Return the absolute error that a fit may have, along its third coordinate."""
    if fit != "quantile":
        return np.full(len(ws), recipe.tail_error_bound / 2)
    # An error in log x grows by d log α / d log x on its way to a p-value: up to 2 log(1 / α)
    # for one normal, and 30 or so more for the largest of a million.
    return np.minimum(recipe.error_bound, recipe.tail_error_bound / (2 * np.exp(ws) + 60))
