"""Chebyshev interpolation: the nodes, the test of convergence, and an adaptive fit on panels."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from .._core.errors import ConvergenceError
from .._core.types import Floats

# From the rising nodes of several panels, a column each, to the values there and the error that
# each panel may have. The values of several functions have a middle axis, one for each.
Sample: TypeAlias = Callable[[Floats], tuple[Floats, Floats | float]]

# A feature 1e-12 wide takes 40 halvings. A fit that needs more, or more panels, is chasing noise.
_MAX_HALVINGS, _MAX_PANELS = 48, 400
# Up to this many points, one call for all the cosines is quicker than a recurrence.
_FEW = 200


def nodes(terms: int, ends: bool = True) -> Floats:
    """Return rising Chebyshev points on [-1, 1].

    Those with the ends are, bit for bit, among those of twice the degree.
    """
    if terms == 1 or not ends:
        return np.asarray(chebpts1(terms), float)
    return 2 * np.sin(np.pi / 2 * np.arange(terms) / (terms - 1)) ** 2 - 1


@functools.cache
def to_series(terms: int, ends: bool = True) -> Floats:
    """Return the matrix that takes values at the `nodes` to Chebyshev coefficients."""
    return np.asarray(np.linalg.inv(chebvander(nodes(terms, ends), terms - 1)), float)


def truncation_error(series: Floats) -> Floats:
    """Return the size of the last terms along the first axis, by which convergence is judged."""
    # Three terms, since one or two may be small by symmetry or by chance.
    return np.asarray(np.abs(series[-3:]).max(axis=0))


class Piecewise(NamedTuple):
    """A column of coefficients for each panel. Those of any further functions follow in turn."""

    edges: Floats
    series: Floats

    def __call__(self, x: Floats, function: int | np.ndarray = 0) -> Floats:
        """Return the value at x, or at the nearer end of the fit."""
        panel = self.edges[1:-1].searchsorted(x)
        low, high = self.edges[panel], self.edges[panel + 1]
        t = np.maximum(np.minimum(2 * (x - low) / (high - low) - 1, 1.0), -1.0)
        column = panel + function * (len(self.edges) - 1)
        if x.size <= _FEW:
            terms = np.cos(np.arccos(t)[..., None] * np.arange(len(self.series)))
            return np.asarray(np.einsum("...k,...k->...", terms, self.series.T[column]))
        twice, last, before = 2 * t, np.zeros(x.shape), np.zeros(x.shape)
        for coefficients in self.series[:0:-1]:  # Clenshaw's recurrence
            last, before = coefficients.take(column) + twice * last - before, last
        return np.asarray(self.series[0].take(column) + t * last - before)


def fit(sample: Sample, edges: Sequence[float] | Floats, terms: int, ends: bool) -> Piecewise:
    """Interpolate between the edges, and halve each panel until its series has converged.

    Without `ends`, no edge is sampled, so the function may be singular there.
    """
    low, high = np.array(edges[:-1], float), np.array(edges[1:], float)
    shares, transform = (1 + nodes(terms, ends)[:, None]) / 2, to_series(terms, ends)
    starts, kept = [], []
    for _ in range(_MAX_HALVINGS):
        values, allowed = sample(low + shares * (high - low))
        values = values.reshape(terms, -1)
        # About the middle value, so that the transform adds no rounding of a large constant.
        with np.errstate(invalid="ignore"):  # a panel with an infinite value is halved
            series = transform @ (values - values[terms // 2])
            series[0] += values[terms // 2]
        series = series.reshape(terms, -1, len(low))
        good = truncation_error(series).max(axis=0) <= allowed
        starts.append(low[good])
        kept.append(series[..., good])
        if good.all():
            order = (start := np.concatenate(starts)).argsort()
            series = np.concatenate(kept, axis=2)[..., order].reshape(terms, -1)
            return Piecewise(np.append(start[order], edges[-1]), series)
        halves = np.column_stack([low, (low + high) / 2, high])[~good]
        low, high = halves[:, :2].ravel(), halves[:, 1:].ravel()
        if len(low) > _MAX_PANELS:
            break
    raise ConvergenceError(f"a Chebyshev fit did not converge near {low[0]:.6g}")
