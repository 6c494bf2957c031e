"""Tails, density, quantiles and moments of X = W / S, from the fitted distribution of W.

Each is an average over u = log S, taken in logs, for any df above 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.special import log_expit

from ..._core.types import Floats, Integers
from ..._numerics.chi import excesses, log_peak
from ..._numerics.log_integral import log_integrals
from ..._numerics.root import BOUND, increasing_roots
from ..._numerics.student import NORMAL_DF, student_log_density
from .log_odds import LogOdds, gauss

# A window ends where the integrand has surely fallen by this much in its log: 40 for a negligible
# share, and 10 for a density of log W, which may be above 1.
_DEPTH = 50.0
# First panels, in deviations of u.
_AROUND = np.arange(-9.0, 10, 3)
# Integrals taken at once, few enough that their nodes stay in the processor's cache.
_ROWS = 128
# The secant step that follows leaves only rounding of a miss this small.
_CLOSE = 1e-10


class ScaleMixture:
    """The distribution of W / S. Its methods take flat arrays in the support."""

    def __init__(self, law: LogOdds, df: float) -> None:
        self.law, self.df = law, df

    def log_tail(self, x: Floats, upper: bool) -> Floats:
        """Return log P(X > x) if `upper`, else log P(X <= x)."""
        sign = -1 if upper else 1
        at_end = np.isinf(x) | ((x == 0) & self.law.positive)
        logs = self._average(np.where(at_end, 1.0, x), lambda y, _: log_expit(sign * self.law(y)))
        return np.where(at_end, np.where((x > 0) == upper, -np.inf, 0.0), np.minimum(logs, 0.0))

    def log_either(self, x: Floats, upper: bool) -> Floats:
        """Return the same, and near 0 keep its relative accuracy through the other tail."""
        logs = self.log_tail(x, upper)
        if (large := logs > -math.log(2)).any():
            logs[large] = np.log1p(-np.exp(self.log_tail(x[large], not upper)))
        return logs

    def log_density(self, x: Floats) -> Floats:
        """Return the log of the density, E S f(x S)."""

        def given_scale(y: Floats, u: Floats) -> Floats:
            return self.law.log_density(y) - self._log_stretch(y) + u

        # At 0 it is the limit of x^(power - 1), which any tiny x reaches if the power is 1.
        logs = self._average(np.where(np.isinf(x) | (x == 0), 1e-100, x), given_scale)
        if self.law.power is not None and self.law.power != 1:
            logs[x == 0] = np.inf if self.law.power < 1 else -np.inf
        return np.where(np.isinf(x), -np.inf, logs)

    def quantile(self, p: Floats, upper: bool) -> Floats:
        """Return the x at which that tail is p."""
        x, small = np.empty(len(p)), p <= 0.5
        for part, tail, side in (small, p, upper), (~small, 1 - p, not upper):
            if part.any():
                x[part] = self._search(tail[part], side)
        return x

    def _search(self, p: Floats, upper: bool) -> Floats:
        """Return the quantiles for p <= 1/2, by a search on log(-log p) from W's own quantile."""
        law, sign, target = self.law, (1 if upper else -1), np.log(-np.log(p))

        def excess(which: Integers, y: Floats) -> Floats:
            return sign * (np.log(-self.log_tail(law.grow(y), upper)) - target[which])

        starts = np.interp(sign * (np.log1p(-p) - np.log(p)), law(law.breaks), law.breaks)
        return law.grow(increasing_roots(excess, starts, _CLOSE))

    def moment(self, order: int) -> float:
        """Return E X^order = E W^order E S^-order. It is NaN where both tails make it diverge."""
        df = self.df
        if order >= df:
            return math.inf if self.law.positive or order % 2 == 0 else math.nan
        moment = self.law.moment(order) if order else 1.0
        if df > NORMAL_DF:
            return moment
        if order % 2:  # E 1 / S is a ratio of gamma functions, as the peak of a t density is
            peak = math.exp(student_log_density(np.zeros(1), df - 1).item())
            moment *= math.sqrt(df / (df - 1) / (2 * math.pi)) / peak
        return moment * math.prod(df / (df - r) for r in range(order, 1, -2))

    def entropy(self) -> float:
        """Return -E log f(X), by Gauss's rule between quantiles."""
        tails = np.exp(-(np.linspace(math.sqrt(math.log(2)), 6, 8) ** 2))
        ends = np.append(self._search(tails[::-1], False), self._search(tails[1:], True))
        y, weights = gauss(np.clip(self.law.shrink(ends), -BOUND, BOUND))
        logs = self.log_density(self.law.grow(y))
        return float(-weights @ (logs * np.exp(logs + self._log_stretch(y))))

    def _log_stretch(self, y: Floats) -> Floats:
        """Return log dw/dy."""
        return y if self.law.positive else np.logaddexp(y, -y) - math.log(2)

    def _coordinate(self, x: Floats, u: Floats) -> Floats:
        """Return the y of w = x S."""
        if self.law.positive:
            return np.log(x) + u
        y: Floats = np.arcsinh(np.sign(x) * np.exp(np.minimum(np.log(np.abs(x)) + u, BOUND)))
        return y

    def _average(self, x: Floats, given_scale: Callable[[Floats, Floats], Floats]) -> Floats:
        """Return log E exp(given_scale(y, u))."""
        df = self.df
        if df > NORMAL_DF:
            return given_scale(self.law.shrink(x), np.zeros(1))
        if len(x) > _ROWS:
            parts = np.array_split(x, 1 + len(x) // _ROWS)
            return np.concatenate([self._average(part, given_scale) for part in parts])

        def log_integrand(rows: Integers, u: Floats) -> Floats:
            fall = df / 2 * excesses(2 * u.ravel()).reshape(u.shape)
            return given_scale(self._coordinate(x[rows], u), u) - fall

        # The peak is no lower than the integrand at S = 1, or where |x| S = 1, and the density of u
        # alone bounds the rest. The ends follow as in `chi`.
        size = np.log(np.maximum(np.abs(x), 1e-300))
        trials = np.column_stack([np.zeros(len(x)), -np.maximum(size, 0)])
        height = log_integrand(np.arange(len(x))[:, None], trials).max(axis=1)
        depth = 2 * (_DEPTH - np.minimum(height, 0)) / df
        low = -(depth + np.sqrt(depth) * np.sqrt(depth + 8)) / 4
        high = np.log1p(depth + np.sqrt(2 * depth)) / 2
        middle = np.tile(_AROUND / math.sqrt(2 * df), (len(x), 1))
        edges = np.clip(np.column_stack([low, trials, middle, high]), low[:, None], high[:, None])
        return log_peak(df) + log_integrals(log_integrand, np.sort(edges))
