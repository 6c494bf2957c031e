"""The equicoordinate point for any correlation matrix: the limits and tolerances of sampling it."""

from __future__ import annotations

import math

import numpy as np

from ..._core.errors import ConvergenceError, LimitError
from ..._core.level import Level
from ..._core.types import Estimate, Floats
from ..._numerics.limits import UNDERFLOW, require_solvable
from ..._numerics.qmc.direct import DirectSampler
from ..._numerics.qmc.sampler import t_point, unit_rows
from ..._numerics.student import student_tail

MAX_DIMENSION = 500
# Work grows almost as the inverse square of these, so each further digit costs up to 100 times.
TOLERANCE = 5e-4
TAIL_TOLERANCE = 2e-3

# Past this dimension, a run that uses up its work may miss the tolerance by the factor below.
_STRICT_DIMENSION = 20
_LENIENCE = 10
_MAX_WORK = 2**25  # points in a replicate, times the dimension


def quantile(corr: Floats, df: float, sides: int, level: Level) -> Estimate:
    """Return the c with P(max T_i > c) = alpha, or the same for max |T_i| if `sides` is 2."""
    require_solvable(level, "a general correlation matrix")
    sampler = _sampler(corr, sides, TOLERANCE)
    if sampler.rank == 1:
        c = t_point(df, sampler.sides, level)
        return Estimate(c, _rank_one_error(corr) * math.hypot(1, c))
    found = sampler.quantile(df, level)
    return _checked(sampler, found, max(1.0, abs(found.value)))


def tail(x: float, corr: Floats, df: float, sides: int) -> Estimate:
    """Return P(max T_i > x), or the same for max |T_i| if `sides` is 2."""
    sampler = _sampler(corr, sides, TAIL_TOLERANCE)
    single = min(sampler.sides * float(student_tail(x, df)), 1.0)
    if single == 1 or single < UNDERFLOW:
        return Estimate(1.0, 1e-15) if single == 1 else Estimate(0.0, sampler.dim * UNDERFLOW)
    if sampler.rank == 1:
        return Estimate(single, _rank_one_error(corr) * (1 - 2 * math.log(single)) * single)
    found = sampler.tail(x, df)
    return _checked(sampler, found, found.value)


def _sampler(corr: Floats, sides: int, tolerance: float) -> DirectSampler:
    if len(corr) > MAX_DIMENSION:
        raise LimitError(
            f"corr has dimension {len(corr)}, but a general correlation matrix may have at most "
            f"{MAX_DIMENSION}; product correlation allows a larger dimension, and so "
            "does bonferroni"
        )
    rows = unit_rows(corr)
    # With rank 1, two opposite coordinates make the maximum a modulus.
    sides = 2 if rows.shape[1] == 1 and corr.min() < 0 else sides
    return DirectSampler(rows, sides, tolerance, _MAX_WORK)


def _rank_one_error(corr: Floats) -> float:
    """Bound how far the coordinates differ, in a matrix that was rounded to rank 1."""
    # Two of them differ with a deviation of sqrt(2 (1 - |corr|)): allow seven, and rounding.
    return 1e-12 + 10 * math.sqrt(np.abs(1 - np.abs(corr)).max())


def _checked(sampler: DirectSampler, estimate: Estimate, size: float) -> Estimate:
    tolerance = sampler.tolerance * (_LENIENCE if sampler.dim > _STRICT_DIMENSION else 1)
    if not estimate.error <= tolerance * size:
        raise ConvergenceError(
            f"quasi-Monte Carlo reached {estimate.value:.6g} +- {estimate.error:.1e} in dimension "
            f"{sampler.dim}, short of its tolerance of {tolerance:g}"
        )
    return estimate
