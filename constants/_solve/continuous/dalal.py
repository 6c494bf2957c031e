"""Dalal's (1978) constant: the q-norm of k standard normals, where 1/p + 1/q = 1.

The maximum (p = 1), the Euclidean norm (p = 2) and a single normal have closed forms. Otherwise
the density is built twice, on unrelated nodes, and the gap between the two answers gives the error.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy import special

from ..._core.errors import ConvergenceError
from ..._core.level import Level
from ..._core.types import Estimate
from ..._numerics.limits import UNDERFLOW
from ..._numerics.root import increasing_root
from .dalal_density import LOST_DEPTH, Density, log_norm_density

TOLERANCE = 1e-8

# Two orders whose nodes differ. A higher one needs fewer panels, but each costs its square.
_ORDERS = (24, 21)
# A deeper density costs more. These serve probabilities down to 1e-17, 1e-104 and underflow.
_DEPTHS = (80.0, 280.0, 800.0)
# Both densities are fitted to rounding, so their gap is only one sample of the error. In log x,
# the error was at most a tenth of this wherever a closed form or mpmath could check it.
_ROUNDING = 1e-13
# The gap is multiplied by this, since the two errors may partly cancel in it.
_SAFETY = 4.0


def quantile(k: int, p: float, level: Level) -> Estimate:
    """Return the x with P(‖Z‖_q > x) = alpha."""
    upper = level.alpha <= level.confidence
    if p == 1 or k == 1:
        x, gap = _maximum_quantile(k, level), 0.0
    elif p == 2:
        inverse = special.gammainccinv if upper else special.gammaincinv
        x = math.sqrt(2 * inverse(k / 2, min(level)))
        gap = 1e-11 if k > 1e5 and not upper else 0.0  # there SciPy cuts its series short
    else:
        target = math.log(min(level))
        depth = next(depth for depth in _DEPTHS if depth > LOST_DEPTH - target)
        u, check = (_root(density, target, upper) for density in _densities(k, p, depth))
        x, gap = math.exp(u), abs(u - check)
    error = (_SAFETY * gap + _ROUNDING * (1 + abs(math.log(x)))) * x
    return _converged(Estimate(x, error), max(1.0, x), k, p)


def tail(x: float, k: int, p: float) -> Estimate:
    """Return P(‖Z‖_q > x)."""
    if x <= 0:
        return Estimate(1.0, 0.0)
    # 40 is past the last normal tail that a double holds.
    if x > 40 * k:  # the norm is at most k times the maximum, whose tail has underflowed
        return Estimate(0.0, 0.0 if x == math.inf else UNDERFLOW)
    if p == 1 or k == 1:
        value, gap = -math.expm1(k * _log_within(x)), 0.0
    elif p == 2:
        value, gap = float(special.chdtrc(k, x * x)), 0.0
    else:
        for depth in _DEPTHS:
            density, other = _densities(k, p, depth)
            log_value = _log_probability(density, math.log(x), upper=True)
            if depth > LOST_DEPTH - log_value:
                break
        value = math.exp(log_value)
        gap = abs(value - math.exp(_log_probability(other, math.log(x), upper=True)))
    # An error in log x is multiplied by -d log P / d log x, which is at most about this.
    minus_log_p = 1 - math.log(max(value, UNDERFLOW))
    steepness = 2 * minus_log_p + (0 if p == 1 else 2 * math.sqrt(k * minus_log_p))
    error = _SAFETY * gap + _ROUNDING * steepness * value
    _converged(Estimate(value, error), max(value, UNDERFLOW), k, p)
    return Estimate(value if value >= UNDERFLOW else 0.0, error + UNDERFLOW)


def _converged(estimate: Estimate, size: float, k: int, p: float) -> Estimate:
    if not estimate.error <= TOLERANCE * size:
        raise ConvergenceError(
            f"the solver reached {estimate.value!r} +- {estimate.error:.1e} for k = {k}, "
            f"p = {p!r}, short of its tolerance of {TOLERANCE:g}"
        )
    return estimate


@lru_cache(maxsize=32)
def _densities(k: int, p: float, depth: float) -> tuple[Density, ...]:
    q = 1.0 if p == math.inf else p / (p - 1)
    return tuple(log_norm_density(k, q, depth, order) for order in _ORDERS)


def _log_probability(density: Density, u: float, upper: bool) -> float:
    """Return the log of P(U > u) if `upper`, else of P(U <= u)."""
    side = density.log_mass(u, math.inf) if upper else density.log_mass(-math.inf, u)
    return min(side - density.log_mass(-math.inf, math.inf), 0.0)


def _root(density: Density, target: float, upper: bool) -> float:
    """Return the u at which `_log_probability` equals the target."""
    side = 1 if upper else -1

    def excess(u: float) -> tuple[float, float]:
        return side * (target - _log_probability(density, u, upper)), _ROUNDING

    start = density.at_depth(np.array(-target), side).item()
    return increasing_root(excess, start, (density.edges[0], density.edges[-1])).value


def _log_within(x: float) -> float:
    """Return log P(|Z| <= x)."""
    z = x * math.sqrt(0.5)
    # erf and erfc cross near 0.5, and the smaller keeps its digits.
    return math.log1p(-math.erfc(z)) if z > 0.5 else math.log(math.erf(z))


def _maximum_quantile(k: int, level: Level) -> float:
    """Return the x with P(|Z| <= x)^k = 1 - alpha."""
    if level.alpha < 1e-20:  # Bonferroni's bound is exact to rounding, and alpha / k may underflow
        return -float(special.ndtri_exp(math.log(level.alpha) - math.log(2 * k)))
    each = (math.log1p(-level.alpha) if level.alpha < 0.5 else math.log(level.confidence)) / k
    if each < -1:  # a small chance keeps its digits, where its complement would not
        return math.sqrt(2) * float(special.erfinv(math.exp(each)))
    return -float(special.ndtri(-math.expm1(each) / 2))
