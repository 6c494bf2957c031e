"""Many integrals at once, in logs, of functions with one peak whose place and width are unknown.

Panels are split until Clenshaw and Curtis's rule agrees with itself on every second node. The rule
includes its ends, so a peak cannot hide: it lies beside the highest node, whose panel stays rough.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._core.errors import ConvergenceError
from .._core.types import Floats, Integers
from . import chebyshev

_INTERVALS = 32
# With this gap the finer rule is at rounding where the function is smooth, and within 1e-11 even
# where a small feature is not yet resolved.
_GAP = 1e-11
# The relative noise in the log of an integrand: a few hundred roundings.
_NOISE = 1e-13
# A step 1e-300 wide takes a thousand splits. More panels than this can only be chasing noise.
_MAX_PANELS = 3000


def _clenshaw_curtis(intervals: int) -> Floats:
    """Return the weights on (0, 1) that integrate each Chebyshev polynomial exactly."""
    integrals = np.zeros(intervals + 1)
    integrals[::2] = 1 / (1 - np.arange(0, intervals + 1, 2) ** 2)
    return integrals @ chebyshev.to_series(intervals + 1)


_NODES = (1 + chebyshev.nodes(_INTERVALS + 1)) / 2
# The fine rule, and what it exceeds the coarse one by.
_WEIGHTS = np.tile(_clenshaw_curtis(_INTERVALS), (2, 1))
_WEIGHTS[1, ::2] -= _clenshaw_curtis(_INTERVALS // 2)


def log_integrals(log_integrand: Callable[[Integers, Floats], Floats], edges: Floats) -> Floats:
    """Return the log of an integral for each row of rising `edges`, which cut the first panels.

    `log_integrand` takes a column of row numbers, and the nodes of one panel beside each.
    """

    def measured(rows: Integers, low: Floats, high: Floats) -> Floats:
        logs = log_integrand(rows[:, None], low[:, None] + (high - low)[:, None] * _NODES)
        top = np.maximum(logs.max(axis=1), -np.finfo(float).max)
        return np.vstack([low, high, top, _WEIGHTS @ np.exp(logs.T - top) * (high - low)])

    count, low, high = len(edges), edges[:, :-1], edges[:, 1:]
    rows = np.nonzero(low < high)[0]
    panels = measured(rows, low[low < high], high[low < high])
    while len(rows) <= _MAX_PANELS * count:
        low, high, top, fine, gap = panels
        peak = np.full(count, -np.inf)
        np.maximum.at(peak, rows, top)
        scale, middle = np.exp(top - peak[rows]), (low + high) / 2
        total = np.bincount(rows, scale * fine, count)
        allowed = total * np.minimum(_GAP + _NOISE * np.abs(peak), 0.1)
        rough = (scale * np.abs(gap) > allowed[rows]) & (low < middle) & (middle < high)
        if not rough.any():
            return peak + np.log(total)
        again, cuts = np.tile(rows[rough], 2), np.vstack([low, middle, high])[:, rough]
        halves = measured(again, cuts[:2].ravel(), cuts[1:].ravel())
        rows, panels = np.append(rows[~rough], again), np.hstack([panels[:, ~rough], halves])
    raise ConvergenceError(f"an integral did not settle on {_MAX_PANELS:,} panels")


def log_complement(log_p: Floats) -> Floats:
    """Return log(1 - p), accurate at both ends."""
    return np.where(log_p < -0.7, np.log1p(-np.exp(log_p)), np.log(-np.expm1(np.minimum(log_p, 0))))
