"""An expensive distribution with known variance, fitted once so that it serves every df and level.

What is fitted is the log of the odds, log P(W > w) - log P(W <= w), by Chebyshev series on panels
that are halved until the series converge. Its absolute error is the relative error of both sides.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy.special import expit

from ..._core.progress import pulsing
from ..._core.types import Estimate, Floats
from ..._numerics import chebyshev
from ..._numerics.limits import MIN_CONFIDENCE, UNDERFLOW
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
# Smaller probabilities than these need only the same absolute error, as in `Distribution`.
_LEAST_ABOVE, _LEAST_BELOW = UNDERFLOW * 1e3, MIN_CONFIDENCE / 100
# Log odds at which the lower tail is 0 in doubles.
_CERTAIN = 800.0


class FittedCdf:
    """The distribution of W, which is negligible outside the first and the last of `edges`.

    If P(W <= w) vanishes at 0 as w^order, the odds times that power are fitted, from 0 to an edge
    at 1.
    """

    def __init__(self, both_sides: BothSides, edges: Sequence[float], order: int = 0) -> None:
        self._both_sides, self._order = both_sides, order
        self._low = edges[0]  # up to here, P(W <= w) is negligible
        self._fit = chebyshev.fit(self._sample, edges, _TERMS, ends=False)

    def probability(self, w: Floats, upper: bool) -> Floats:
        """Return P(W > w) if `upper`, else P(W <= w)."""
        odds = self._fit(w) - self._power(w)
        odds[w <= self._low], odds[w > self._fit.edges[-1]] = math.inf, -math.inf
        return expit(odds if upper else -odds)

    def _sample(self, nodes: Floats) -> tuple[Floats, Floats]:
        odds, slack = np.full_like(nodes, _CERTAIN), np.ones(nodes.shape[1])
        for panel in pulsing(range(nodes.shape[1] - 1, -1, -1)):
            if (w := nodes[:, panel])[-1] <= self._low:
                break
            above, below = self._both_sides(w)
            if below[-1] < NEGLIGIBLE_SHARE * _LEAST_BELOW:  # and so is every panel to the left
                self._low = w[-1]
                break
            with np.errstate(divide="ignore", invalid="ignore"):
                odds[:, panel] = np.log(above) - np.log(below) + self._power(w)
                # A logarithm in the hundreds has that much more rounding.
                size = np.abs(odds[:, panel]).max() / 100
                slack[panel] = max(1.0, size, _LEAST_ABOVE / above[0], _LEAST_BELOW / below[-1])
        return odds, np.minimum(_LAST_TERMS * slack, 0.1)  # a negligible probability must stay so

    def _power(self, w: Floats) -> Floats | float:
        if not self._order:
            return 0.0
        return self._order * np.log(np.maximum(np.minimum(w, 1.0), UNDERFLOW))


class Fitted(Studentized):
    """W / S, for a W whose distribution has been fitted."""

    cdf: FittedCdf

    def given_scale(self, w: Floats, upper: bool, halvings: int) -> Floats:
        return self.cdf.probability(w, upper)[None]  # the fit has checked itself: no coarse rule

    def probability(self, x: float, upper: bool) -> Estimate:
        value, error = super().probability(x, upper)
        return Estimate(value, error + _ERROR * (value if upper else max(value, _LEAST_BELOW)))
