"""How accurately a family with a general correlation is sampled."""

from __future__ import annotations

from typing import Any

from ..._core.level import Level
from ..._core.types import Floats
from ..._core.warn import warn
from ..._numerics.qmc.walks import WalkSampler

MAX_SAMPLED = 500
# The relative error of a p-value.
TOLERANCE = 2e-3
# Multiplications, which take up to half a minute.
_MAX_WORK = 8e11


class SampledMaximum:
    """The largest T_i, or |T_i| for two sides. The rows are distinct, and span 2 axes or more."""

    def __init__(self, rows: Floats, sides: int) -> None:
        self._sampler, self._warned = WalkSampler(rows, sides, TOLERANCE, _MAX_WORK), False

    def tail(self, x: Any, df: float) -> Any:
        """Return P(max T > x)."""
        return self._checked(self._sampler.tail(x, df).value)

    def point(self, df: float, level: Level) -> Any:
        """Return the x with P(max T > x) = α."""
        return self._checked(self._sampler.quantile(df, level).value)

    def integration_error(self) -> float:
        """Return the largest relative error of the p-values so far, and of α at any point."""
        return self._sampler.worst_error

    def _checked(self, result: Any) -> Any:
        if (error := self.integration_error()) > TOLERANCE and not self._warned:
            warn(f"this family is so large that its p-values are good only to {error:.1%}")
            self._warned = True
        return result
