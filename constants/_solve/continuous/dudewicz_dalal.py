"""The integral of Dudewicz and Dalal (1975), with F and f those of Student's t:

P(X <= h) = ∫ F(t + h)^(k-1) f(t) dt.

The integrand has power-law tails and features at t = 0 and t = -h, which may be far apart. So the
line is cut midway between them, and each half has panels that widen away from its feature.
"""

from __future__ import annotations

import math

import numpy as np

from ..._core.level import Level
from ..._core.types import Floats
from ..._numerics.normal import VANISHES, extreme, from_log, least_probability
from ..._numerics.quadrature import NEGLIGIBLE_SHARE, panels
from ..._numerics.student import NORMAL_DF, student_log_density, student_quantile, student_tail
from ..distributions.distribution import Distribution, Grid, Sums
from .rinott import balanced

# How far h may move on one grid: a small part of a panel, so that f stays resolved as it shifts.
_REACH = 0.3


class DudewiczDalal(Distribution):
    """The largest of k - 1 Student variables, minus one more."""

    def __init__(self, k: float, df: float) -> None:
        self.k, self.df = k, min(df, NORMAL_DF)

    def guess(self, level: Level) -> float:
        return balanced(self.k, self.df).guess(level)

    def build_grid(self, x: float, upper: bool, outer: int, inner: int) -> Grid:
        df = self.df
        least = max(
            least_probability(x + _REACH, df, upper) / 2,
            least_probability((x + _REACH) / 2, df, upper) ** 2,
        )
        # The floor keeps the quantile finite even at 1 df.
        far = float(student_quantile(max(NEGLIGIBLE_SHARE * least, 1e-300), df)) + _REACH
        # Offsets from t = 0, where f peaks, and from t = -h, where F rises; each keeps its digits.
        towards = -math.copysign(1.0, x)
        middle = abs(x) / 2
        half = panels(self._edges(far, middle), outer)
        offsets = towards * half.nodes
        t = np.concatenate([offsets, -offsets - x])
        shifted = np.concatenate([offsets + x, -offsets])
        weights = np.tile(half.weights, 2) * from_log((self.k - 1) * self._log_cdf(shifted), upper)
        # Far out, a huge weight meets a density that would underflow alone.
        distance = np.maximum(np.abs(t), 1.0)
        weights, log_distance = weights / distance, np.log(distance)

        def sums(nearby: float) -> Sums:
            density = np.exp(student_log_density(t - (nearby - x), df) + log_distance)
            fine, coarse = (weights @ density).tolist()
            return Sums(fine, coarse, fine)

        return Grid(x - _REACH, x + _REACH, sums)

    def _log_cdf(self, t: Floats) -> Floats:
        beyond = student_tail(np.abs(t), self.df)
        with np.errstate(divide="ignore"):
            return np.where(t > 0, np.log1p(-beyond), np.log(beyond))

    def _edges(self, outwards: float, inwards: float) -> Floats:
        """Return edges from -outwards to inwards: even near 0, geometric in a power-law tail."""
        # F^(k-1) rises over about 1 / extreme(k), so panels narrow with k. The factors are tuned to
        # PANEL_NODES; too wide a panel costs a halving.
        width = 2.5 / (1 + extreme(self.k) / 2)
        # The power law sets in near sqrt(df), unless the tail has vanished by then.
        bend = min(math.sqrt(self.df), VANISHES)
        # There a panel ends at most exp(0.8) = 2.2 times as far out as it starts.
        step = min(width / bend, 0.8)
        first, last = (math.asinh(end / bend) for end in (-outwards, inwards))
        edges = bend * np.sinh(np.linspace(first, last, math.ceil((last - first) / step) + 1))
        edges[-1] = inwards
        return edges
