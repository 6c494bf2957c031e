"""A statistic that collapses to a point as df grows, solved through one that does not."""

from __future__ import annotations

import math

from ..._core.errors import ConvergenceError, LimitError
from ..._core.level import Level
from ..._core.types import Estimate, Floats
from .distribution import TOLERANCE, Distribution

_OVERFLOW = 709.0


class Rescaled:
    """X = W / sqrt(df), or its exponential, for a positive `standard` W. Tables fit log W."""

    source = "solver"

    def __init__(self, standard: Distribution, df: float, exponential: bool) -> None:
        self.standard, self._root, self._exponential = standard, math.sqrt(df), exponential
        self.transform = "log_scaled_log" if exponential else "log_scaled"

    def quantile(self, level: Level, tolerance: float = TOLERANCE) -> Estimate:
        """Return the x with P(X > x) = alpha."""
        found = self.standard.quantile(level, None, tolerance)
        if self._exponential and found.error > tolerance * self._root:
            # The exponential magnifies the search's last step, which a second search removes.
            found = self.standard.quantile(level, found.value, tolerance)
        x, error = (each / self._root for each in found)
        if not self._exponential:
            return Estimate(x, error)
        if x > _OVERFLOW:
            raise LimitError(f"the constant is above 1e308 at alpha = {level.alpha:g}; raise alpha")
        if not error <= tolerance:
            raise ConvergenceError(f"the solver's relative error is {error:.1e} at {level}")
        return Estimate(math.exp(x), math.exp(x) * (error + math.ulp(1.0)))

    def tail(self, x: float) -> Estimate:
        """Return P(X > x)."""
        if self._exponential:
            x = math.log(max(x, 1.0))
        return self.standard.tail(x * self._root)

    def tails(self, xs: Floats) -> list[float]:
        """Return P(X > x) for each x."""
        return [self.tail(x).value for x in xs.tolist()]
