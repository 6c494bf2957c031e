"""A safeguarded secant search, for functions that are dear to evaluate far from the last point.

Library root finders start from a bracket, whose two ends would each cost a new quadrature grid.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from .._core.errors import ConvergenceError
from .._core.types import Estimate

# Strides cross the whole range in 13 steps and bisection takes about 60, so this is ample.
_MAX_STEPS = 200
# Only to find a slope: short enough to stay on most grids, long enough to stand clear of noise.
_FIRST_STEP = 1e-5
# A difference quotient over a shorter span than this shows the noise rather than the slope.
_SHORTEST_SPAN = 1e-10
# Within this of zero, the last slope is local enough to finish with.
_NEAR = 1e-8
# exp and sinh, through which callers map the root, overflow past this.
_BOUND = 700.0


def increasing_root(function: Callable[[float], Estimate], start: float) -> Estimate:
    """Return the root of an increasing function that reports its own error, and may be infinite."""
    below, above = -_BOUND, _BOUND
    # The stride keeps a poor slope from throwing y far off. It doubles whenever it binds.
    y, stride = start, 0.25
    last_y = last_value = slope = math.nan
    for _ in range(_MAX_STEPS):
        value, noise = function(y)
        if value >= 0:
            above = y
        else:
            below = y
        if abs(y - last_y) > _SHORTEST_SPAN:
            slope = (value - last_value) / (y - last_y)

        if 0 < slope < math.inf and math.isfinite(value):
            step = -value / slope
            # The rounding of y, and of the exp or sinh that callers take of it.
            resolution = 1e-15 + 2 * math.ulp(y)
            # 1e-13 is a hundredth of the solvers' tolerance.
            if abs(value) < _NEAR and abs(step) <= max(1e-13, noise / slope, resolution):
                return Estimate(y + step, abs(step) + noise / slope + resolution)
        elif math.isfinite(value) and not math.isfinite(last_value):
            step = -_FIRST_STEP if value >= 0 else _FIRST_STEP
        else:
            step = -math.inf if value >= 0 else math.inf

        if abs(step) > stride:
            step = math.copysign(stride, step)
            stride *= 2
        last_y, last_value = y, value
        y = y + step if below <= y + step <= above else (below + above) / 2
    raise ConvergenceError(f"the root search did not converge in {_MAX_STEPS} steps")
