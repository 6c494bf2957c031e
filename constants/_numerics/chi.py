"""Averages over S = sqrt(chi-square / df), by the trapezoid rule in u = log S.

The density of u is C exp(-df g(2u) / 2), with g(x) = exp(x) - 1 - x.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._core.types import Flags, Floats
from .quadrature import NEGLIGIBLE_SHARE, Quadrature, stretched_trapezoid
from .student import NORMAL_DF

# For |x| <= 0.3 the first term left out is below rounding; past that, expm1(x) - x loses at most a
# digit.
_SERIES = [1 / math.factorial(n) for n in range(14, 1, -1)]


class Smoothness(NamedTuple):
    """Between S = `low` and `high`, an integrand may change within 1 / `sharpness` in log S.

    Below, it is as smooth as a short power series; above, it is no sharper than the density.
    """

    low: float
    high: float
    sharpness: float


class ChiRule(NamedTuple):
    """A rule for E f(x S), with nodes in S, that also serves x a little larger or smaller."""

    df: float
    rule: Quadrature
    log_density: Floats
    square_minus_one: Floats

    def weights(self, ratio: float) -> Floats:
        """Return the weights that turn values of f at x S into E f(ratio x S)."""
        if ratio == 1:
            return self.rule.weights * np.exp(self.log_density)
        shift = -2 * math.log(ratio)
        tilt = self.square_minus_one * math.expm1(shift) + _excess(shift)
        return self.rule.weights * np.exp(self.log_density - self.df / 2 * tilt)

    def densities(self, ratios: Floats) -> Floats:
        """Return, in a row for each ratio, what `weights` multiplies the rule's weights by."""
        shifts = -2 * np.log(ratios)
        tilts = np.outer(np.expm1(shifts), self.square_minus_one) + excesses(shifts)[:, None]
        return np.exp(self.log_density - self.df / 2 * tilts)

    def where(self, keep: Flags) -> ChiRule:
        """Return the rule without the nodes that contribute nothing."""
        rule = Quadrature(self.rule.nodes[keep], self.rule.weights[:, keep])
        return ChiRule(self.df, rule, self.log_density[keep], self.square_minus_one[keep])

    def greatest_weights(self) -> Floats:
        """Return about the most that each node weighs for any ratio within reach."""
        span = reach(self.df)
        greatest: Floats = np.maximum(self.weights(span)[0], self.weights(1 / span)[0])
        return greatest


def reach(df: float) -> float:
    """Return the factor by which x may move on one grid: about a standard deviation of S.

    At large df the tilt would magnify the rounding of x, so there the grid does not move.
    """
    # A longer reach saves grids but widens each; the cap keeps that in bounds at few df.
    return math.exp(min(0.5, df**-0.5)) if df < 1e12 else 1.0


def chi(df: float, least: float, smoothness: Smoothness, halvings: float, span: float) -> ChiRule:
    """Return the rule for an integrand in [0, 1] whose integral is at least `least`.

    It serves while x moves by a factor of up to `span`.
    """
    if df > NORMAL_DF:
        return ChiRule(df, Quadrature(np.ones(1), np.ones((2, 1))), np.zeros(1), np.zeros(1))
    margin = math.log(span)
    # Solve g(2u) = depth from outside, through g(-x) >= x^2 / (2 + x) and g(x) >= x^2 / 2.
    depth = -2 * math.log(NEGLIGIBLE_SHARE * least) / df
    low = -(depth + math.sqrt(depth * (depth + 8))) / 4
    high = math.log1p(depth + math.sqrt(2 * depth)) / 2
    # The density's deviation is 1 / sqrt(2 df), so 9 df gives 2.1 nodes to each (see SETTLED_GAP).
    # At few df it is skewed, and the tuned 250 holds the step to 0.06. An edge takes 4 nodes.
    wide = 1 / math.sqrt(9 * df + 250) / 2**halvings
    step = 1 / math.sqrt(9 * df + 250 + (4 * smoothness.sharpness) ** 2) / 2**halvings
    # Left of u = -1.5, exp(2u) < 0.05 and the log density is nearly straight: safe to stretch.
    knee, shoulder = min(math.log(smoothness.low), -1.5) - margin, math.log(smoothness.high)
    u, weights = stretched_trapezoid(low - margin, high + margin, step, knee, shoulder, wide)
    log_density = log_peak(df) - df / 2 * excesses(2 * u)
    return ChiRule(df, Quadrature(np.exp(u), weights), log_density, np.expm1(2 * u))


def log_peak(df: float) -> float:
    """Return log C, by Stirling's series where the direct form would cancel."""
    a = df / 2
    if a < 15:  # from here the first term left out is 2e-16
        return math.log(2 * (a / math.e) ** a / math.gamma(a))
    series = np.polyval([1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12], a**-2) / a
    return math.log(df / math.pi) / 2 - float(series)


def _excess(x: float) -> float:
    """Return exp(x) - 1 - x without cancellation."""
    if abs(x) > 0.3:
        return math.expm1(x) - x
    total = 0.0
    for coefficient in _SERIES:
        total = total * x + coefficient
    return total * x * x


def excesses(x: Floats) -> Floats:
    """Return exp(x) - 1 - x for each x, without cancellation."""
    series = np.vander(x, len(_SERIES)) @ _SERIES * x * x
    return np.where(np.abs(x) > 0.3, np.expm1(x) - x, series)
