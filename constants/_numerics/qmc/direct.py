"""A fresh sample for each threshold: the method for one value, at any level or dimension.

Two estimators are tried on a few points; the better one then gets more points until the bound on
the error is small enough.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._core.level import Level
from ..._core.types import Estimate, Floats
from ..limits import UNDERFLOW
from ..root import increasing_root
from .estimators import SMOOTH_THRESHOLD, Estimator, Estimators
from .sampler import REPLICATES, Sampler, relative_standard_error, shifted_sobol

# A backstop: the points use up the work in fewer rounds, even by single doublings.
_MAX_ROUNDS = 30
_SEED = 19780401  # any fixed seed serves: it makes the answer repeatable
_STANDARD_ERRORS = 5  # Student's t on 15 df lies beyond this once in 6,000 times
# The replicates cannot show a region that no point fell in, so allow for this many points' worth.
_UNSEEN = 4
# Powers of two keep Sobol points balanced. Tuned for time; the error bound decides when to stop.
_PILOT_POINTS, _FIRST_POINTS = 32, 256

Method: TypeAlias = Callable[[Floats, bool], Estimator]


class _Step(NamedTuple):
    """A Newton step in y = asinh c, with its error from sampling and from curvature."""

    y: float
    noise: float
    bias: float


class DirectSampler(Sampler):
    """Its work is a replicate's points times the dimension. A quantile's tolerance is on x."""

    def quantile(self, df: float, level: Level) -> Estimate:
        estimators = Estimators(self.rows, df, self.sides)
        methods: list[Method] = [
            # Aiming pays while a miss is rare, and needs c > 0, which alpha < 0.25 ensures.
            estimators.aimed_directions if level.alpha < 0.25 else estimators.conditioning,
            estimators.uniform_directions,
        ]
        low, high = self.bracket(df, level)
        y = self._pilot_root(methods, level, low, high)
        # The chord's bias goes as span², so 0.01 starts it near the tolerance.
        points, span = _FIRST_POINTS, 0.01
        c, error = math.sinh(y), math.inf
        for _ in range(_MAX_ROUNDS):
            rounds = {method: self._newton(method, level, y, span, points) for method in methods}
            best = min(rounds, key=lambda method: rounds[method].noise)
            y, noise, bias = rounds[best]
            if noise == math.inf:  # the span reaches out of the distribution
                span /= 8  # any factor serves; a large one saves rounds
                continue
            y = min(max(y, low), high)
            c, error = math.sinh(y), (noise + bias) * math.cosh(y)
            if (excess := error / max(1.0, abs(c)) / self.tolerance) <= 1:
                break
            # The next root lies within the noise, and a span inside that keeps the bias small.
            span = min(noise / 3, 0.01)
            # An excess of 16 takes up to 256 times the points.
            if points > _FIRST_POINTS or excess < 16:  # before a long run, compare them once more
                methods = [best]
            if bias < noise or noise > self.tolerance:
                if (more := self._more_points(points, excess * noise / (noise + bias))) == points:
                    break
                points = more
        return Estimate(c, error)

    def tail(self, x: float, df: float) -> Estimate:
        estimators = Estimators(self.rows, df, self.sides)
        methods: list[Method] = [estimators.uniform_directions]
        if x > SMOOTH_THRESHOLD:
            methods.append(estimators.aimed_directions)
        points, single = _FIRST_POINTS, estimators.single_tail(x)
        while True:
            means = {m: self._replicate(m(np.array([x]), True), points)[0] for m in methods}
            best = min(means, key=lambda method: _relative_error(means[method], points))
            relative = _relative_error(means[best], points)
            more = self._more_points(points, relative / self.tolerance)
            if relative <= self.tolerance or more == points:
                value = min(max(float(means[best].mean()), single), self.dim * single)
                return Estimate(value, relative * value)
            methods, points = [best], more

    def _pilot_root(self, methods: list[Method], level: Level, low: float, high: float) -> float:
        """Return a rough asinh c, from very few points."""
        upper = level.alpha <= level.confidence

        def residual(y: float) -> tuple[float, float]:
            estimators = (method(np.sinh([y]), upper) for method in methods)
            means = (self._replicate(each, _PILOT_POINTS).mean() for each in estimators)
            ratio = math.log(next((mean for mean in means if mean > 0), UNDERFLOW) / min(level))
            # Within 1% of the level is as close as so few points can get.
            return 0.0 if abs(ratio) < 0.01 else -ratio if upper else ratio, 0.0

        return increasing_root(residual, high, (low, high), (high - low) / 4).value

    def _newton(self, method: Method, level: Level, y: float, span: float, points: int) -> _Step:
        """Solve for the level on the chord of log P between y - span and y + span."""
        upper = level.alpha <= level.confidence
        means = self._replicate(method(np.sinh([y - span, y + span]), upper), points)
        left, right = means.mean(axis=1)
        if not (left > right > 0 if upper else right > left > 0):
            return _Step(y, math.inf, math.inf)
        slope = math.log(right / left) / (2 * span)
        step = math.log(min(level) / left) / slope - span
        noise = max(_relative_error(row, points) for row in means) / abs(slope)
        # The second derivative of log P is at most about the square of the first, or the first.
        return _Step(y + step, noise, (span + abs(step)) ** 2 * (1 + abs(slope)))

    def _more_points(self, points: int, excess: float) -> int:
        """Return the power of two that should cut the error by this factor, if the work allows."""
        rate = 0.5 + 1 / self.rank  # the error falls about as this power of the points
        # At most 16 times as many, since the error that asks for them is itself a rough estimate.
        doublings = math.ceil(min(max(math.log2(excess) / rate, 1), 4))
        return min(points << doublings, _power_of_two(int(self.max_work) // self.dim))

    def _replicate(self, estimator: Estimator, points: int) -> Floats:
        """Return the mean of each replicate (columns) at each threshold (rows)."""
        block = min(points, _power_of_two(max(2048 // self.dim, 16)))  # stays in the cache
        cubes = shifted_sobol(self.rank + 1, _SEED, 0, points, block)
        total = sum(estimator(cube).reshape(-1, REPLICATES, block).sum(axis=2) for cube in cubes)
        return np.asarray(total / points)


def _relative_error(replicates: Floats, points: int) -> float:
    if not replicates.mean() > 0:
        return math.inf
    error = _STANDARD_ERRORS * float(relative_standard_error(replicates))
    return error + _UNSEEN / (REPLICATES * points)


def _power_of_two(at_most: int) -> int:
    return 1 << (at_most.bit_length() - 1)
