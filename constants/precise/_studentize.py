"""Averages over S = sqrt(χ²/df), by the trapezoid rule."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache

from .._core.progress import pulsing
from ._accuracy import ONE, ZERO, Accuracy, special, to_decimal

# Degrees of freedom: exact, or math.inf.
Df = Fraction | float
# The probability of a miss as a function of the constant. It falls as the constant grows.
Miss = Callable[[Decimal], Decimal]
WeightedNodes = list[tuple[Decimal, Decimal]]

# From here on the density of log S has no long left tail to shorten.
_BEND_BELOW_DF = 50


def scale_rule(
    accuracy: Accuracy, df: Df, count: int, *, share: float = 0, depth: int = 2
) -> Callable[[Decimal], WeightedNodes]:
    """Return the function that gives, for x, a rule with Σ weight·g(node) = E g(xS).

    g is a miss probability of `count` comparisons, each with at least `share` of its variance
    from a normal term added to all. The nodes, in order of size, come from a lattice in log(xS)
    that stays put as x moves. Only the weights change, so a caller can keep the values of g from
    one root iteration to the next.
    """
    if df > accuracy.largest_df:
        return lambda x: [(x, ONE)]
    half_df = to_decimal(Fraction(df) / 2)
    rate = _rate(accuracy.nats, float(df), count, share)
    log_constant = (2 / rate).ln() + half_df * half_df.ln() - special("loggamma", half_df)

    @cache
    def point(index: int, bend: int | None) -> tuple[Decimal, Decimal, Decimal]:
        # Left of the bend the lattice spreads exponentially: log(xS) = t - exp(bend - t).
        t = index / rate
        spread = ZERO if bend is None else (bend - t).exp()
        return t - spread, (t - spread).exp(), 1 + spread

    def rule(x: Decimal) -> WeightedNodes:
        if not x:
            return [(x, ONE)]
        log_x = abs(x).ln()
        # g varies near xS = 1 and the density near xS = x: bend `depth` left of both.
        bend = min(math.floor(log_x), 0) - depth if df < _BEND_BELOW_DF else None

        def march(start: int, direction: int) -> WeightedNodes:
            found = []
            for index in itertools.count(start, direction):
                log_node, node, slope = point(index, bend)
                exponent = half_df * (2 * (log_node - log_x) - (node / x) ** 2)
                weight = slope * (log_constant + exponent).exp()
                if weight < accuracy.negligible:
                    break
                found.append((node.copy_sign(x), weight))
            return found

        mode = round(log_x * rate)
        return march(mode - 1, -1)[::-1] + march(mode, 1)

    return rule


def pair_depth(accuracy: Accuracy, df: Df, count: int) -> int:
    """Return the `depth` for two nested rules, when g is singular where their nodes' ratio is ±i.

    The singularity follows the diagonal into the bend. Where the step has grown s-fold it costs
    exp(-π² rate/s), on an integrand that has shrunk by exp(-decay·(depth + s)); take the worst s.
    """
    least = float(min(df, _BEND_BELOW_DF))
    decay, rate = 2 * least + 1, float(_rate(accuracy.nats, least, count, 0))
    return max(2, math.ceil(accuracy.nats / decay - 2 * math.pi * math.sqrt(rate / decay)))


def studentize(
    accuracy: Accuracy, known_variance: Miss, df: Df, count: int, share: float = 0
) -> Miss:
    """Turn a miss probability for normal variables into that for the variables over S."""
    rule, kept = scale_rule(accuracy, df, count, share=share), cache(known_variance)

    def miss(x: Decimal) -> Decimal:
        return sum((weight * kept(node) for node, weight in pulsing(rule(x))), ZERO)

    return miss


def _rate(nats: float, df: float, count: int, share: float) -> Decimal:
    """Return the nodes per unit of log S that leave an error of exp(-nats).

    A normal tail is bounded within π/4 of the real axis of log S, and the tail of the largest
    of many within about π/(4 log count), unless a common term smooths its edge. The density is
    a peak of width 1/sqrt(2 df). The factors 2.3 and 2 leave the first pass a margin; too small a
    rate would cost further passes, not digits.
    """
    edge = 2 * math.log(count) * nats / math.pi**2
    if share:
        edge = min(edge, 2 * math.sqrt(nats * math.log(count) * (1 - share) / share) / math.pi)
    strip = 2.3 * nats / math.pi**2 + edge
    # Rounding df up to a power of 2 lets groups of similar size share their nodes.
    peak = math.sqrt(nats * 2 ** math.ceil(math.log2(df))) / math.pi
    return Decimal(strip + peak)
