"""The whole distribution of a normal-theory statistic W, as one fitted function.

The function is h = log(F / (1 - F)) against y = log w, or asinh w where W may be negative. Both
tails and the density follow from it with relative accuracy, and none of them underflows.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre
from numpy.polynomial.chebyshev import chebder
from scipy.special import log_expit

from ..._core.types import Floats
from ..._numerics import chebyshev
from ..._numerics.log_integral import log_complement

_TERMS = 24
# The first pieces, in y. Far below 0, h is nearly straight; elsewhere it grows like exp(2 |y|).
_BREAKS = np.array([-32, -16, -8, -4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8.0])
_GAUSS = legendre.leggauss(24)


class LogOdds:
    """A piecewise Chebyshev fit of h, between two values of w, and its limiting forms beyond.

    Parameters
    ----------
    log_odds
        From an array of w to h.
    power
        Near 0, F goes as w to this power. None if W may be negative.
    tolerance
        From h to the error allowed in it, which must stand clear of the noise in `log_odds`.
    """

    def __init__(
        self,
        log_odds: Callable[[Floats], Floats],
        ends: tuple[float, float],
        power: float | None,
        tolerance: Callable[[Floats], Floats],
    ) -> None:
        self.power, self.positive = power, power is not None
        self.shrink: Callable[[Floats], Floats] = np.log if self.positive else np.arcsinh
        self.grow: Callable[[Floats], Floats] = np.exp if self.positive else np.sinh
        first = _BREAKS if self.positive else np.arange(-8.0, 9)
        low, high = self.shrink(np.array(ends)).tolist()
        # A piece must not be a sliver, whose slope would be noise.
        breaks = np.array([low, *first[(low + 0.2 < first) & (first < high - 0.2)], high])

        def sample(y: Floats) -> tuple[Floats, Floats]:
            h = log_odds(self.grow(y.ravel())).reshape(y.shape)
            return h, tolerance(h).min(axis=0)

        self._fit = chebyshev.fit(sample, breaks, _TERMS, ends=True)
        self.breaks, series = self._fit
        self._slope = chebyshev.Piecewise(self.breaks, chebder(series) * 2 / np.diff(self.breaks))

    def __call__(self, y: Floats) -> Floats:
        """Return h."""
        h = self._fit(y)
        for outside, distance, side in self._beyond(y):
            if side < 0 and self.power is not None:
                log_cdf = log_expit(h[outside]) - self.power * distance
                h[outside] = log_cdf - log_complement(log_cdf)
            else:  # a normal tail
                h[outside] += side * self._slope(y[outside]) * np.expm1(2 * distance) / 2
        return h

    def log_density(self, y: Floats) -> Floats:
        """Return the log of the density of y, which is F (1 - F) h'."""
        h, log_slope = self(y), np.log(self._slope(y))
        for outside, distance, side in self._beyond(y):
            if side < 0 and self.power is not None:
                log_slope[outside] = math.log(self.power) - log_expit(-h[outside])
            else:
                log_slope[outside] += 2 * distance
        logs: Floats = log_slope - np.abs(h) - 2 * np.log1p(np.exp(-np.abs(h)))
        return logs

    def moment(self, order: int) -> float:
        """Return E W^order, for an order from 1."""
        y, weights = gauss(self.breaks, parts=8)
        w = self.grow(y)
        terms = np.sign(w) ** order * np.exp(self.log_density(y) + order * np.log(np.abs(w)))
        return float(weights @ terms)

    def _beyond(self, y: Floats) -> list[tuple[np.ndarray, Floats, int]]:
        """Return for each end that some y lie past: which, how far, and -1 or 1."""
        distances = {-1: self.breaks[0] - y, 1: y - self.breaks[-1]}
        return [(d > 0, d[d > 0], side) for side, d in distances.items() if (d > 0).any()]


def gauss(breaks: Floats, parts: int = 1) -> tuple[Floats, Floats]:
    """Return the nodes and weights of Gauss's rule on equal parts of each piece."""
    edges = np.interp(np.arange(parts * (len(breaks) - 1) + 1) / parts, range(len(breaks)), breaks)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _GAUSS[0])).ravel(), (half * _GAUSS[1]).ravel()
