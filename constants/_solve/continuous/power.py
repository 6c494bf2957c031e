"""The chance that comparisons find true differences, and that Hsu's intervals are short enough.

A comparison with noncentrality θ, of a group γ² times as large as its control, rejects when

θ + (E + γ Z) / sqrt(1 + γ²) > c S.

Given the control's Z and S the comparisons are independent, so a power is a double integral.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..._core.errors import ConvergenceError, LimitError
from ..._core.types import Floats
from ..._numerics.chi import Smoothness, chi, excesses, log_peak
from ..._numerics.discrete_gauss import discrete_gauss
from ..._numerics.normal import BULK, density, extreme
from ..._numerics.quadrature import (
    MAX_HALVINGS,
    NEGLIGIBLE_SHARE,
    SETTLED_GAP,
    Quadrature,
    panels,
    trapezoid,
)
from .equicoordinate import equicorrelated

# A large θ is a near-step in log S, and the nodes grow with it. It matters only if c is as large,
# which takes a df or two and a tiny α.
MAX_NONCENTRALITY = 10**4

# Values of the inner integrand taken at once, which bounds the memory.
_BLOCK = 1 << 18
# Edges of panels in deviations of log S. Its left tail is only exponential, and ends by 100.
_EDGES = np.array([-100, -48, -24, -12, -6, -3, 0, 3, 6, 10.0])
# Φ has no zero within 2.8 of the real line. So over a span of 4, Gauss's rule sums log Φ with an
# error that falls tenfold for each node.
_SPAN, _NODES = 4.0, 14


class Comparison(NamedTuple):
    """`copies` comparisons, each turned so that θ >= 0. Turning one negates its `slope` γ."""

    noncentrality: float
    slope: float
    copies: float = 1


def rejection(comparisons: Sequence[Comparison], c: float, df: float, every: bool) -> float:
    """Return the chance that all the comparisons exceed c if `every`, or else that any does."""
    # The outcome is in doubt only while c S is near the deciding θ.
    leader = (min if every else max)(comparisons)
    decider = leader.noncentrality
    doubt = math.hypot(BULK, extreme(sum(each.copies for each in comparisons)))
    comparisons = _contenders(comparisons, leader, doubt)
    count = sum(each.copies for each in comparisons)
    slopes = [each.slope for each in comparisons]
    steepness = max(map(abs, slopes))
    # Z blurs the edge of the maximum, unless it pushes comparisons in opposite directions.
    rate = math.hypot(1, extreme(count))
    rate *= math.hypot(1, steepness) if min(slopes) < 0 < max(slopes) else 1
    # The greatest |c S| in doubt. S is negligibly often more than BULK / sqrt(df) above 1.
    reach = abs(c) * (1 + BULK / math.sqrt(df))
    if decider - doubt > reach:
        return 1.0
    if decider > MAX_NONCENTRALITY:
        raise LimitError(
            f"with a critical value of {c:.3g}, an effect is limited to {MAX_NONCENTRALITY:,} "
            f"standard errors; got {decider:.3g}. Raise alpha or the sizes"
        )
    # An edge in c S near θ is θ times as sharp in log S. As in `Studentized`, nothing happens
    # within a fifth of a deviation of 0. The half is tuned; too little costs a halving.
    smoothness = Smoothness(0.2 / max(abs(c), 0.2), math.inf, rate * min(decider + 2, reach) / 2)
    # See SETTLED_GAP: φ, one comparison's fall, and the edge of the maximum of many.
    step = 1 / math.hypot(2.1, math.hypot(2.2, 3.6 * extreme(count)) * steepness)
    few = _condensed(comparisons)

    def sums(outer: int, inner: int) -> Floats:
        scales = chi(df, 1.0, smoothness, outer, 1.0)
        w = c * scales.rule.nodes
        values = np.tile(w < decider, (2, 1)).astype(float)
        rule = trapezoid(-BULK, BULK, step / 2**inner)
        rule = rule.times(density(rule.nodes))
        doubtful = np.flatnonzero(np.abs(w - decider) < doubt)
        for rows in np.array_split(doubtful, 1 + len(doubtful) * len(rule.nodes) // _BLOCK):
            values[:, rows] = _given_scale(few, w[rows], rule, every)
        totals: Floats = scales.weights(1.0) @ values.T
        return totals

    return _settled(sums)


def _contenders(
    comparisons: Sequence[Comparison], leader: Comparison, doubt: float
) -> list[Comparison]:
    """Keep those whose statistic could pass the leader's: within `doubt` deviations of the gap."""
    loading = leader.slope / math.hypot(1, leader.slope)

    def is_far(other: Comparison) -> bool:
        rho = loading * other.slope / math.hypot(1, other.slope)
        return abs(other.noncentrality - leader.noncentrality) > doubt * math.sqrt(2 - 2 * rho)

    return [each for each in comparisons if not is_far(each)]


def _condensed(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Replace each crowd of like comparisons by a few, whose fractional copies match them."""
    crowds = defaultdict(list)
    for each in comparisons:
        crowds[each.slope, each.noncentrality * math.hypot(1, each.slope) // _SPAN].append(each)
    few = []
    for (slope, _), crowd in crowds.items():
        if len(crowd) > _NODES:
            noncentralities, _, copies = np.transpose(crowd)
            rule = zip(*discrete_gauss(noncentralities, copies, _NODES), strict=True)
            crowd = [Comparison(node, slope, weight) for node, weight in rule]
        few += crowd
    return few


def _given_scale(
    comparisons: Sequence[Comparison], w: Floats, rule: Quadrature, every: bool
) -> Floats:
    """Return the chance given that c S = w, by the fine and by the coarse rule."""
    if len(comparisons) == 1 == comparisons[0].copies:
        return np.tile(ndtr(comparisons[0].noncentrality - w), (2, 1))
    # That all reject, or that none does.
    sign, unanimous = (1 if every else -1), np.ones((len(w), len(rule.nodes)))
    for noncentrality, slope, copies in sorted(comparisons, reverse=not every):
        margins = sign * (math.hypot(1, slope) * (noncentrality - w[:, None]) + slope * rule.nodes)
        # Most places are settled: by the likeliest dissenters, which came first, or by a margin.
        open_ = (unanimous > NEGLIGIBLE_SHARE) & (margins < BULK)
        unanimous[open_] *= ndtr(margins[open_]) ** copies
    return rule.sums(unanimous if every else 1 - unanimous)


def covering(k: int, d: float, df: float, whisker: float, short: bool) -> float:
    """Return the chance that Hsu's intervals cover and d S <= whisker, or > if not `short`."""
    edges = _EDGES / math.sqrt(2 * df)
    cut = math.log(whisker / d) if whisker / d else -math.inf
    edges = np.unique(np.minimum(edges, cut) if short else np.maximum(edges, cut))
    if len(edges) < 2 or cut == math.inf:
        return 0.0
    maximum = equicorrelated(k - 1, math.inf, 0.5, 1)

    def sums(outer: int, inner: int) -> Floats:
        u, weights = panels(edges, outer)
        weights = weights * np.exp(log_peak(df) - df / 2 * excesses(2 * u))
        return weights @ maximum.given_scale(d * np.exp(u), False, inner).T

    return _settled(sums)


def _settled(sums: Callable[[int, int], Floats]) -> float:
    """Halve the outer and the inner steps until the probability stays put."""
    outer = inner = 0
    while max(outer, inner) <= MAX_HALVINGS:
        (fine, coarse_inner), (coarse_outer, _) = sums(outer, inner).tolist()
        gaps = abs(coarse_outer - fine), abs(coarse_inner - fine)
        if max(gaps) <= SETTLED_GAP:
            return min(max(float(fine), 0.0), 1.0)
        outer, inner = outer + (gaps[0] > SETTLED_GAP), inner + (not gaps[1] <= SETTLED_GAP)
    raise ConvergenceError(f"the power did not settle: its last rules differ by {max(gaps):.1e}")
