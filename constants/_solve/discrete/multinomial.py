"""Bechhofer, Elmaghraby and Morse's (1959) single-stage selection of the most probable cell.

In the least favourable configuration one cell is theta times as probable as each of the others.
The counts are independent Poisson variables conditioned on their sum n, so a probability is the
coefficient of x^n in a product of generating functions. Let a and b be the terms in x^y of a
wrong cell and of the best one, and A and B the sums of their earlier terms. A wrong cell wins with
count y in

    (k - 1) a ∫ (B + u b) (A + u a)^(k - 2) du,    0 < u < 1,

where the integral splits the ties. Averaging over roots of unity picks out the coefficient.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ..._core.errors import LimitError
from ..._core.types import Floats, Progress, Size
from .size_search import NEGLIGIBLE_CHANCE, alpha_of, require_at_most, smallest_size, unimodal

Complexes: TypeAlias = np.ndarray[Any, np.dtype[np.complexfloating[Any, Any]]]

MAX_K = 10_000
MAX_N = 100_000
MAX_THETA = 1_000_000

_SUBJECT = "multinomial selection"
_EXACT_N = 200  # about a second of integer arithmetic
_BLOCK = 4096  # complex numbers in one array: all the work then stays in the cache


def pcs(k: int, n: int, theta: Fraction) -> float:
    """Return P(correct selection) with n observations in the least favourable configuration."""
    _require_limits(k, theta)
    if n >= _sufficient_n(k, theta, NEGLIGIBLE_CHANCE):
        return 1.0
    require_at_most("n", n, MAX_N, _SUBJECT)
    return 1 - _miss(k, n, theta)


def smallest_n(
    k: int, theta: Fraction, confidence: Fraction, progress: Progress | None = None
) -> Size:
    """Return the smallest n whose P(correct selection) reaches `confidence`."""
    _require_limits(k, theta)
    size = smallest_size(
        lambda n: _miss(k, n, theta),
        lambda n: 1 - _exact_pcs(k, n, theta) if n <= _EXACT_N else None,
        k=k,
        confidence=confidence,
        most=math.ceil(min(_sufficient_n(k, theta, alpha_of(confidence)), MAX_N)),
        # Raising to the power k - 1 multiplies the rounding by about k.
        rounding=1e-12 + k * 2e-15,
        progress=progress,
    )
    if size is None:
        raise LimitError(
            f"k = {k} with theta = {float(theta):.16g} needs more than {MAX_N:,} observations, the "
            f"limit for {_SUBJECT}; a larger theta, a lower confidence or fewer cells would fit"
        )
    return size


def _require_limits(k: int, theta: Fraction) -> None:
    require_at_most("k", k, MAX_K, _SUBJECT)
    require_at_most("theta", theta, MAX_THETA, _SUBJECT)


def root_minus_one(theta: Fraction) -> float:
    """Return sqrt(theta) - 1 without cancellation."""
    return float(theta - 1) / (math.sqrt(theta) + 1)


def _sufficient_n(k: int, theta: Fraction, alpha: float) -> float:
    """Return an n that is surely enough, by Chernoff's bound on each wrong cell."""
    rate = -math.log1p(-(root_minus_one(theta) ** 2) / float(theta + k - 1))
    return math.log((k - 1) / alpha) / rate


def _miss(k: int, n: int, theta: Fraction) -> float:
    """Return 1 - P(CS), with small relative error however small it is."""
    counts, wrong, best = _cell_weights(k, n, theta)
    roots = roots_of_unity(n)
    period = len(roots)
    frequencies = np.arange(period // 2 + 1)
    spectrum = []
    for block in np.array_split(frequencies, 1 + frequencies.size * counts.size // _BLOCK):
        powers = roots[np.outer(block, counts) % period]
        a, b = wrong * powers, best * powers
        through = np.cumsum(a, axis=1)
        plain, weighted = _power_sums(through - a, through, k - 1)
        spectrum.append((a * ((np.cumsum(b, axis=1) - b) * plain + b * weighted / k)).sum(axis=1))
    terms = (np.concatenate(spectrum) * roots[-n * frequencies % period]).real
    return float(2 * terms.sum() - terms[0]) / period


def roots_of_unity(n: int) -> Complexes:
    """Return an odd number of them: enough to pick out the coefficient of x^n, if it is typical."""
    # Coefficients a period away from n are mixed in, and lie nine standard deviations out.
    # That is exp(-40) of the peak; the 20 covers small n, where the tails are not yet normal.
    period = 2 * int(4.5 * math.sqrt(n) + 20) + 1
    return np.asarray(np.exp(2j * np.pi * np.fft.fftfreq(period)))


def _cell_weights(k: int, n: int, theta: Fraction) -> tuple[np.ndarray[Any, Any], Floats, Floats]:
    """Return the counts that matter and their weights in a wrong cell and in the best one.

    Any Poisson mean gives the same answer. This one makes n the typical total when a wrong cell
    draws level with the best, so the coefficient sought is among the largest and keeps its digits.
    The best cell's weights include the division by the chance that the total is n.
    """
    root = math.sqrt(theta)
    tilt = 2 * root_minus_one(theta) / k
    mean = n / (k * (1 + tilt))
    counts, wrong = poisson(mean, root * mean)
    totals, chances = poisson(n, n)
    possible = counts <= n
    counts, wrong = counts[possible], wrong[possible]
    log_scale = n * (math.log1p(tilt) - tilt / (1 + tilt) - math.log1p((theta - 1) / k))
    # With more than half of the observations the best cell cannot lose.
    log_ratio = np.where(2 * counts <= n, counts * math.log1p(theta - 1) + log_scale, -np.inf)
    return counts, wrong, wrong * np.exp(log_ratio) / chances[n - totals[0]]


def poisson(mean: float, upper_mean: float) -> tuple[np.ndarray[Any, Any], Floats]:
    """Return counts from far below `mean` to far above `upper_mean`, and their probabilities."""
    # Nine deviations below leave exp(-40). The upper tail is longer, most of all for a small mean.
    first = max(int(mean - 9 * math.sqrt(mean)), 0)
    counts = np.arange(first, int(upper_mean + 10 * math.sqrt(upper_mean) + 25))
    return counts, unimodal(np.full(counts.size - 1, float(mean)), counts[1:].astype(float))


def _power_sums(low: Complexes, high: Complexes, m: int) -> tuple[Complexes, Complexes]:
    """Return the sums over i < m of t_i and of (i + 1) t_i, for t_i = high^i low^(m - 1 - i).

    Their closed forms cancel when `high` is close to `low`, so they are built by doubling m.
    """
    plain = weighted = np.ones_like(low)
    low_power, high_power, done = low, high, 1
    for bit in f"{m:b}"[1:]:
        both = low_power + high_power
        plain, weighted = plain * both, weighted * both + done * plain * high_power
        low_power, high_power, done = low_power**2, high_power**2, 2 * done
        if bit == "1":
            plain, weighted = plain * low + high_power, weighted * low + (done + 1) * high_power
            low_power, high_power, done = low_power * low, high_power * high, done + 1
    return plain, weighted


def _exact_pcs(k: int, n: int, theta: Fraction) -> Fraction:
    """Return P(CS) as the sum of theta^(largest count) / (k (theta + k - 1)^n) over sequences."""
    choose = [[math.comb(m, j) for j in range(m + 1)] for m in range(n + 1)]
    total, fewer = Fraction(0), 0
    for top in range(-(-n // k), n + 1):
        # Sequences of each length with no count above `top`, by the power rule for series.
        within = [k**m for m in range(top + 1)]
        for m in range(top + 1, n + 1):
            terms = ((j * (k + 1) - m) * choose[m][j] * within[m - j] for j in range(1, top + 1))
            within.append(sum(terms) // m)
        total += theta**top * (within[n] - fewer)
        fewer = within[n]
    return total / (k * (theta + k - 1) ** n)
