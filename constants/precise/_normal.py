"""Miss probabilities of the range and of the largest of correlated normal variables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache

from ._accuracy import ONE, ZERO, Accuracy, to_decimal
from ._studentize import Miss


def normal_range(accuracy: Accuracy, k: int) -> Miss:
    """Return P(the range of k standard normals exceeds w).

    Given that the largest is z, each other one is below z - w with chance Φ(z - w)/Φ(z).
    """
    tail, radius = accuracy.normal_tail, accuracy.radius
    rate, root_two = _rate(accuracy.nats, [(1.0, k - 1)]), Decimal(2).sqrt()

    @cache
    def largest(index: int) -> tuple[Decimal, Decimal, Decimal]:
        z = index / rate
        below = tail(-z)
        return z, below, k * accuracy.normal_density(z) * below ** (k - 1) / rate

    def miss(w: Decimal) -> Decimal:
        # No interval of length w holds more than the central one.
        if w <= 0 or (1 - 2 * tail(w / 2)) ** (k - 1) < accuracy.negligible:
            return ONE
        if not tail(w / root_two):
            return ZERO
        # A wide range most likely runs from -w/2 to w/2.
        low, high = (w - root_two * radius) / 2, (w * w / 2 + radius**2).sqrt()
        total = ZERO
        for index in range(math.floor(low * rate), math.ceil(high * rate) + 1):
            z, below, weight = largest(index)
            if weight > accuracy.negligible:
                total += weight * (1 - (1 - tail(w - z) / below) ** (k - 1))
        return total

    return miss


def normal_maximum(accuracy: Accuracy, shares: Mapping[Fraction, int], sides: int) -> Miss:
    """Return P(some X_i exceeds w), or some |X_i| for two sides.

    X_i = λ_i Z + σ_i Z_i with λ_i² + σ_i² = 1, and `shares` counts the coordinates that have
    each λ². Either the coordinate of largest λ misses, or it holds and another misses. Only the
    second case is integrated over Z; its integrand stays one narrow peak as λ tends to 1.
    """
    tail, radius = accuracy.normal_tail, accuracy.radius
    ordered = sorted(shares.items(), reverse=True)
    groups = [(to_decimal(s).sqrt(), to_decimal(1 - s).sqrt(), count) for s, count in ordered]
    rate = _rate(accuracy.nats, [(math.sqrt(s / (1 - s)), count) for s, count in ordered])
    lead_load, lead_sd, lead_count = groups[0]

    @cache
    def common(index: int) -> tuple[Decimal, Decimal]:
        z = index / rate
        # With two sides the integrand is even, and each z > 0 stands for -z too.
        return z, accuracy.normal_density(z) / rate * (sides if index else 1)

    def holds(w: Decimal, mean: Decimal, sd: Decimal) -> Decimal:
        below = ONE - tail((w - mean) / sd)
        return below if sides == 1 else below - tail((w + mean) / sd)

    def miss(w: Decimal) -> Decimal:
        if sides == 2 and w <= 0:
            return ONE
        total = sides * tail(w)
        if not lead_load:
            return 1 - (1 - total) ** lead_count
        if not total or sum(shares.values()) == 1:
            return total
        # Given X_i = x, Z is within σ_i radii of λ_i x; and a miss has x between w and `far`.
        far = (max(w, ZERO) ** 2 + radius**2).sqrt()
        low = max(min(load * w - sd * radius for load, sd, _ in groups), -radius * (2 - sides))
        high = max(load * far + sd * radius for load, sd, _ in groups)
        high = min(high, (w + lead_sd * radius) / lead_load)
        for index in range(math.floor(low * rate), math.ceil(high * rate) + 1):
            z, weight = common(index)
            all_hold = lead_holds = holds(w, lead_load * z, lead_sd)
            all_hold **= lead_count
            for load, sd, count in groups[1:]:
                all_hold *= holds(w, load * z, sd) ** count
            total += weight * (lead_holds - all_hold)
        return total

    return miss


def _rate(nats: float, slopes: list[tuple[float, int]]) -> Decimal:
    """Return the nodes per unit of z for φ(z) times `count` factors Φ(a + slope·z) of each slope.

    Off the real axis, few factors grow like one normal density. Many act like a Gumbel
    distribution of scale 1/sqrt(2 log count), which is bounded within π/2 scales of the axis.
    """
    normal = math.sqrt(nats / 2) / math.pi
    few = normal * math.sqrt(1 + sum(count * slope**2 for slope, count in slopes))
    steepest = max(slopes)[0] * math.sqrt(2 * math.log(1 + sum(count for _, count in slopes)))
    return Decimal(1.05 * min(few, normal + steepest * nats / math.pi**2))
