"""Miss probabilities of the selection procedures that allow unequal variances."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial

from .._core.progress import pulsing
from ._accuracy import HALF, ONE, ZERO, Accuracy, special
from ._normal import normal_maximum
from ._studentize import Df, Miss, WeightedNodes, pair_depth, scale_rule

# Kept values take about 150 bytes each. Past this many, the rest are computed anew each time.
_MAX_KEPT = 3_000_000


def rinott_integrals(accuracy: Accuracy, systems: Mapping[Df, int]) -> list[Miss]:
    """Return Matejcik and Nelson's miss probability for each df among the counted systems.

    With a = h S_i and b = h S_j it is E[1 - Π_j (1 - E[Φ(-ab/sqrt(a² + b²)) | a])].
    The lattices of a and b do not depend on h, so each value of Φ is computed once.
    """
    k = sum(systems.values())
    depth = pair_depth(accuracy, min(systems), k)
    outer = {df: scale_rule(accuracy, df, k, depth=depth) for df in systems}
    inner = {df: scale_rule(accuracy, df, 1, depth=depth) for df in systems}
    kept: dict[Decimal, dict[Decimal, Decimal]] = defaultdict(dict)
    computed = itertools.count()

    def loses(a: Decimal, rule: WeightedNodes) -> Decimal:
        row, total = kept[a], ZERO
        for b, weight in rule:
            chance = row.get(b)
            if chance is None:
                chance = accuracy.normal_tail(a / (1 + (a / b) ** 2).sqrt())
                if next(computed) < _MAX_KEPT:
                    row[b] = chance
            if not chance:
                break
            total += weight * chance
        return total

    def miss(df: Df, h: Decimal) -> Decimal:
        if not h:
            return 1 - HALF ** (k - 1)
        rivals = []
        for rival, count in (Counter(systems) - Counter([df])).items():
            rule = inner[rival](h)
            rivals.append((rule, list(itertools.accumulate(weight for _, weight in rule)), count))
        total = ZERO
        for a, weight in pulsing(outer[df](h)):
            # Each rival wins at least as often as Φ(-a), which may already settle the matter.
            wins = ZERO
            if a < 0 or accuracy.normal_tail(-a) ** (k - 1) > accuracy.negligible:
                wins = ONE
                for rule, mass, count in rivals:
                    first = bisect.bisect(mass, accuracy.negligible / weight)
                    wins *= (1 - loses(a, rule[first:])) ** count
            total += weight * (1 - wins)
        return total

    return [partial(miss, df) for df in systems]


def dudewicz_dalal_integral(accuracy: Accuracy, k: int, df: Df) -> Miss:
    """Return ∫ (1 - F(t + h)^(k-1)) f(t) dt for Student's F and f, on a whole number of df.

    The integrand varies on a unit scale near t = 0 and t = -h, and on the scale of the distance
    from them elsewhere. So the trapezoid rule runs in u = asinh(t) + asinh(t + h).
    """
    if df > accuracy.largest_df:
        known_variance = normal_maximum(accuracy, {Fraction(1, 2): k - 1}, 1)
        return lambda h: known_variance(h * HALF.sqrt())
    student = _Student(accuracy, int(df))
    reach = 8.0
    while student.tail(Decimal(reach)) > accuracy.negligible:
        reach *= 1.5
    # How fast F^(k-1) rises with log t, as in the strip of `scale_rule` but capped by df.
    steepness = 2 + min(float(df), 2 * math.log(k))

    def miss(h: Decimal) -> Decimal:
        shift = float(h)
        # With light tails, a rare miss is a peak of unit width halfway between the two centres.
        peak = math.sqrt(accuracy.nats * min(float(df), shift * shift + accuracy.nats))
        rate = steepness * accuracy.nats / math.pi**2 + peak / math.pi / 2
        first, last = (
            round(rate * (math.asinh(t) + math.asinh(t + shift))) for t in (-reach, reach)
        )
        growth = (HALF / Decimal(rate)).exp()
        total = ZERO
        for index in range(first, last + 1):
            # asinh(t + h) and asinh(t) are u/2 ± d, where sinh(d) = h / (2 cosh(u/2)).
            exp_half_u = growth**index
            sinh_d = abs(h) / (exp_half_u + 1 / exp_half_u)
            exp_d = (sinh_d + (1 + sinh_d**2).sqrt()) ** (1 if h > 0 else -1)
            t, cosh_t = _sinh_cosh(exp_half_u / exp_d)
            shifted, cosh_shifted = _sinh_cosh(exp_half_u * exp_d)
            weight = student.density(t) / (1 / cosh_t + 1 / cosh_shifted)
            if weight > accuracy.negligible:
                total += weight * (1 - (1 - student.tail(shifted)) ** (k - 1))
        return total / Decimal(rate)

    return miss


def _sinh_cosh(exponential: Decimal) -> tuple[Decimal, Decimal]:
    inverse = 1 / exponential
    return (exponential - inverse) / 2, (exponential + inverse) / 2


class _Student:
    """Student's t distribution on a whole number of df."""

    def __init__(self, accuracy: Accuracy, df: int) -> None:
        self._df = df
        self._negligible = accuracy.negligible
        ratio = special("loggamma", HALF * (df + 1)) - special("loggamma", HALF * df)
        self._at_zero = ratio.exp() / special("gamma", HALF) / Decimal(df).sqrt()

    def density(self, t: Decimal) -> Decimal:
        base = self._df / (self._df + t * t)
        power = base ** ((self._df + 1) // 2)
        return self._at_zero * (power if self._df % 2 else power * base.sqrt())

    def tail(self, t: Decimal) -> Decimal:
        """Return P(T > t), by whichever incomplete beta series has its argument below 1/2."""
        if t < 0:
            return ONE - self.tail(-t)
        df, square, front = self._df, t * t, t * self.density(t)
        if square >= df:
            return self._series(front / df, df + 2, df / (df + square))
        if square > 1 and front < self._negligible:
            return ZERO
        return HALF - self._series(front, 3, square / (df + square))

    def _series(self, term: Decimal, bottom: int, x: Decimal) -> Decimal:
        """Return term · 2F1((df + 1)/2, 1; bottom/2; x) (DLMF 8.17.8)."""
        total, top = term, self._df + 1
        while term > self._negligible:
            term = term * x * top / bottom
            total += term
            top, bottom = top + 2, bottom + 2
        return total
