"""A normal-theory statistic W over an independent S: P(W / S > x) = E P(W > x S)."""

from __future__ import annotations

import math
from abc import abstractmethod

import numpy as np
from scipy.special import ndtr

from ..._core.level import Level
from ..._core.types import Floats
from ..._numerics.chi import ChiRule, Smoothness, chi, reach
from ..._numerics.limits import UNDERFLOW
from ..._numerics.normal import VANISHES, least_probability, rough_maximum
from ..._numerics.quadrature import NEGLIGIBLE_SHARE, SETTLED_GAP
from ..._numerics.student import student_tail
from .distribution import Distribution, Grid, Sums

# Rows of the inner integral taken at once, which bounds the memory.
_ROWS = 256
# The share of an integral that one dropped node may hold, so that a hundred are still negligible.
_IGNORED = NEGLIGIBLE_SHARE / 100
# Statistics share a grid while they lie within this many times the reach of one, in log x.
# Tuned: a wider grid serves more of them, but has more nodes.
_SHARED_REACH = 32
# Past this ratio between them, the two terms of the tilt cancel and digits are lost.
_WIDEST_RATIO = 16.0


class Studentized(Distribution):
    """W / S, where W is the largest of `count` normals with standard deviation `scale`."""

    df: float
    count: float
    scale: float = 1.0
    sharpness: float
    """The distribution of W changes over no less than 1 / this in log w."""
    smooth_below: float = 0.2
    """The distribution of W has no feature at a smaller |w|."""

    @abstractmethod
    def given_scale(self, w: Floats, upper: bool, halvings: int) -> Floats:
        """Return P(W > w) if `upper`, else P(W <= w), by the fine and by the coarse rule."""

    def effective_count(self) -> float:
        """Return about how many independent normals would have a maximum like W."""
        return self.count

    def guess(self, level: Level) -> float:
        rough = self.scale * rough_maximum(self.effective_count(), self.df, level)
        # The search for a positive quantile starts from its log.
        return max(rough, 0.1) if self.positive else rough

    def build_grid(self, x: float, upper: bool, outer: int, inner: int) -> Grid:
        span = reach(self.df)
        ends = sorted((x / span, x * span))
        least = least_probability(ends[1] / self.scale, self.df, upper)
        scales = self._scales(x, span, least, outer)
        matters = scales.greatest_weights() * self._bound(x, scales, upper) > _IGNORED * least
        scales = scales.where(matters)
        values = self._values(x, scales, upper, inner)

        def sums(nearby: float) -> Sums:
            (fine, coarse_inner), (coarse_outer, _) = (
                scales.weights(nearby / x if x else 1.0) @ values.T
            ).tolist()
            return Sums(fine, coarse_outer, coarse_inner)

        return Grid(ends[0], ends[1], sums)

    def tails(self, xs: Floats) -> list[float]:
        """Return P(X > x) for rising xs. Those of one test mostly fit on a single, wide grid."""
        ratio = min(reach(self.df) ** _SHARED_REACH, _WIDEST_RATIO)
        tails: list[float] = []
        while len(rest := xs[len(tails) :][:_ROWS]):
            # Only positive xs share, and none so extreme that the product of two could leave the
            # doubles.
            near = rest[rest / ratio <= rest[0]] if 1e-3 < rest[0] < 1e100 else rest[:1]
            tails += self._tails_together(near) if near[0] < near[-1] else super().tails(near)
        return tails

    def _tails_together(self, xs: Floats) -> list[float]:
        x, span = math.sqrt(xs[0] * xs[-1]), math.sqrt(xs[-1] / xs[0])
        least = np.maximum(student_tail(xs / self.scale, self.df), UNDERFLOW)
        scales = self._scales(x, span, float(least[-1]), 0)
        densities = scales.densities(xs / x)
        shares = (densities / least[:, None]).max(axis=0) * scales.rule.weights[0]
        matters = shares * self._bound(x, scales, True) > _IGNORED
        scales, densities = scales.where(matters), densities[:, matters]
        values = self._values(x, scales, True, 0)
        fine, *coarse = (scales.rule.weights[[0, 1, 0]] * values[[0, 0, 1]]) @ densities.T
        settled = (np.abs(np.array(coarse) - fine) <= SETTLED_GAP * fine).all(axis=0)
        settled &= fine >= UNDERFLOW
        return [
            min(p, 1.0) if good else self.tail(each).value
            for each, p, good in zip(xs.tolist(), fine.tolist(), settled.tolist(), strict=True)
        ]

    def _scales(self, x: float, span: float, least: float, halvings: int) -> ChiRule:
        # The S at which |x| S reaches `smooth_below`, but at most 1, where the density peaks.
        smooth_until = self.smooth_below / max(abs(x), self.smooth_below)
        return chi(
            self.df, least, Smoothness(smooth_until, math.inf, self.sharpness), halvings, span
        )

    def _deviations(self, x: float, scales: ChiRule) -> Floats:
        """Return w / scale at each node, cut off where nothing changes any more."""
        with np.errstate(over="ignore"):
            return np.clip(x / self.scale * scales.rule.nodes, -VANISHES, VANISHES)

    def _bound(self, x: float, scales: ChiRule, upper: bool) -> Floats:
        """Bound the inner integral: by Bonferroni on one side, by a single normal on the other."""
        z = self._deviations(x, scales)
        return np.minimum(self.count * ndtr(-z), 1.0) if upper else ndtr(z)

    def _values(self, x: float, scales: ChiRule, upper: bool, halvings: int) -> Floats:
        """Return the inner integral at each node, by the fine and by the coarse rule."""
        w = self.scale * self._deviations(x, scales)
        values = np.empty((2, len(w)))
        with np.errstate(over="ignore", divide="ignore"):
            for start in range(0, len(w), _ROWS):
                rows = slice(start, start + _ROWS)
                values[:, rows] = self.given_scale(w[rows], upper, halvings)
        return values
