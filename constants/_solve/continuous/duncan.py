"""Duncan's significant range: the largest Q(p, df) at confidence (1 - α)^(p-1), for p up to k.

As p grows the range grows and the confidence falls, so Q rises to one peak and then falls. That is
not proven; the tests hold the search for the peak to a pass over every p.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy.special import erf, logsumexp

from ..._core.errors import LimitError
from ..._core.level import Level
from ..._core.types import Estimate, Floats
from ..._numerics.chi import excesses, log_peak
from ..._numerics.limits import MIN_CONFIDENCE
from ..._numerics.normal import BULK, VANISHES, density, extreme, log_within
from ..._numerics.quadrature import NEGLIGIBLE_SHARE
from ..._numerics.student import NORMAL_DF
from .studentized_range import StudentizedRange

# Across the window of a peak, these many nodes are seven to a deviation.
_NODES = 129


def quantile(k: int, df: float, level: Level) -> Estimate:
    """Return the significant range for a stretch of k means."""
    log_each = math.log1p(-level.alpha) if level.alpha < 0.5 else math.log(level.confidence)
    if math.exp((k - 1) * log_each) < MIN_CONFIDENCE * (1 - 1e-13):  # allowing for rounding
        most = 1 + math.floor(math.log(MIN_CONFIDENCE) / log_each)
        raise LimitError(
            f"Duncan's range needs (1 - alpha)^(k-1) >= {MIN_CONFIDENCE:g}, so at alpha = "
            f"{level.alpha!r} k is limited to {most:,}; got {k}"
        )

    def stretch(p: int) -> Estimate:
        log_all = (p - 1) * log_each
        protected = Level(-math.expm1(log_all), max(math.exp(log_all), MIN_CONFIDENCE))
        return StudentizedRange(p, df).quantile(protected)

    return _fibonacci_maximum(stretch, k)


def tail(x: float, k: int, df: float) -> Estimate:
    """Return the α at which the range is x: the largest 1 - P(Q_p <= x)^(1 / (p-1))."""

    def stretch(p: int) -> Estimate:
        miss, error = StudentizedRange(p, df).tail(x)
        # While 1 - miss keeps ten digits it will do, and the root spreads its error thin.
        log_all = math.log1p(-miss) if miss < 0.9999 else _log_rare_success(x, p, df)
        return Estimate(-math.expm1(log_all / (p - 1)), error / max(1 - miss, 1e-4) / (p - 1))

    # Even two means are within so small an x with less than the rounding of 1.
    return Estimate(1.0, 1e-16) if x < 1e-17 else _fibonacci_maximum(stretch, k)


def _fibonacci_maximum(function: Callable[[int], Estimate], k: int) -> Estimate:
    """Return the largest value from 2 to k of a function with one peak, by Fibonacci search."""
    at = functools.cache(lambda p: function(p) if p <= k else Estimate(-math.inf, 0.0))
    if k == 2 or at(k).value - at(k).error > sum(at(k - 1)):  # still rising, as is usual
        return at(k)
    short, long = 1, 1
    while short + long < k:
        short, long = long, short + long
    before = 1  # the peak lies strictly between this and before + short + long
    while short < long:
        if at(before + short).value < at(before + long).value:
            before += short
        short, long = long - short, short
    return at(before + 1)


def _log_rare_success(x: float, p: int, df: float) -> float:
    """Return log P(Q_p <= x), which may be far below any double, but whose root is not."""
    if df > NORMAL_DF:
        return float(_log_narrow_range(np.array([x]), p)[0])
    # Success grows with S, at most as S^(p-1). That bounds the peak in u = log S, and the
    # density bounds how far it spreads.
    margin = BULK / math.sqrt(df) + BULK**2 / df
    low, high = -margin, math.log1p((p - 1) / df) / 2 + min(margin, 3.0)
    while True:  # close in on the peak
        u, step = np.linspace(low, high, _NODES, retstep=True)
        logs = _log_narrow_range(x * np.exp(u), p)
        logs += log_peak(df) - df / 2 * excesses(2 * u)
        matters = u[logs > logs.max() + math.log(NEGLIGIBLE_SHARE)]
        if matters[-1] - matters[0] > 0.7 * (high - low):
            return float(logsumexp(logs) + math.log(step))
        low, high = matters[0] - step, matters[-1] + step


def _log_narrow_range(w: Floats, p: int) -> Floats:
    """Return log P(range of p normals <= w), from the middle c of an interval of that width."""
    radius = np.minimum(w / 2, VANISHES)[:, None]
    # The log of the integrand is concave, and at least this curved.
    curvature = 1 + (p - 1) * 2 * radius * density(radius) / erf(radius / math.sqrt(2))
    reach = BULK / np.sqrt(curvature)
    low = -radius / curvature - reach
    # Every width gets as many nodes as the one that needs most.
    nodes = math.ceil(((reach - low) * np.hypot(2 * np.sqrt(curvature), 3 * extreme(p))).max())
    step = (reach - low) / nodes
    c = low + step * np.arange(nodes)
    with np.errstate(divide="ignore"):
        logs = (p - 1) * log_within(c, radius) - (c + radius) ** 2 / 2
    return np.asarray(logsumexp(logs + np.log(p * step / math.sqrt(2 * math.pi)), axis=1))
