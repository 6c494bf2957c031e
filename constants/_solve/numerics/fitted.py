"""A dear distribution with known variance, fitted once so that it serves every df and level.

What is fitted is the log of the odds, log P(W > w) - log P(W <= w), by Chebyshev series on panels
that are halved until the series converge. Its absolute error is the relative error of both sides.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy.special import expit

from ..._core.errors import ConvergenceError
from ..._core.level import Level
from ..._core.progress import pulsing
from ..._core.types import Estimate, Floats
from ..._numerics.limits import MIN_CONFIDENCE, UNDERFLOW
from ..._numerics.normal import rough_maximum
from ..._numerics.quadrature import NEGLIGIBLE_SHARE
from .studentized import Studentized

# From the nodes of one panel, rising, to P(W > w) and P(W <= w), each with relative accuracy.
BothSides: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]

# The last normal deviate whose tail is a full-precision double.
LAST_DEVIATE = 37.4

_TERMS = 24
# A series has converged once its last three terms are this small. It stands clear of the rounding
# of a thousand factors, and the next terms are smaller by the rate of convergence.
_LAST_TERMS = 1e-13
# What a fit is good to: its last terms, and rounding as interpolation magnifies it.
_ERROR = 1e-12
# Enough to close in on a feature 1e-9 wide from both sides.
_MAX_PANELS = 200
# Smaller probabilities than these need only the same absolute error, as in `Distribution`.
_LEAST_ABOVE, _LEAST_BELOW = UNDERFLOW * 1e3, MIN_CONFIDENCE / 100

_ORDERS = np.arange(_TERMS)
_ANGLES = np.pi * (_TERMS - 0.5 - _ORDERS) / _TERMS
_SHARES = np.cos(_ANGLES / 2) ** 2
_TO_SERIES = np.linalg.inv(np.cos(np.outer(_ANGLES, _ORDERS)))


class Odds:
    """The distribution of W, which is negligible outside the first and the last of `edges`.

    If P(W <= w) vanishes at 0 as w^order, the odds times that power are fitted, from 0 to an edge
    at 1.
    """

    def __init__(self, both_sides: BothSides, edges: Sequence[float], order: int = 0) -> None:
        self._order = order
        pending = list(itertools.pairwise(edges))
        kept: list[tuple[float, float, Floats]] = []
        for _ in pulsing(range(_MAX_PANELS)):
            low, high = pending.pop()
            w = low + (high - low) * _SHARES
            above, below = both_sides(w)
            if below[-1] < NEGLIGIBLE_SHARE * _LEAST_BELOW:  # and so is every panel to the left
                break
            if (series := self._series(w, above, below)) is None:
                pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
            else:
                kept.insert(0, (low, high, series))
            if not pending:
                break
        else:
            raise ConvergenceError(f"the distribution could not be fitted near {high!r}")
        lows, highs, self._all_series = map(np.array, zip(*kept, strict=True))
        self._inner_edges, self._low, self._high = lows[1:], lows[0], highs[-1]
        self._middles, self._radii = (lows + highs) / 2, (highs - lows) / 2

    def probability(self, w: Floats, upper: bool) -> Floats:
        """Return P(W > w) if `upper`, else P(W <= w)."""
        panel = self._inner_edges.searchsorted(w)
        position = (w - self._middles[panel]) / self._radii[panel]
        angles = np.arccos(np.maximum(np.minimum(position, 1.0), -1.0))
        terms = np.cos(angles[:, None] * _ORDERS)
        odds = np.einsum("ij,ij->i", terms, self._all_series[panel]) - self._power(w)
        odds[w <= self._low], odds[w > self._high] = math.inf, -math.inf
        return expit(odds if upper else -odds)  # type: ignore[no-any-return]

    def _series(self, w: Floats, above: Floats, below: Floats) -> Floats | None:
        """Return the series for a panel, or None if it has not converged."""
        with np.errstate(divide="ignore", invalid="ignore"):
            odds = np.log(above) - np.log(below) + self._power(w)
        if not np.isfinite(odds).all():
            return None
        # About the middle value, so that the transform adds no rounding of a large constant.
        series: Floats = _TO_SERIES @ (odds - odds[_TERMS // 2])
        series[0] += odds[_TERMS // 2]
        # A logarithm in the hundreds has that much more rounding.
        slack = max(
            1.0, np.abs(odds).max() / 100, _LEAST_ABOVE / above[0], _LEAST_BELOW / below[-1]
        )
        # Even a negligible probability must stay so.
        return series if np.abs(series[-3:]).max() <= min(_LAST_TERMS * slack, 0.1) else None

    def _power(self, w: Floats) -> Floats | float:
        if not self._order:
            return 0.0
        return self._order * np.log(np.maximum(np.minimum(w, 1.0), UNDERFLOW))


class Fitted(Studentized):
    """W / S, for a W whose distribution has been fitted."""

    odds: Odds

    def guess(self, level: Level) -> float:
        rough = self.scale * rough_maximum(self.count, self.df, level)
        # The search for a positive quantile starts from its log.
        return max(rough, 0.1) if self.positive else rough

    def given_scale(self, w: Floats, upper: bool, halvings: int) -> Floats:
        return self.odds.probability(w, upper)[None]  # the fit has checked itself: no coarse rule

    def probability(self, x: float, upper: bool) -> Estimate:
        value, error = super().probability(x, upper)
        return Estimate(value, error + _ERROR * (value if upper else max(value, _LEAST_BELOW)))
