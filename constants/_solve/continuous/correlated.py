"""The equicoordinate point for any correlation matrix, by randomised quasi-Monte Carlo.

A probability is the mean of 16 replicates, each a digital shift of the same Sobol points, and its
error bound is five of their standard errors. Two estimators are tried on a few points; the better
one then gets more points until the bound is small enough.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import brentq
from scipy.stats import qmc

from ..._core.errors import ConvergenceError, LimitError
from ..._core.level import Level
from ..._core.progress import pulse
from ..._core.types import Estimate, Floats
from ..._numerics.limits import MIN_ALPHA, MIN_CONFIDENCE, UNDERFLOW
from ..._numerics.qmc.estimators import SMOOTH_THRESHOLD, Estimator, Maximum
from ..._numerics.student import student_quantile

MAX_DIMENSION = 500
# Work grows almost as the inverse square of these, so each further digit costs up to 100 times.
TOLERANCE = 5e-4
TAIL_TOLERANCE = 2e-3

# Past this dimension, a run that uses up its work may miss the tolerance by the factor below.
_STRICT_DIMENSION = 20
_LENIENCE = 10
_MAX_WORK = 2**25  # points in a replicate, times the dimension
# A backstop: the points reach _MAX_WORK in fewer rounds, even by single doublings.
_MAX_ROUNDS = 30

# Any fixed seed serves: it makes the answer repeatable.
_SEED = 19780401
_REPLICATES = 16
_STANDARD_ERRORS = 5  # Student's t on 15 df lies beyond this once in 6,000 times
# The replicates cannot show a region that no point fell in, so allow for this many points' worth.
_UNSEEN = 4
# Powers of two keep Sobol points balanced. Tuned for time; the error bound decides when to stop.
_PILOT_POINTS, _FIRST_POINTS = 32, 256
# SciPy's default, which allows far more points than _MAX_WORK does.
_BITS = 30

Method: TypeAlias = Callable[[Floats, bool], Estimator]


class _Round(NamedTuple):
    """A Newton step in y = asinh c, with its error from sampling and from curvature."""

    y: float
    noise: float
    bias: float


def quantile(corr: Floats, df: float, sides: int, level: Level) -> Estimate:
    """Return the c with P(max T_i > c) = alpha, or the same for max |T_i| if `sides` is 2."""
    if level.alpha < MIN_ALPHA or level.confidence < MIN_CONFIDENCE:
        raise LimitError(
            f"a general correlation matrix needs alpha >= {MIN_ALPHA:g} and confidence >= "
            f"{MIN_CONFIDENCE:g}; got alpha = {level.alpha!r}, confidence = {level.confidence!r}"
        )
    maximum = _maximum(corr, df, sides)
    low, high = (_bonferroni(maximum, count, level) for count in (1, maximum.dim))
    if maximum.rank == 1:
        return Estimate(math.sinh(low), _rank_one_error(corr) * math.cosh(low))

    methods: list[Method] = [
        # Aiming pays while a miss is rare, and needs c > 0, which alpha < 0.25 ensures.
        maximum.aimed_directions if level.alpha < 0.25 else maximum.conditioning,
        maximum.uniform_directions,
    ]
    y = _pilot_root(maximum, methods, level, low, high)
    # The chord's bias goes as span², so 0.01 starts it near the tolerance.
    points, span = _FIRST_POINTS, 0.01
    c, error = math.sinh(y), math.inf
    for _ in range(_MAX_ROUNDS):
        rounds = {method: _newton(maximum, method, level, y, span, points) for method in methods}
        best = min(rounds, key=lambda method: rounds[method].noise)
        y, noise, bias = rounds[best]
        if noise == math.inf:  # the span reaches out of the distribution
            span /= 8  # any factor serves; a large one saves rounds
            continue
        y = min(max(y, low), high)
        c, error = math.sinh(y), (noise + bias) * math.cosh(y)
        excess = error / max(1.0, abs(c)) / TOLERANCE
        if excess <= 1:
            return Estimate(c, error)
        # The next root lies within the noise, and a span inside that keeps the bias small.
        span = min(noise / 3, 0.01)
        # An excess of 16 takes up to 256 times the points.
        if points > _FIRST_POINTS or excess < 16:  # before a long run, compare them once more
            methods = [best]
        if bias < noise or noise > TOLERANCE:
            more = _more_points(maximum, points, excess * noise / (noise + bias))
            if more == points:
                break
            points = more
    return _unless_short(maximum, Estimate(c, error), max(1.0, abs(c)), TOLERANCE)


def tail(x: float, corr: Floats, df: float, sides: int) -> Estimate:
    """Return P(max T_i > x), or the same for max |T_i| if `sides` is 2."""
    maximum = _maximum(corr, df, sides)
    single = maximum.single_tail(x)
    if single == 1 or single < UNDERFLOW:
        return Estimate(single, 1e-15 if single == 1 else maximum.dim * UNDERFLOW)
    if maximum.rank == 1:
        return Estimate(single, _rank_one_error(corr) * (1 - 2 * math.log(single)) * single)

    methods: list[Method] = [maximum.uniform_directions]
    if x > SMOOTH_THRESHOLD:
        methods.append(maximum.aimed_directions)
    points = _FIRST_POINTS
    while True:
        means = {m: _replicate(maximum, m(np.array([x]), True), points)[0] for m in methods}
        best = min(means, key=lambda method: _relative_error(means[method], points))
        relative = _relative_error(means[best], points)
        more = _more_points(maximum, points, relative / TAIL_TOLERANCE)
        if relative <= TAIL_TOLERANCE or more == points:
            break
        methods, points = [best], more
    value = min(max(float(means[best].mean()), single), maximum.dim * single)
    return _unless_short(maximum, Estimate(value, relative * value), value, TAIL_TOLERANCE)


def _maximum(corr: Floats, df: float, sides: int) -> Maximum:
    if len(corr) > MAX_DIMENSION:
        raise LimitError(
            f"corr has dimension {len(corr)}, but a general correlation matrix may have at most "
            f"{MAX_DIMENSION}; product correlation goes further, and so does bonferroni"
        )
    return Maximum(corr, df, sides)


def _rank_one_error(corr: Floats) -> float:
    """Bound how far the coordinates differ, in a matrix that was rounded to rank 1."""
    # Two of them differ with a deviation of sqrt(2 (1 - |corr|)): allow seven, and rounding.
    return 1e-12 + 10 * math.sqrt(np.abs(1 - np.abs(corr)).max())


def _unless_short(maximum: Maximum, estimate: Estimate, size: float, tolerance: float) -> Estimate:
    if maximum.dim > _STRICT_DIMENSION:
        tolerance *= _LENIENCE
    if not estimate.error <= tolerance * size:
        raise ConvergenceError(
            f"quasi-Monte Carlo reached {estimate.value:.6g} +- {estimate.error:.1e} in dimension "
            f"{maximum.dim}, short of its tolerance of {tolerance:g}"
        )
    return estimate


def _bonferroni(maximum: Maximum, count: int, level: Level) -> float:
    """Return asinh of Bonferroni's point for so many coordinates."""
    each = level.alpha / count / maximum.sides
    if each > 0.5:
        return -math.asinh(student_quantile(level.confidence, maximum.df))
    return math.asinh(student_quantile(each, maximum.df))


def _pilot_root(
    maximum: Maximum, methods: list[Method], level: Level, low: float, high: float
) -> float:
    """Return a rough asinh c, from very few points."""
    upper = level.alpha <= level.confidence

    @cache
    def residual(y: float) -> float:  # increasing, and zero once it is as small as the noise
        estimators = (method(np.sinh([y]), upper) for method in methods)
        means = (_replicate(maximum, each, _PILOT_POINTS).mean() for each in estimators)
        ratio = math.log(next((mean for mean in means if mean > 0), UNDERFLOW) / min(level))
        # Within 1% of the level is as close as so few points can tell.
        return 0.0 if abs(ratio) < 0.01 else -ratio if upper else ratio

    if residual(high) <= 0:
        return high
    return low if residual(low) >= 0 else float(brentq(residual, low, high, disp=False))


def _newton(
    maximum: Maximum, method: Method, level: Level, y: float, span: float, points: int
) -> _Round:
    """Solve for the level on the chord of log P between y - span and y + span."""
    upper = level.alpha <= level.confidence
    means = _replicate(maximum, method(np.sinh([y - span, y + span]), upper), points)
    left, right = means.mean(axis=1)
    if not (left > right > 0 if upper else right > left > 0):
        return _Round(y, math.inf, math.inf)
    slope = math.log(right / left) / (2 * span)
    step = math.log(min(level) / left) / slope - span
    noise = max(_relative_error(row, points) for row in means) / abs(slope)
    # The second derivative of log P is at most about the square of the first, or the first.
    return _Round(y + step, noise, (span + abs(step)) ** 2 * (1 + abs(slope)))


def _more_points(maximum: Maximum, points: int, excess: float) -> int:
    """Return the power of two that should cut the error by this factor, if the work allows."""
    rate = 0.5 + 1 / maximum.rank  # the error falls about as this power of the points
    # At most 16 times as many, since the error that asks for them is itself a rough estimate.
    doublings = math.ceil(min(max(math.log2(excess) / rate, 1), 4))
    return min(points << doublings, _power_of_two(_MAX_WORK // maximum.dim))


def _replicate(maximum: Maximum, estimator: Estimator, points: int) -> Floats:
    """Return the mean of each replicate (columns) at each threshold (rows)."""
    axes = maximum.rank + 1
    sobol = qmc.Sobol(axes, scramble=False, bits=_BITS)
    shifts = np.random.default_rng(_SEED).integers(2**_BITS, size=(axes, _REPLICATES, 1))
    block = min(points, _power_of_two(max(2048 // maximum.dim, 16)))  # stays in the cache
    total = np.zeros(1)
    for _ in range(points // block):
        pulse()
        digits = (sobol.random(block).T * 2**_BITS).astype(np.int64, order="C")
        cube = ((digits[:, None] ^ shifts).reshape(axes, -1) + 0.5) / 2**_BITS
        total = total + estimator(cube).reshape(-1, _REPLICATES, block).sum(axis=2)
    return total / points


def _relative_error(replicates: Floats, points: int) -> float:
    mean = replicates.mean()
    if not mean > 0:
        return math.inf
    standard_error = float((replicates / mean).std(ddof=1)) / math.sqrt(_REPLICATES)
    return _STANDARD_ERRORS * standard_error + _UNSEEN / (_REPLICATES * points)


def _power_of_two(at_most: int) -> int:
    return 1 << (at_most.bit_length() - 1)
