"""The constants of the step-up test, to the solvers' tolerance."""

from __future__ import annotations

from ..._core.level import Level
from ..._core.types import Estimate
from ..._numerics.step_up import step_up_constants
from ..distributions.distribution import TOLERANCE


def constants(dim: int, df: float, rho: float, sides: int, level: Level) -> list[Estimate]:
    """Return c_1 to c_dim."""
    return step_up_constants(dim, df, rho, sides, level.alpha, TOLERANCE)
