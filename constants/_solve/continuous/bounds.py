"""Constants in closed form, from inequalities: each with its inverse, on arrays."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import exprel

from ..._core.errors import LimitError
from ..._core.types import ClosedForm, Floats
from ..._numerics.student import (
    NARROW,
    student_narrow_quantile,
    student_quantile,
    student_tail,
    usual_student_quantile,
)

_LEAST_TAIL = 1e-300


def bonferroni(m: Floats, df: Floats, sides: Floats, alpha: Floats, confidence: Floats) -> Floats:
    """Return the t point at which each of m comparisons errs with probability alpha / m."""
    return _t_point(alpha / m, np.where(m == 1, confidence, 1 - alpha / m), df, sides)


def usual_bonferroni(m: float, df: float, sides: int, alpha: float) -> float | None:
    """Return `bonferroni` for one usual case."""
    return usual_student_quantile(alpha / m / sides, df)


def bonferroni_tail(m: Floats, df: Floats, sides: Floats, x: Floats) -> Floats:
    """Return Bonferroni's adjusted p-value."""
    return np.minimum(m * (sides * student_tail(x, df)), 1.0)


def slepian(m: Floats, df: Floats, sides: Floats, alpha: Floats, confidence: Floats) -> Floats:
    """Return the t point at which each of m comparisons holds with probability confidence^(1/m)."""
    with np.errstate(divide="ignore"):
        log_each = np.where(alpha < 0.5, np.log1p(-alpha), np.log(confidence)) / m
    return _t_point(-np.expm1(log_each), np.exp(log_each), df, sides)


def usual_slepian(m: float, df: float, sides: int, alpha: float) -> float | None:
    """Return `slepian` for one usual case."""
    return usual_student_quantile(-math.expm1(math.log1p(-alpha) / m) / sides, df)


def slepian_tail(m: Floats, df: Floats, sides: Floats, x: Floats) -> Floats:
    """Return Slepian's, or for two sides Šidák's, adjusted p-value."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.expm1(m * np.log1p(-np.minimum(sides * student_tail(x, df), 1.0)))


def chebyshev(m: Floats, alpha: Floats, confidence: Floats) -> Floats:
    """Return the c with m / (1 + c²) = alpha."""
    return np.sqrt(m - 1 + confidence) / np.sqrt(alpha)


def usual_chebyshev(m: float, alpha: float) -> float | None:
    """Return `chebyshev` for one usual case."""
    return math.sqrt(m - alpha) / math.sqrt(alpha) if m < 1e100 else None


def chebyshev_tail(m: Floats, x: Floats) -> Floats:
    """Return the one-sided Chebyshev bound, summed over m comparisons."""
    return np.minimum((np.sqrt(m) / np.hypot(1, np.maximum(x, 0))) ** 2, 1.0)


def kim_nelson(k: Floats, n0: Floats, alpha: Floats, confidence: Floats) -> Floats:
    """Return h² = (n0 - 1) [(2 alpha / (k - 1))^(-2 / (n0 - 1)) - 1], or its limit for n0 = inf."""
    minus_log_p = 2 * (np.log(k - 1) - np.log(2 * alpha))
    return minus_log_p * exprel(minus_log_p / (n0 - 1))


def usual_kim_nelson(k: float, n0: float, alpha: float) -> float | None:
    """Return `kim_nelson` for one case that is far from overflow and from its limit."""
    exponent = 2 * (math.log(k - 1) - math.log(2 * alpha)) / (n0 - 1)
    return float(n0 - 1) * math.expm1(exponent) if 1e-100 < exponent < 100 else None


def kim_nelson_tail(k: Floats, n0: Floats, x: Floats) -> Floats:
    """Return the alpha at which h² is x."""
    with np.errstate(invalid="ignore"):
        growth = np.log1p(np.maximum(x, 0) / (n0 - 1))
        alpha = (k - 1) / 2 * np.exp(-np.maximum(x, 0) / exprel(growth) / 2)
    return np.where(x == np.inf, 0.0, np.minimum(alpha, 1.0))


def _t_point(miss: Floats, hold: Floats, df: Floats, sides: Floats) -> Floats:
    """Return the point that one comparison misses or holds with these probabilities."""
    negative = (sides == 1) & (miss > 0.5)
    tail = np.where(negative, hold, miss / sides)
    if tail.min() < _LEAST_TAIL:
        raise LimitError(
            f"the level of each comparison is limited to {_LEAST_TAIL:g}; got {tail.min():g}"
        )
    point = np.where(negative, -1, 1) * student_quantile(tail, df)
    if (narrow := (sides == 2) & (hold < NARROW)).any():  # a tail this near 1/2 has lost its digits
        return np.where(narrow, student_narrow_quantile(hold, df), point)
    return point


BONFERRONI = ClosedForm(bonferroni, bonferroni_tail, usual_bonferroni)
SLEPIAN = ClosedForm(slepian, slepian_tail, usual_slepian)
CHEBYSHEV = ClosedForm(chebyshev, chebyshev_tail, usual_chebyshev)
KIM_NELSON = ClosedForm(kim_nelson, kim_nelson_tail, usual_kim_nelson)
