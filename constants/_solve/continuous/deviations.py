"""Deviations from a weighted mean: the analysis of means, and any common negative correlation.

Take independent standard normals Y_i and Y_0, given that Σ a_i Y_i + τ Y_0 = 0, with
Σ a_i² + τ² = 1. Then Y_i has variance 1 - a_i², and is within w deviations if it is within
b_i = w sqrt(1 - a_i²). The condition is one Fourier integral:

P(all within) = ∫ exp(-τ² t² / 2) ∏ ψ_i(a_i t) dt / sqrt(2π),  ψ_i(s) = E[exp(i s Y); Y within b_i].

Each ψ_i is g - e_i, with g(s) = exp(-s² / 2) and e_i the part beyond the limit, from Faddeeva's
function. The terms of the product with no e give 1, and those with one give Bonferroni's bound. So
a small tail is that bound minus the integral of the rest, and nothing cancels.

The integrand oscillates and decays only like t^-k. Where that is too slow, the path leaves the real
line, and each of its waves decays exponentially.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import erf, erfcx, ndtr, roots_legendre, wofz

from ..._core.level import exact
from ..._core.types import Floats
from ..._numerics.normal import BULK, DEEP, density, extreme
from ..._numerics.quadrature import NEGLIGIBLE_SHARE
from ..distributions.fitted_cdf import LAST_DEVIATE, Fitted, FittedCdf

Numbers: TypeAlias = np.ndarray[Any, Any]  # real or complex

# First edges for a fit. Tuned so that few panels need halving.
_EDGES = (0.0, 1.0, 2.5, 4.5, 8.0, 16.0, LAST_DEVIATE)
# Up to this Bonferroni bound the tail is integrated, and past it the other side.
_SMALL_TAIL = 0.5
# With more waves than this there are at least nine groups, and the decay is fast enough as it is.
_MOST_WAVES = 256
# A τ² this small is the rounding of -1 / (dim - 1), for which it is 0.
_SINGULAR = 4e-15
# Gauss's rule on (0, 1), and the radians of a wave that it integrates to rounding.
_NODES, _WEIGHTS = (np.array(roots_legendre(32)) + np.array([[1], [0]])) / 2
_RADIANS = 50.0
_HALF_RULE = [each[8:] for each in roots_legendre(16)]  # for an even function on (-1, 1)
_ROOT_2, _ROOT_2PI = math.sqrt(2), math.sqrt(2 * math.pi)


class Group(NamedTuple):
    """`copies` coordinates with weight a. Their `spread` sqrt(1 - a²) is given apart."""

    weight: float
    spread: float
    copies: int


class Deviations(Fitted):
    """The largest standardized deviation over S, for one side, or the largest in size, for two."""

    def __init__(self, groups: tuple[Group, ...], slack: float, df: float, sides: int) -> None:
        """`slack` is τ. One side needs a single group."""
        self.df, self.cdf = df, _fit_cdf(groups, slack, sides)
        self.positive = sides == 2 or not slack
        self.count = sides * sum(group.copies for group in groups)
        self.sharpness = extreme(self.count) ** 2  # as for independent normals
        if slack:  # the deviation of the mean of the coordinates, which is the finest detail
            self.smooth_below = 0.2 * slack / math.sqrt(self.count)


def from_mean(sizes: Iterable[float], copies: Iterable[int], df: float) -> Deviations:
    """Return the distribution of the analysis of means, for so many groups of each size."""
    # In rationals, so that the rest beside one large group keeps its digits.
    pairs = list(zip(map(Fraction, sizes), copies, strict=True))
    total = sum(size * count for size, count in pairs)
    groups = (Group(math.sqrt(n / total), math.sqrt((total - n) / total), c) for n, c in pairs)
    return Deviations(tuple(groups), 0.0, df, 2)


def negatively_correlated(dim: int, df: float, rho: float, sides: int) -> Deviations:
    """Return the distribution for a common correlation in [-1 / (dim - 1), 0), with dim over 2."""
    least_eigenvalue = float(1 + (dim - 1) * exact(rho))
    slack = math.sqrt(least_eigenvalue / (1 - rho)) if least_eigenvalue > _SINGULAR else 0.0
    group = Group(math.sqrt(-rho / (1 - rho)), math.sqrt(1 / (1 - rho)), dim)
    return Deviations((group,), slack, df, sides)


@functools.lru_cache(256)
def _fit_cdf(groups: tuple[Group, ...], slack: float, sides: int) -> FittedCdf:
    dim = sum(group.copies for group in groups)
    if dim == 2:  # the two deviations mirror each other
        return FittedCdf(lambda w: (2 * ndtr(-w), erf(w / _ROOT_2)), _EDGES, 1)
    integral = _two_sided if sides == 2 else _one_sided

    def both_sides(w: Floats) -> tuple[Floats, Floats]:
        above, below = sides * dim * ndtr(-w), np.empty_like(w)
        if (small := above < _SMALL_TAIL).any():
            above[small] -= integral(groups, slack, w[small, None], True)
            below[small] = 1 - above[small]
        if (large := ~small).any():
            below[large] = integral(groups, slack, w[large, None], False)
            above[large] = 1 - below[large]
        return above, below

    if sides == 1 and slack:  # the largest is at least the mean, whose deviation this is
        return FittedCdf(both_sides, (-DEEP * slack / groups[0].spread / math.sqrt(dim), *_EDGES))
    return FittedCdf(both_sides, _EDGES, dim if slack else dim - 1)


def _beyond(s: Numbers, b: Floats) -> Numbers:
    """Return E[exp(i s Y); Y > b] without its wave exp(i s b)."""
    return np.exp(-b * b / 2) / 2 * wofz((s + 1j * b) / _ROOT_2)  # type: ignore[no-any-return]


def _overlap(factors: Iterable[tuple[Numbers, Numbers, int]]) -> Numbers:
    """Return the terms of ∏ (g + e)^copies that hold e at least twice, by squaring."""

    def times(x: tuple[Any, ...], y: tuple[Any, ...]) -> tuple[Any, ...]:
        # The terms that hold e never, once, and more often.
        more = x[2] * (y[0] + y[1] + y[2]) + x[1] * (y[1] + y[2]) + x[0] * y[2]
        return x[0] * y[0], x[0] * y[1] + x[1] * y[0], more

    powers = []
    for g, e, copies in factors:
        power = factor = g, e, 0.0
        for digit in f"{copies:b}"[1:]:
            power = times(power, power)
            power = times(power, factor) if digit == "1" else power
        powers.append(power)
    return np.asarray(functools.reduce(times, powers)[2])


def _two_sided(groups: tuple[Group, ...], slack: float, w: Floats, upper: bool) -> Floats:
    """Return what Bonferroni's bound counts twice if `upper`, else P(all within), for a column."""
    # The highest frequency that matters is where the density of the sum has become negligible.
    if upper:
        frequency = np.hypot(w, DEEP)
    else:
        ends = sum(a * spread * copies for a, spread, copies in groups) * w
        # Within ±b, a normal has at most a uniform's variance.
        variance = sum(c * a * a * np.minimum((spread * w) ** 2 / 3, 1) for a, spread, c in groups)
        frequency = np.minimum(ends + DEEP * slack, DEEP * np.sqrt(variance + slack**2))

    def on_the_line(t: Floats) -> Floats:
        if upper:
            parts = ((a * t, spread * w, copies) for a, spread, copies in groups)
            product = _overlap((np.exp(-s * s / 2), -_outside(s, b), c) for s, b, c in parts)
        else:
            product = np.prod([_inside(a * t, spread * w) ** c for a, spread, c in groups], axis=0)
        return product * np.exp(-((slack * t) ** 2) / 2) * 2 / _ROOT_2PI

    # From here on every g is negligible, and each ψ has turned enough for its waves not to cancel.
    turn = np.max([np.maximum(BULK, 3 / (spread * w)) / a for a, spread, _ in groups], axis=0)
    steps = (_cutoff(groups, slack, w, upper) * frequency).max() / (2 * math.pi)
    pieces = math.ceil((turn * frequency).max() / _RADIANS)
    # The path off the line costs about as much as 300 nodes on it.
    if steps < pieces * len(_NODES) + 300 or math.prod(g.copies + 1 for g in groups) > _MOST_WAVES:
        step = 2 * math.pi / frequency  # the midpoint rule is exact up to that frequency
        return (step * on_the_line(step * np.arange(0.5, steps + 1))).sum(axis=1)  # type: ignore[no-any-return]
    t = turn / pieces * (np.arange(pieces)[:, None] + _NODES).ravel()
    near: Floats = turn / pieces * on_the_line(t) @ np.tile(_WEIGHTS, pieces)
    return near + _contour_integral(groups, slack, w, turn)


def _outside(s: Floats, b: Floats) -> Floats:
    one_side: Numbers = np.exp(1j * s * b) * _beyond(s, b)
    return 2 * one_side.real


def _inside(s: Floats, b: Floats) -> Floats:
    """Return ψ. Over a narrow interval g - e would cancel, so there it is integrated directly."""
    inside: Floats = np.exp(-s * s / 2) - _outside(s, b)
    # Past BULK, g is negligible. Short of it, the eight nodes on each side see under a wave.
    if (narrow := (b < 0.25) & (s < BULK)).any():
        nodes, weights = _HALF_RULE
        limits = np.broadcast_to(b, s.shape)[narrow]
        y = limits[:, None] * nodes
        inside[narrow] = 2 * limits * (density(y) * np.cos(s[narrow][:, None] * y) @ weights)
    return inside


def _cutoff(groups: tuple[Group, ...], slack: float, w: Floats, upper: bool) -> Floats:
    """Return the t past which a bound on the integrand holds a negligible share."""
    growth = 1.2
    t = growth ** np.arange(200.0)  # to 1e16, where even t^-3 has nothing left
    bounds = []
    for a, spread, copies in groups:
        s, b = a * t, spread * w
        # In the upper half plane, Faddeeva's function is within 1.4 times its asymptote.
        outside = 2 * np.minimum(ndtr(-b), 1.4 * density(b) / np.hypot(s, b))
        bounds.append((np.exp(-s * s / 2), outside, copies, erf(b / _ROOT_2)))
    if upper:
        share = _overlap(each[:3] for each in bounds) / ndtr(-w)
    else:  # the probability is at least ∏ ψ(0)
        share = math.prod(np.minimum((g + e) / most, 1) ** c for g, e, c, most in bounds)
    pieces = share * np.exp(-((slack * t) ** 2) / 2) * (growth - 1) * t
    rest = pieces[:, ::-1].cumsum(axis=1)
    return t[(rest[:, 1:] > 10 * NEGLIGIBLE_SHARE).sum(axis=1), None]


def _contour_integral(groups: tuple[Group, ...], slack: float, w: Floats, turn: Floats) -> Floats:
    """Return the integral over |t| > turn, where each ψ is a wave to the right and one to the left.

    The waves of the product come in conjugate pairs. The one of positive frequency goes up a ray.
    """
    # Midway in the sector where the integrand decays, which exp(-τ² t² / 2) halves. The trapezoid
    # rule in log r then errs by exp(-2π angle / step) = 4e-15 of a small part of the whole.
    angle = math.pi / (8 if slack else 4)
    step, dim = 0.19 * angle, sum(group.copies for group in groups)
    # The distance along the ray runs from 1e-18 to where t^(1 - dim) has fallen by 1e-15.
    v = np.arange(-3.6, 3 + 35 / (dim - 1), step)
    distance = np.exp(v - np.exp(-v) - 3 + 1j * angle)
    t, weights = turn * (1 + distance), turn * distance * (1 + np.exp(-v)) * step
    choices = []
    for a, spread, copies in groups:
        b = spread * w
        right, left = -_beyond(a * t, b), -_beyond(-a * t, b)
        choices.append([
            (a * spread * (2 * n - copies), math.comb(copies, n) * right**n * left ** (copies - n))
            for n in range(copies + 1)
        ])  # fmt: skip
    total = np.zeros_like(t)
    for choice in itertools.product(*choices):
        # Exact, so that of each pair just one is taken. A frequency of 0 is its own conjugate.
        if (frequency := math.fsum(rate for rate, _ in choice)) >= 0:
            wave = np.exp(1j * frequency * w * t) if frequency else 0.5
            total += wave * math.prod(amplitude for _, amplitude in choice)
    total *= weights * np.exp(-((slack * t) ** 2) / 2)
    return 4 / _ROOT_2PI * total.real.sum(axis=1)  # type: ignore[no-any-return]


def _one_sided(groups: tuple[Group, ...], slack: float, w: Floats, upper: bool) -> Floats:
    """Return the same as `_two_sided`, along a hyperbola through the integrand's saddle point."""
    ((a, spread, dim),) = groups
    b = spread * w
    tilt, width = (0.0, 1.0) if upper else _saddle(a, dim, slack, b)
    # The asymptotes rise at π/8, midway in the sector of decay: an error of exp(-π² / 4 step),
    # times the growth of a normal density off the line. By v = 9 even three coordinates have faded.
    step = 0.05
    v = np.arange(step / 2, 9, step) + 1j * math.pi / 8
    t = 2 * width * (np.sinh(v) - 1j * math.sin(math.pi / 8)) - 1j * tilt
    s, slope = a * t, 2 * width * np.cosh(v)
    # Faddeeva's function is tame above the real line, so take ψ from the side that stays there.
    side = np.where(s.imag + b > 0, 1, -1)
    log_part = np.log(wofz(side * (s + 1j * b) / _ROOT_2) / 2) - b * b / 2 + 1j * s * b
    if upper:
        g, part = np.exp(-s * s / 2), np.exp(log_part)
        product = _overlap([(g, np.where(side > 0, -part, part - g), dim)])
        values = product * np.exp(-((slack * t) ** 2) / 2)
    else:
        # Logarithms throughout, since a steep tilt takes each factor out of range.
        larger = np.maximum((-s * s / 2).real, log_part.real)
        difference = np.exp(-s * s / 2 - larger) - np.exp(log_part - larger)
        with np.errstate(divide="ignore"):
            log_inside = np.where(side > 0, larger + np.log(difference), log_part)
        values = np.exp(dim * log_inside - (slack * t) ** 2 / 2)
    return 2 * step / _ROOT_2PI * (values * slope).real.sum(axis=1)  # type: ignore[no-any-return]


def _saddle(a: float, dim: int, slack: float, b: Floats) -> tuple[Floats, Floats]:
    """Return the tilt that brings the mean of the sum to 0, and 1 / the deviation of that sum."""

    def mean(tilt: Floats) -> Floats:
        excess = a * tilt - b
        # How far below b a normal of mean b + excess lies, given that it does. Far out the direct
        # form cancels, and two terms of the continued fraction place the saddle well enough.
        direct = math.sqrt(2 / math.pi) / erfcx(excess / _ROOT_2) - excess
        far = np.maximum(excess, 1e3)
        return dim * a * (b - np.where(excess < 1e3, direct, 1 / (far + 2 / far))) + slack**2 * tilt

    log_tilt = np.zeros_like(b)
    for stride in 32 / 2.0 ** np.arange(22):  # bisection, to 2e-5
        log_tilt -= stride * np.sign(mean(np.exp(log_tilt)))
    tilt = np.exp(log_tilt)
    nudge = 0.01 * (1 + tilt)
    return tilt, np.sqrt(nudge / (mean(tilt + nudge) - mean(tilt)))
