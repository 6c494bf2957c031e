"""The range and the maximum of normals, in logs, over the whole of their support.

The integrals are those of `studentized_range` and `equicoordinate`. There, windows and steps are
tuned for the levels that a test has; here they adapt, and serve any k above 1 and any probability.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.hermite_e import hermeval
from scipy.special import log_ndtr

from ..._core.level import exact
from ..._core.types import Floats, Integers
from ..._numerics.log_integral import log_complement, log_integrals
from ..._numerics.normal import extreme
from ..distributions.log_odds import LogOdds

# The fit's ends. Below the first, F is a pure power of w except for a share of w². Past the second,
# log(1 - F) is a parabola except for a share of log(w) / w², and below -1e9.
_NEAR, _FAR = 1e-9, 1e5
# First panels about a peak that is no wider than φ, which is negligible at their ends.
_AROUND = np.array([-12, -4, 0, 4, 12.0])
_LOG_ROOT = math.log(2 * math.pi) / 2
# A fit takes tens of milliseconds and 10 kB.
_KEPT = 128


@functools.lru_cache(_KEPT)
def range_of(k: float) -> LogOdds:
    """Return the distribution of the range of k standard normals. Here z is the largest."""

    def log_probability(w: Floats, upper: bool) -> Floats:
        def log_integrand(rows: Integers, z: Floats) -> Floats:
            log_others = _log_within(z - w[rows] / 2, w[rows] / 2)
            if not upper:
                return (k - 1) * log_others - z * z / 2
            below = log_ndtr(z)
            too_low = _log_any(k - 1, log_ndtr(z - w[rows]) - below, log_others - below)
            return (k - 1) * below + too_low - z * z / 2

        peak = w / 2 if upper else np.minimum(w / 2, extreme(k))
        return math.log(k) - _LOG_ROOT + log_integrals(log_integrand, peak[:, None] + _AROUND)

    return LogOdds(_from_smaller(log_probability), (_NEAR, _FAR), k - 1, _tolerance)


@functools.lru_cache(_KEPT)
def maximum_of(dim: float, rho: float, sides: int) -> LogOdds:
    """Return the distribution of the largest Z_i or |Z_i|, for any common correlation."""
    if dim == 1 or abs(rho) == 1:  # one coordinate, repeated or mirrored
        dim, rho, sides = 1, 0.0, (2 if dim == 2 and rho < 0 else sides)
    if rho < 0 and dim > 2:
        return _negatively_correlated(int(dim), rho, int(sides))
    loading, residual = math.sqrt(abs(rho)), math.sqrt(1 - exact(abs(rho)))
    opposed = rho < 0 and sides == 1  # two coordinates, with loadings λ and -λ
    even = opposed or sides == 2

    def given_common(w: Floats, z: Floats, upper: bool) -> Floats:
        centre, limit = loading / residual * z, w / residual
        inside = log_ndtr(limit - centre) if sides == 1 else _log_within(centre, limit)
        if opposed:
            either = np.logaddexp(log_ndtr(centre - limit), inside + log_ndtr(-centre - limit))
            return either if upper else inside + log_ndtr(limit + centre)
        if not upper:
            return dim * inside
        outside = log_ndtr(centre - limit)
        if sides == 2:
            outside = np.logaddexp(outside, log_ndtr(-centre - limit))
        return _log_any(dim, outside, inside)

    def log_probability(w: Floats, upper: bool) -> Floats:
        if rho == 0:
            return given_common(w, np.zeros(1), upper)
        # A rare miss has Z near λ w. A rare success needs it no lower than leaves the rest room.
        room = np.minimum(w - residual * (1 + extreme(dim)), 0) / loading
        peak = loading * np.maximum(w, 0) if upper else room * (not even)
        edges = np.sort(np.hstack([peak[:, None] + _AROUND, np.tile(_AROUND, (len(w), 1))]))
        logs = log_integrals(
            lambda rows, z: given_common(w[rows], z, upper) - z * z / 2,
            np.maximum(edges, 0) if even else edges,
        )
        return math.log(1 + even) - _LOG_ROOT + logs

    ends, power = ((-_FAR, _FAR), None) if sides == 1 else ((_NEAR * residual, _FAR), dim)
    return LogOdds(_from_smaller(log_probability), ends, power, _tolerance)


def _negatively_correlated(dim: int, rho: float, sides: int) -> LogOdds:
    """Refit the Fourier integral's own fit, whose lower tail ends at an absolute error of 1e-27."""
    from .deviations import negatively_correlated

    maximum = negatively_correlated(dim, math.inf, rho, sides)

    def log_odds(w: Floats) -> Floats:
        below, above = (np.log(maximum.given_scale(w, upper, 0)[0]) for upper in (False, True))
        # From here two coordinates are negligibly often that large together.
        return np.where(w > 20, -math.log(sides * dim) - log_ndtr(-w), below - above)

    # The fit starts where F is 1e-20, which is 1e-8 of the least probability that is promised.
    low, high = (_NEAR if maximum.positive else -12.0), 12.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if log_odds(np.array([middle])) < -46 else (low, middle)
    singular = negatively_correlated(dim, math.inf, rho, 1).positive
    power = dim - singular if maximum.positive else None
    return LogOdds(log_odds, (high, _FAR), power, lambda h: 3 * _tolerance(h) + 1e-25 * np.exp(-h))


def _tolerance(h: Floats) -> Floats:
    """Return an error of the log odds that stands clear of the rounding of its integral."""
    return 3e-13 * np.maximum(np.abs(h), 1)


def _from_smaller(log_probability: Callable[[Floats, bool], Floats]) -> Callable[[Floats], Floats]:
    """Return the log odds as a function of w, from whichever tail is the smaller there."""

    def log_odds(w: Floats) -> Floats:
        logs = log_probability(w, False)
        upper = logs > -math.log(2)
        if upper.any():
            logs[upper] = log_probability(w[upper], True)
        return np.where(upper, -1, 1) * (logs - log_complement(logs))

    return log_odds


def _log_any(count: float, log_p: Floats, log_rest: Floats) -> Floats:
    """Return log(1 - (1 - p)^count), from the logs of p and of 1 - p. The smaller is accurate."""
    log_none = count * np.where(log_p < -1, log_complement(log_p), log_rest)
    # Before p underflows, the union bound is exact.
    return np.where(log_p < -600, math.log(count) + log_p, log_complement(log_none))


def _log_within(centre: Floats, radius: Floats) -> Floats:
    """Return log P(|Z - centre| <= radius), however far out the interval lies."""
    centre, radius = np.broadcast_arrays(np.abs(centre), radius)
    near, far = log_ndtr(radius - centre), log_ndtr(-radius - centre)
    logs: Floats = near + log_complement(far - near)
    # Here that difference has lost two digits, and four terms of the series are exact.
    if (narrow := radius * np.maximum(centre, 1) < 0.02).any():
        c, r = centre[narrow], radius[narrow]
        terms = (hermeval(c, [0] * n + [1]) * r**n / math.factorial(n + 1) for n in (2, 4, 6))
        logs[narrow] = np.log(2 * r) - c * c / 2 - _LOG_ROOT + np.log1p(sum(terms))
    return logs
