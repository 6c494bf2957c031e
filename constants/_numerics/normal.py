"""Normal and Student probabilities in the forms that the integrals need."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from .._core.level import Level
from .._core.types import Floats
from .limits import MIN_CONFIDENCE, UNDERFLOW
from .quadrature import NEGLIGIBLE_SHARE
from .student import student_tail

# A normal density is negligible this many deviations out: beside its bulk, and beside the
# least confidence that the solvers accept.
BULK = math.sqrt(-2 * math.log(NEGLIGIBLE_SHARE))
DEEP = math.sqrt(-2 * math.log(NEGLIGIBLE_SHARE * MIN_CONFIDENCE))
# Past this, a normal tail is zero in doubles.
VANISHES = 39.0

# At this radius, 1 - outside has lost three digits, and the series errs by only about radius⁴.
_NARROW = 1e-3


def density(z: Floats) -> Floats:
    """Return the standard normal density."""
    return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


def log_within(centre: Floats, radius: Floats) -> Floats:
    """Return log P(|Z - centre| <= radius), accurate for a wide and for a narrow interval."""
    outside = ndtr(centre - radius) + ndtr(-centre - radius)
    log_inside: Floats = np.log1p(-np.minimum(outside, 1.0))
    if radius.min() < _NARROW:
        r = np.minimum(radius, _NARROW)
        series = np.log(r * math.sqrt(2 / math.pi)) + np.log1p((r * centre) ** 2 / 6 - r * r / 6)
        log_inside = np.where(radius < _NARROW, series - centre**2 / 2, log_inside)
    return log_inside


def from_log(log_success: Floats, upper: bool) -> Floats:
    """Return the chance of a miss if `upper`, else of success, from the log of the latter."""
    return -np.expm1(log_success) if upper else np.exp(log_success)


def extreme(count: float) -> float:
    """Return about where the largest of `count` normals lies. Its spread is about 1 / this."""
    return math.sqrt(2 * math.log(count))


def least_probability(x: float, df: float, upper: bool) -> float:
    """Return a lower bound on a probability of interest, for a statistic that exceeds a t."""
    return max(float(student_tail(x, df)), UNDERFLOW) if upper else MIN_CONFIDENCE


def rough_maximum(count: float, df: float, level: Level) -> float:
    """Return a rough quantile of the largest of `count` normals over S."""
    log_confidence = math.log1p(-level.alpha) if level.alpha < 0.5 else math.log(level.confidence)
    normal = -float(ndtri(-math.expm1(log_confidence / count)))
    # Towards the median S matters little, and the ratio below tends to 0 / 0.
    if level.alpha > 0.25:
        return normal
    # S inflates the maximum about as much as it inflates one normal.
    # The caps keep SciPy's quantile finite and sound; a guess needs no more.
    inflation = float(stdtrit(min(df, 1e9), max(level.alpha, 1e-100)) / ndtri(level.alpha))
    return normal * max(inflation, 1.0)
