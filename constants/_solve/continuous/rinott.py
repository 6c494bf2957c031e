"""Rinott's integral, and its form for unequal sizes by Matejcik and Nelson (1995).

With S the scale of the best system and S_j those of its rivals, all independent,

P(X <= h) = E ∏_j E[Φ(h / sqrt(1 / S² + 1 / S_j²)) | S].
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr

from ..._core.level import Level
from ..._core.types import Floats
from ..._numerics.chi import ChiRule, Smoothness, chi, reach
from ..._numerics.normal import VANISHES, extreme, from_log, least_probability, rough_maximum
from ..._numerics.quadrature import NEGLIGIBLE_SHARE
from ..._numerics.student import student_quantile
from ..distributions.distribution import Distribution, Grid, Sums

# Below this value of h S, the integrand is as smooth as a short power series.
_SMOOTH_BELOW = 0.2


class Rinott(Distribution):
    """The least h that a system with `df` needs against `rivals`, a count for each df."""

    def __init__(self, df: float, rivals: Mapping[float, float]) -> None:
        self.df, self.rivals = df, rivals
        self.count = sum(rivals.values())

    def guess(self, level: Level) -> float:
        # Near the median the scales matter little, and a difference of normals has variance 2.
        # Further out, the heaviest t tail joins in.
        if level.alpha > 0.25:
            return math.sqrt(2) * rough_maximum(self.count, math.inf, level)
        normal = rough_maximum(self.count, math.inf, level)
        heavy = max(
            float(student_quantile(level.alpha / (count + 1), df))
            for df, count in [(self.df, 1), *self.rivals.items()]
        )
        return math.hypot(normal, heavy)

    def build_grid(self, x: float, upper: bool, outer: int, inner: int) -> Grid:
        dfs = [self.df, *self.rivals]
        span = reach(max(dfs))
        ends = sorted((x / span, x * span))
        # One rival is missed when Z / S + Z_j / S_j > h, which is likelier than either that one
        # term does so with the other positive, or that each term exceeds h / 2.
        least = least_probability(ends[1], min(dfs), upper) / 2
        if upper:
            halves = [least_probability(ends[1] / 2, df, upper) for df in (self.df, min(dfs[1:]))]
            least = max(least, halves[0] * halves[1])

        # The power k - 1 turns the inner integral into a step, near h S = extreme(k).
        edge, size = extreme(self.count + 1), max(abs(x), _SMOOTH_BELOW)
        # A maximum changes over 1 / edge² in log h S. The divisor and the shoulder at twice the
        # edge are tuned to save nodes; too few cost a halving.
        sharpness = edge**2 / math.sqrt(1 + self.df / edge**2)
        smoothness = Smoothness(_SMOOTH_BELOW / size, 2 * edge / size, sharpness)
        own = _scales(x, self.df, least, smoothness, outer)
        rivals = []
        for df, count in self.rivals.items():
            scales = _scales(x, df, least / self.count, smoothness._replace(sharpness=0), inner)
            rivals.append((count, scales, _beyond(abs(x), own.rule.nodes, scales.rule.nodes)))

        def sums(nearby: float) -> Sums:
            ratio = nearby / x if x else 1.0
            log_success: Floats = np.zeros(1)
            with np.errstate(divide="ignore"):
                for count, scales, kernel in rivals:
                    beyond = scales.weights(ratio) @ kernel
                    log_each = np.log1p(-beyond) if x > 0 else np.log(beyond)
                    log_success = log_success + count * log_each
            (fine, coarse_inner), (coarse_outer, _) = (
                own.weights(ratio) @ from_log(log_success, upper).T
            ).tolist()
            return Sums(fine, coarse_outer, coarse_inner)

        return Grid(ends[0], ends[1], sums)


def balanced(k: float, df: float) -> Rinott:
    """Return the distribution for k systems that all have n0 = df + 1."""
    return Rinott(df, {df: k - 1})


def unbalanced(df: float, dfs: Floats) -> Rinott:
    """Return the distribution for the system with `df`, among systems with `dfs`."""
    return Rinott(df, Counter(dfs.tolist()) - Counter([df]))


def _scales(h: float, df: float, least: float, smoothness: Smoothness, halvings: int) -> ChiRule:
    scales = chi(df, least, smoothness, halvings, reach(df))
    # An S matters if it is likely, or so small that it causes a miss. With few df and a huge h,
    # a long stretch between the two is neither.
    weights = scales.greatest_weights()
    # Two scales with h S past sqrt(2) VANISHES cannot miss, and 3 allows for the reach of h.
    causes_miss = scales.rule.nodes < 3 * VANISHES / max(abs(h), 1.0)
    # A hundred dropped nodes are still negligible together.
    return scales.where(weights > NEGLIGIBLE_SHARE / 100 * np.where(causes_miss, least, 1.0))


def _beyond(h: float, own: Floats, rival: Floats) -> Floats:
    """Return P(Z > h / sqrt(1 / S² + 1 / S_j²)), a row for each S_j and a column for each S."""
    with np.errstate(over="ignore", divide="ignore"):
        variance = (h * rival[:, None]) ** -2.0 + (h * own) ** -2.0
        return ndtr(-1 / np.sqrt(variance))
