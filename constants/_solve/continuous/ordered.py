"""Statistics for means in a known order: Williams's and Hayter's.

Each bounds a sequence of n normals that falls into blocks, whose lengths are those of the cycles of
a random permutation. If a block of j keeps the bound with probability b_j, all do with

P_n = (1/n) Σ b_j P_(n-j),  and  1 - P_n = (1/n) Σ [(1 - b_j) + b_j (1 - P_(n-j))],

over j from 1 to n, with P_0 = 1. Every term is positive, so both tails keep their digits.

- The largest running mean is the first slope of the concave majorant of the partial sums. Its
  faces are the blocks (Sparre Andersen), and b_j = Φ(w √j).
- For the largest rise, a block starts at each new minimum. With w >= 0, b_j is the probability that
  the range of j normals is at most w.
"""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.polynomial.chebyshev import chebint, chebval
from scipy.special import log_ndtr, ndtr

from ..._core.types import Floats
from ..._numerics import chebyshev
from ..._numerics.normal import BULK, DEEP, density, extreme, log_within
from ..._numerics.quadrature import trapezoid
from ..distributions.fitted_cdf import LAST_DEVIATE, Fitted, FittedCdf

# First edges for a fit, in deviations. Tuned so that few panels need halving.
_EDGES = (0.0, 2.0, 4.0, 7.0, 12.0, 21.0, LAST_DEVIATE)
# Fits kept, of about 4 kB each: enough for a test that steps through every number of doses.
_KEPT = 1024
# 1/30! is below 1e-32, so a longer sequence falls all the way with negligible probability.
_LONGEST_FALL = 30


class Williams(Fitted):
    """(M - Z_0 / √ratio) / (S sqrt(1 + 1 / ratio)), with M the largest running mean of normals."""

    def __init__(self, doses: int, df: float, ratio: float = 1.0) -> None:
        self.count, self.df, self.cdf = doses, df, _against_control(doses, ratio)
        # The mean of all doses minus the control has the least variance, and so the finest detail.
        self.smooth_below = 0.2 * math.sqrt((1 / doses + 1 / ratio) / (1 + 1 / ratio))
        # In log w, the distribution is hardly sharper than that of one normal.
        self.sharpness = 1.0


class Hayter(Fitted):
    """The largest Z_j - Z_i over i < j, for k normals, over S."""

    scale = math.sqrt(2)

    def __init__(self, k: int, df: float) -> None:
        self.count, self.df, self.cdf = k * (k - 1) / 2, df, _largest_rise(k)
        self.sharpness = 1.2 * extreme(k) ** 2  # as for the range


def _sparre_andersen(misses: Floats, keeps: Floats) -> tuple[Floats, Floats]:
    """Return 1 - P_n and P_n, from rows of 1 - b_j and of b_j for j from 1 to n."""
    n, width = keeps.shape
    # Both recurrences side by side, and from the last row up, so that a step reads one slice.
    weights = np.hstack([keeps, keeps])
    sources = np.hstack([misses.cumsum(axis=0), np.zeros_like(keeps)])
    known = np.zeros((n + 1, 2 * width))
    known[n, width:] = 1.0
    for j in range(1, n + 1):
        total = np.einsum("jw,jw->w", weights[:j], known[n - j + 1 :])
        known[n - j] = (sources[j - 1] + total) / j
    return known[0, :width], known[0, width:]


@functools.lru_cache(_KEPT)
def _largest_mean(doses: int) -> FittedCdf:
    roots = np.sqrt(np.arange(1, doses + 1))[:, None]
    # It is at least the mean of all, whose deviation is 1 / √doses.
    edges = (-DEEP / math.sqrt(doses), *_EDGES)
    return FittedCdf(lambda w: _sparre_andersen(ndtr(-w * roots), ndtr(w * roots)), edges)


@functools.lru_cache(_KEPT)
def _against_control(doses: int, ratio: float) -> FittedCdf:
    largest, control = _largest_mean(doses), ratio**-0.5
    spread = math.hypot(1, control)
    # The finest detail has the deviation of the mean of all doses, or of the control's. On their
    # product, two nodes to a deviation leave an error of exp(-8 π²).
    step = 0.5 / math.sqrt(doses + ratio)
    window = np.arange(2 * math.ceil(DEEP * control / step) + 1)

    def both_sides(w: Floats) -> tuple[Floats, Floats]:
        # Given the difference, M lies near its share of a large one, or within reach of any.
        centres = np.where(w > 0, w / spread, w * spread)
        indices = np.floor((centres - DEEP * control) / step).astype(int)[:, None] + window
        lattice = step * np.arange(indices.min(), indices.max() + 1)
        weights = step / control * density((step * indices - spread * w[:, None]) / control)
        above, below = (
            (weights * largest.probability(lattice, upper)[indices - indices.min()]).sum(axis=1)
            for upper in (True, False)
        )
        return above, np.where(above < 0.5, 1 - above, below)  # the window follows the rarer side

    least = math.sqrt(1 / doses + 1 / ratio) / spread
    return FittedCdf(both_sides, (-DEEP * least, -3 * least, *_EDGES))


@functools.lru_cache(_KEPT)
def _largest_rise(k: int) -> FittedCdf:
    def both_sides(w: Floats) -> tuple[Floats, Floats]:
        if w[0] > 0:
            return _sparre_andersen(*_ranges(k, w))
        below = _prob_decreasing(k, -w) if k < _LONGEST_FALL else np.zeros_like(w)
        return 1 - below, below

    # The distribution has a kink at 0. Below it, the first normal exceeds the last by (k - 1) |w|.
    edges = (-DEEP / (k - 1), *_EDGES)
    return FittedCdf(both_sides, [math.sqrt(2) * edge for edge in edges])


def _ranges(k: int, ws: Floats) -> tuple[Floats, Floats]:
    """Return P(range > w) and P(range <= w) in rows for 1 to k normals: see `StudentizedRange`."""
    others = np.arange(k)[:, None]
    # The fine rule of `StudentizedRange`, for the most normals; the window serves the fewest too.
    step = 1 / math.hypot(2.4, 3.6 * extreme(k))
    high = math.hypot(BULK, extreme(k))
    z, weights = trapezoid(
        max(-BULK, ws[0] / 2 - high), max(high, ws[-1] / 2 + BULK / math.sqrt(2)), step
    )
    counted, below = (others + 1) * (weights[0] * density(z)), ndtr(z)
    largest = counted * np.exp(others * log_ndtr(z))
    misses, keeps = np.empty((2, k, len(ws)))
    for column, w in enumerate(ws):
        # The cap keeps the logarithm finite, where the power is 0 to rounding in any case.
        log_near = np.log1p(-np.minimum(ndtr(z - w) / below, 1 - 2.0**-53))
        misses[:, column] = np.einsum("jz,jz->j", largest, -np.expm1(others * log_near))
        keeps[:, column] = 1 - misses[:, column]
        if (rare := np.flatnonzero(keeps[:, column] < 0.5)).size:
            with np.errstate(divide="ignore"):
                inside = np.exp(others[rare] * log_within(z - w / 2, np.array([w / 2])))
            keeps[rare, column] = np.einsum("jz,jz->j", counted[rare], inside)
    return misses, keeps


def _prob_decreasing(k: int, drops: Floats) -> Floats:
    """Return the chance that each of k normals is below the one before by at least the drop.

    Shifted by multiples of the drop, they need only be in order: k nested, cumulative integrals.
    """
    # Panels half a deviation wide, on which 20 terms follow a density to the 30th power.
    width, terms = 0.5, 20
    nodes = chebyshev.nodes(terms)
    up_to_node = chebval(nodes, chebint(chebyshev.to_series(terms), lbnd=-1)) * width / 2
    y = np.arange(-BULK, BULK, width)[:, None] + (nodes + 1) * width / 2
    in_order = np.ones((len(drops), *y.shape))
    for place in np.arange(k) - (k - 1) / 2:
        within = (in_order * density(y + place * drops[:, None, None])) @ up_to_node
        in_order = within
        in_order[:, 1:] += within[:, :-1, -1:].cumsum(axis=1)
    return in_order[:, -1, -1]
