"""Hartley's (1950) ratio c of the largest of k variances to the smallest.

Its log is a range. With f and F those of the standardised log variance V, z the largest of k of
them, and r = sqrt(df / 2) log c,

P(range <= r) = k ∫ f(z) [F(z) - F(z - r)]^(k-1) dz,
P(range > r)  = k ∫ f(z) F(z)^(k-1) {1 - [1 - F(z - r) / F(z)]^(k-1)} dz.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..._core.level import Level
from ..._core.types import Floats
from ..._numerics.limits import MIN_CONFIDENCE
from ..._numerics.normal import extreme, rough_maximum
from ..._numerics.quadrature import NEGLIGIBLE_SHARE, Quadrature, stretched_trapezoid
from ..distributions.distribution import Distribution, Grid, Sums
from ..distributions.log_variance import LogVariance
from ..distributions.rescaled import Rescaled

# One grid serves ranges within this of its own, which moves the largest V by half as much.
_REACH = 2.0
# Below this range, F(z) - F(z - r) would lose two digits, and five Gauss points lose none.
_NARROW = 0.01
_GAUSS = leggauss(5)


class LogRange(Distribution):
    """W = sqrt(df) log c, which is sqrt(2) times the range of k standardised log variances."""

    positive = True

    def __init__(self, k: float, df: float) -> None:
        self.k, self.variance = k, LogVariance(df)

    def guess(self, level: Level) -> float:
        # As for the studentized range; at few df the smallest V has an exponential tail instead.
        normal = math.sqrt(2) * rough_maximum((self.k * (self.k - 1)) ** 0.85, math.inf, level)
        exponential = math.log((self.k - 1) / level.alpha) / self.variance.root
        return math.sqrt(2) * math.hypot(max(normal, 0.01), exponential)

    def build_grid(self, x: float, upper: bool, outer: int, inner: int) -> Grid:
        k, variance = self.k, self.variance
        z, weights = self._rule(x / math.sqrt(2) + _REACH, upper, outer)
        below, above = variance.below(z), variance.above(z)
        weights = weights * (k * variance.density(z))
        if upper:
            with np.errstate(divide="ignore"):
                log_below = np.where(above < 0.5, np.log1p(-above), np.log(below))
            weights = weights * np.exp((k - 1) * log_below)

        def sums(nearby: float) -> Sums:
            r = nearby / math.sqrt(2)
            with np.errstate(divide="ignore"):
                if upper:
                    too_low = np.minimum(variance.below(z - r) / np.maximum(below, 1e-300), 1.0)
                    values = -np.expm1((k - 1) * np.log1p(-too_low))
                else:
                    values = np.exp((k - 1) * self._log_within(z, r, above))
            fine, coarse = (weights @ values).tolist()
            return Sums(fine, coarse, fine)

        return Grid(0.0, x + _REACH, sums)

    def _log_within(self, z: Floats, r: float, above: Floats) -> Floats:
        if r > _NARROW:
            return np.log1p(-np.minimum(above + self.variance.below(z - r), 1.0))
        nodes, weights = _GAUSS
        densities = [self.variance.density(z - r * (1 + node) / 2) for node in nodes]
        return np.log(r / 2 * (weights @ densities))

    def _rule(self, r: float, upper: bool, halvings: int) -> Quadrature:
        k, root = self.k, self.variance.root
        depth = -math.log(NEGLIGIBLE_SHARE * (1 if upper else MIN_CONFIDENCE))
        low, high = self.variance.window(depth / (k - 1), depth + math.log(k))
        # Given a wide range, the larger of two variances lies near 2 c / (1 + c). Beyond a range
        # of 60 that has stopped rising, or else the tail has vanished.
        high -= root * math.log1p(math.expm1(-min(r, 60) / root) / 2)
        # The first two rates are those of the range of normals. At few df the right edge of V is
        # a double exponential, sharper by log k for the largest of k; that rate is tuned.
        rate = math.hypot(3.2, (3.6 if upper else 4.6) * extreme(k), (7 + 4 * math.log(k)) / root)
        # Left of a log variance of -3, the integrand only decays: safe to stretch.
        return stretched_trapezoid(low, high, 1 / rate / 2**halvings, -3 * root)


def hartley(k: float, df: float) -> Rescaled:
    """Return the distribution of the ratio."""
    return Rescaled(LogRange(k, df), df, exponential=True)
