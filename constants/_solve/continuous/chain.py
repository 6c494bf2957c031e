"""The largest coordinate of a chain, in which corr(i, l) = corr(i, j) corr(j, l) for i < j < l."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from ..._core.level import Level
from ..._core.types import Floats
from ..._numerics.normal import BULK, DEEP, VANISHES, extreme, rough_maximum
from ..._numerics.student import NORMAL_DF
from ..distributions.distribution import Distribution, Grid, Sums
from ..distributions.fitted_cdf import LAST_DEVIATE, Fitted, FittedCdf
from .chain_recursion import INDEPENDENT, Layout, Link, Survivors

# The rounding that one look adds to a probability, if its link has s = 1. It grows as 1 / s.
ROUNDING_OF_LOOK = 2e-16
# A fit takes up to seconds, and a few kB.
_KEPT = 32


class ChainMaximum(Distribution):
    """The largest Z_j / shape_j or |Z_j| / shape_j, with a known variance. The least shape is 1."""

    def __init__(
        self, links: Sequence[Link], sides: int, shape: Sequence[float] | None = None
    ) -> None:
        if sides == 2:  # a coordinate may change its sign
            links = [Link(abs(r), s) for r, s in links]
        self._links, self._sides = [INDEPENDENT, *links, INDEPENDENT], sides
        self._shape = shape or [1.0] * (len(links) + 1)
        self._mirrored = sides == 2 or any(link.r < 0 for link in links)
        # From here, two coordinates cross together negligibly often.
        self._apart = BULK * max((1 + abs(r)) / s for r, s in self._links)
        self.positive = sides == 2
        self.approximation = ROUNDING_OF_LOOK * sum(1 / link.s for link in links)

    def guess(self, level: Level) -> float:
        # A coordinate counts for less if it is close to the one before, or its boundary is high.
        single = max(rough_maximum(self._sides, math.inf, level), 0.5)
        count = sum(
            min(1.0, 0.4 * link.s * (single + 0.5)) * math.exp(single**2 * (1 - high * high) / 2)
            for link, high in zip(self._links, self._shape, strict=False)
        )
        rough = rough_maximum(self._sides * max(count, 1.0), math.inf, level)
        return max(rough, 0.1) if self.positive else rough

    def build_grid(self, x: float, upper: bool, outer: int, inner: int) -> Grid:
        if abs(x) > VANISHES:
            fine = coarse = float((x < 0) == upper)
        else:
            fine, coarse = (self._miss if upper else self._success)(x, outer).tolist()
        return Grid(x, x, lambda _: Sums(fine, coarse, fine))

    def _miss(self, x: float, halvings: int) -> Floats:
        """Add up the chances of a first crossing, so that a small total keeps its digits."""
        if x < 0:  # the total is above 1/2
            return 1 - self._success(x, halvings)
        if x > self._apart:
            return np.full(2, self._sides * ndtr(-x * np.array(self._shape)).sum())
        paths, total = Survivors(Layout(self._sides, self._mirrored, BULK, halvings)), np.zeros(2)
        for j, high in enumerate(self._shape):
            total += ndtr(-x * high) * paths.share_of_crossings(self._links[j], x * high)
            if j + 1 < len(self._shape):
                paths.advance(self._links[j], x * high, self._links[j + 1])
        return self._sides * total

    def _success(self, x: float, halvings: int) -> Floats:
        paths = Survivors(Layout(self._sides, self._mirrored, DEEP, halvings))
        for j, high in enumerate(self._shape):
            paths.advance(self._links[j], x * high, self._links[j + 1])
        return paths.probability()


class StudentizedChain(Fitted):
    """The largest coordinate of a chain, over S."""

    def __init__(self, links: tuple[Link, ...], df: float, sides: int) -> None:
        self.df, self.count, self.positive = df, sides * (len(links) + 1), sides == 2
        self.cdf, self.sharpness = _fitted(links, sides), max(1.0, extreme(self.count) ** 2)
        self.smooth_below = min(link.s for link in links) / 5
        self.approximation = ChainMaximum(links, sides).approximation


def chain(correlations: Floats, df: float, sides: int) -> Distribution:
    """Return the distribution for these correlations of neighbours, each inside (-1, 1)."""
    links = tuple(Link(r, math.sqrt((1 - r) * (1 + r))) for r in correlations.tolist())
    return ChainMaximum(links, sides) if df > NORMAL_DF else StudentizedChain(links, df, sides)


@functools.lru_cache(_KEPT)
def _fitted(links: tuple[Link, ...], sides: int) -> FittedCdf:
    maximum = ChainMaximum(links, sides)

    def both_sides(ws: Floats) -> tuple[Floats, Floats]:
        # Integrate the smaller side. Going down, it is the upper one until that passes 1/2.
        above, below, upper = np.empty(len(ws)), np.empty(len(ws)), True
        for i, w in reversed(list(enumerate(ws.tolist()))):
            if upper := upper and (p := maximum.probability(w, True).value) <= 0.5:
                above[i], below[i] = p, 1 - p
            else:
                below[i] = maximum.probability(w, False).value
                above[i] = 1 - below[i]
        return above, below

    edges = [2.5, 5, 10, 20, LAST_DEVIATE]
    if sides == 2:
        return FittedCdf(both_sides, [0, 1, *edges], order=len(links) + 1)
    return FittedCdf(both_sides, [-DEEP, -4, 0, *edges])
