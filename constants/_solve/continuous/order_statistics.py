"""Selecting m systems (Koenig and Law 1985): a difference of two order statistics of Student's t.

With A the r-th largest of a variables and B the least of b others, and F and f those of t,

P(A - B <= h) = b ∫ P(Binomial(a, 1 - F(t + h)) < r) (1 - F(t))^(b-1) f(t) dt.

The line is cut as in `DudewiczDalal`. But a central order statistic is a near-step, whose place
depends on r, so the panels that hold it are halved until they settle.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import betainc, betaincc

from ..._core.level import Level
from ..._core.types import Floats
from ..._numerics.limits import MIN_CONFIDENCE, UNDERFLOW
from ..._numerics.normal import from_log
from ..._numerics.quadrature import NEGLIGIBLE_SHARE, SETTLED_GAP, panels
from ..._numerics.student import student_log_density, student_quantile, student_tail
from ..distributions.distribution import Grid, Sums
from .dudewicz_dalal import DudewiczDalal

# How far h may move on one grid: a small part of the spread of the least of many.
_REACH = 0.1
# The median of 100,000 has a spread of 1/250 of a panel, which takes about six halvings.
_MAX_SPLITS = 12


class OrderDifference(DudewiczDalal):
    """(A - B) / `unit`, with A the `rank`-th largest of `rivals` and B the least of `leaders`."""

    def __init__(self, rivals: int, rank: int, leaders: int, df: float, unit: float = 1.0) -> None:
        super().__init__(max(rivals, leaders) + 1, df)
        self.rivals, self.rank, self.leaders, self.unit = rivals, rank, leaders, unit

    def guess(self, level: Level) -> float:
        # Each at its median, and then the more variable one moved out to the level.
        rival = self._point((self.rank - 0.3) / (self.rivals + 0.4))
        leader = self._point(0.7 / (self.leaders + 0.4))
        count = max(self.leaders, self.rivals if self.rank == 1 else 1)
        excess = self._point(min(level.alpha, 0.99) / count) - self._point(0.5 / count)
        return (rival + leader + excess) / self.unit

    def build_grid(self, x: float, upper: bool, outer: int, inner: int) -> Grid:
        h, df = x * self.unit, self.df
        # Half the time no rival is below the least of these points, and then one leader can miss.
        lowest = self._point(0.5 / self.rivals)
        least = float(student_tail(h + _REACH + lowest, df)) / 2 if upper else MIN_CONFIDENCE
        # The floor keeps the quantile finite even at 1 df.
        far = self._point(max(NEGLIGIBLE_SHARE * least / self.leaders, 1e-300)) + _REACH
        edges = self._edges(far, min(abs(h) / 2, far))
        # A row for each panel: its ends, as offsets from t = 0 or, if the third is 1, from t = -h.
        half = np.column_stack([edges[:-1], edges[1:], np.zeros(len(edges) - 1)])
        pending, total = np.vstack([half, half + np.array([0, 0, 1])]), 0.0
        places, all_weights = [], []
        for splits in range(_MAX_SPLITS + 1):
            offsets, weights = panels(pending[:, :2], outer)
            offsets, at_step = -math.copysign(1.0, h) * offsets, pending[:, 2:] == 1
            t = np.where(at_step, -offsets - h, offsets)
            weights = weights * self._rival(np.where(at_step, -offsets, offsets + h), upper)
            # Far out, a huge weight meets a density that would underflow alone.
            weights /= np.maximum(np.abs(t), 1.0)
            fine, coarse = (weights * self._leader(t)).sum(axis=2)
            # The margin is for the sum of the panels' gaps, and for h to move.
            allowed = (
                SETTLED_GAP / 30 * max(total + fine.sum(), UNDERFLOW if upper else least / 100)
            )
            rough = (np.abs(fine - coarse) > allowed) & (splits < _MAX_SPLITS)
            total += fine[~rough].sum()
            places.append(t[~rough].ravel())
            all_weights.append(weights[:, ~rough].reshape(2, -1))
            if not rough.any():
                break
            left, right = pending[rough], pending[rough]
            left[:, 1] = right[:, 0] = left[:, :2].mean(axis=1)
            pending = np.vstack([left, right])
        t, weights = np.concatenate(places), np.hstack(all_weights)

        def sums(nearby: float) -> Sums:
            fine, coarse = (weights @ self._leader(t, (nearby - x) * self.unit)).tolist()
            return Sums(fine, coarse, fine)

        return Grid(x - _REACH / self.unit, x + _REACH / self.unit, sums)

    def _point(self, tail: float) -> float:
        return math.copysign(float(student_quantile(min(tail, 1 - tail), self.df)), 0.5 - tail)

    def _rival(self, y: Floats, upper: bool) -> Floats:
        """Return P(A > y) if `upper`, else P(A <= y), each from the smaller tail of t."""
        if self.rank == 1:
            return from_log(self.rivals * self._log_cdf(y), upper)
        beyond, others = student_tail(np.abs(y), self.df), self.rivals + 1 - self.rank
        chance, right = np.empty_like(y), y > 0
        chance[right] = (betainc if upper else betaincc)(self.rank, others, beyond[right])
        chance[~right] = (betaincc if upper else betainc)(others, self.rank, beyond[~right])
        return chance

    def _leader(self, t: Floats, shift: float = 0.0) -> Floats:
        """Return the density of B at t - shift, times the distance of t."""
        log_density = student_log_density(t - shift, self.df) + np.log(np.maximum(np.abs(t), 1.0))
        if self.leaders > 1:
            log_density += (self.leaders - 1) * self._log_cdf(shift - t)
        return self.leaders * np.exp(log_density)
