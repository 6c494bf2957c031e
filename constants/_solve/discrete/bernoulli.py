"""Sobel and Huyett's (1957) single-stage selection of the best of k Bernoulli systems.

The best system succeeds with probability p and the others with q = p - delta. With b the
binomial probabilities for p, and g and G the probabilities and distribution function for q,

    P(CS) = sum over y of b(y) (G(y)^k - G(y - 1)^k) / (k g(y)),

ties being split at random. The guarantee has to hold at the worst p, unless p is known.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betainc

from ..._core.errors import LimitError
from ..._core.types import Size
from .size_search import NEGLIGIBLE_CHANCE, alpha_of, require_at_most, smallest_size, unimodal

MAX_K = 1_000_000
MAX_N = 10_000_000

_SUBJECT = "Bernoulli selection"
# The relative error allowed to `_miss`. A closer call goes to rational arithmetic.
_ROUNDING = 1e-12
_EXACT_WORK = 2e7  # n times the bits of a term: about a second of rational arithmetic

# Trial positions of p between delta and 1. With many systems the miss can peak more than once.
# They are even in arcsin sqrt(position), in which a binomial's spread is about constant.
_POSITIONS = np.sin(np.linspace(0, np.pi / 2, 25)) ** 2


def pcs(k: int, n: int, delta: Fraction) -> float:
    """Return P(correct selection) with n observations of each system, at the worst p."""
    require_at_most("k", k, MAX_K, _SUBJECT)
    if n >= _sufficient_n(k, delta, NEGLIGIBLE_CHANCE):
        return 1.0
    require_at_most("n", n, MAX_N, _SUBJECT)
    return 1 - _worst(k, n, delta)[0]


def smallest_n(k: int, delta: Fraction, confidence: Fraction, p: Fraction | None = None) -> Size:
    """Return the smallest n whose P(correct selection) reaches `confidence` at p, or at every p."""
    require_at_most("k", k, MAX_K, _SUBJECT)
    alpha = alpha_of(confidence)
    most = min(math.ceil(_sufficient_n(k, delta, alpha)), MAX_N)
    worst = cache(lambda n: _worst(k, n, delta))
    position = 0.5 if p is None else (p - delta) / (1 - delta)

    def miss(n: int) -> float:
        return worst(n)[0] if p is None else _miss(k, n, delta, position)

    def exact_miss(n: int) -> Fraction | None:
        if p is None:
            return _exact_worst(k, n, delta, worst(n)[1])
        return _exact_miss(k, n, delta, [p - delta])

    hopeless = most == MAX_N and _miss(k, most, delta, position) > alpha * (1 + _ROUNDING)
    size = None
    if not hopeless:
        size = smallest_size(
            miss,
            exact_miss,
            k=k,
            confidence=confidence,
            most=most,
            rounding=_ROUNDING,
        )
    if size is None:
        fits = math.sqrt(math.log((k - 1) / alpha) / MAX_N)
        # The 1.05 makes up for rounding to two digits, which can take off nearly 5%.
        raise LimitError(
            f"delta = {float(delta):g} needs more than {MAX_N:,} observations of each system, "
            f"the limit for {_SUBJECT}; at this k and level any delta from {1.05 * fits:.2g} fits"
        )
    return size


def _sufficient_n(k: int, delta: Fraction, alpha: float) -> Fraction:
    """Return an n that is surely enough: by Hoeffding, miss <= (k - 1) exp(-n delta²)."""
    return Fraction(math.log((k - 1) / alpha)) / delta**2


def _worst(k: int, n: int, delta: Fraction) -> tuple[float, float]:
    """Return the largest chance of a miss, and the position of p where it occurs."""
    misses = np.array([_miss(k, n, delta, position) for position in _POSITIONS])
    fenced = np.pad(misses, 1)
    peaks = np.flatnonzero((misses > fenced[:-2]) & (misses >= fenced[2:]))
    candidates = [(float(misses.max()), float(_POSITIONS[misses.argmax()]))]
    for peak in peaks:
        around = _POSITIONS[max(peak - 1, 0) : peak + 2]
        top = minimize_scalar(
            lambda position: -_miss(k, n, delta, position),
            bounds=(around[0], around[-1]),
            method="bounded",
            # The miss is flat at its peak, so this leaves an error of about its square.
            options={"xatol": 1e-8},
        )
        candidates.append((-float(top.fun), float(top.x)))
    return max(candidates)


def _miss(k: int, n: int, delta: Fraction, position: float | Fraction) -> float:
    """Return 1 - P(CS) at q = position (1 - delta), as a sum of positive terms."""
    gap, room = float(delta), float(1 - delta)
    q, not_p = float(position) * room, float(1 - position) * room
    reach = 5 * math.sqrt(n)  # a count strays further with probability below exp(-50)
    y = np.arange(max(int(n * q - reach), 0), min(int(n * (q + gap) + reach), n), dtype=float)
    best = unimodal((n - y) * (q + gap), (y + 1) * not_p)
    other = unimodal((n - y) * q, (y + 1) * (not_p + gap))

    # The best is caught if a rival has at least its count, and then may still win the draw.
    at_least = np.minimum(np.cumsum(other[::-1])[::-1], 1.0)
    with np.errstate(divide="ignore"):
        log_below = np.log1p(-at_least)
    log_at_most = np.append(log_below[1:], 0.0)
    caught = -np.expm1((k - 1) * log_below)
    # The floors avoid 0 / 0 where the weights underflow.
    level = np.maximum(other, 1e-300) / np.maximum(np.cumsum(other), 1e-300)
    wins_draw = np.exp((k - 1) * log_at_most) * betainc(2, k - 1, level) / (k * level)
    return float(best @ (caught - wins_draw))


def _exact_worst(k: int, n: int, delta: Fraction, position: float) -> Fraction | None:
    """Return the worst miss in rational arithmetic, or None if that would take too long.

    An exact tie needs a simple worst position, such as 1/2, which floats only come close to.
    """
    # The small denominator finds such a position, and the large one stays near any other.
    rivals = [Fraction(position).limit_denominator(d) * (1 - delta) for d in (10**3, 10**9)]
    return _exact_miss(k, n, delta, rivals)


def _exact_miss(k: int, n: int, delta: Fraction, rivals: list[Fraction]) -> Fraction | None:
    """Return the largest miss at these values of q, or None if that would take too long."""
    bits = k * n * (rivals[-1].denominator * delta.denominator).bit_length()
    # The second limit is for small n, where the size of one term decides the time.
    if n * bits > _EXACT_WORK or bits > 2e5:
        return None
    return max(1 - _exact_pcs(k, n, q + delta, q) for q in rivals)


def _exact_pcs(k: int, n: int, p: Fraction, q: Fraction) -> Fraction:
    scale = math.lcm(p.denominator, q.denominator)
    total = below = 0
    for y in range(n + 1):
        best, other = (
            math.comb(n, y) * int(r * scale) ** y * int((1 - r) * scale) ** (n - y) for r in (p, q)
        )
        total += best * (
            ((below + other) ** k - below**k) // other if other else k * below ** (k - 1)
        )
        below += other
    return Fraction(total, k * scale ** (n * k))
