"""The constants of Dunnett and Tamhane's (1992) step-up test, each from those before it:

P(T_(1) < c_1, ..., T_(n) < c_n) = 1 - α,  for the ordered values of n equicorrelated T or |T|.

Given the common normal and S they are independent, each below c_j with probability p_j. Let A_j be
the probability that j of them meet c_1 ... c_j. A failure has a first place, so

1 - A_n = Σ C(n, j) A_j (1 - p_(j+1))^(n-j),  over j from 0 to n - 1,

and only the last term holds c_n. Taking A_j from this too magnifies rounding by up to (2 - p_1)^j.
At the nodes where that matters, it comes from Noé's (1972) recursion on the number of values below
each c_j, which is slower but has only positive terms.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from .._core.errors import ConvergenceError, DomainError, LimitError
from .._core.level import exact
from .._core.progress import pulsing
from .._core.types import Estimate, Floats
from .chi import Smoothness, chi
from .normal import BULK, density, extreme
from .quadrature import (
    NEGLIGIBLE_SHARE,
    SETTLED_GAP,
    even_trapezoid,
    relative_error,
    trapezoid,
)
from .student import student_quantile

# The mesh grows with log(1 / α), and the test has no use for a level past the median.
MIN_ALPHA, MAX_ALPHA = 1e-30, 0.5

# Each halving doubles the memory, and the first mesh nearly always settles.
_MAX_HALVINGS = 2
# Nodes taken through a step of the recursion at once, so that they stay in the cache.
_BLOCK = 512
# Newton's method takes up to five.
_MAX_STEPS = 50
# The relative rounding of a probability, with room for the errors of earlier constants.
_ROUNDING = 4e-15


class _Precision(NamedTuple):
    """The share of α that may be neglected, and the gap at which two rules agree.

    Steps in S and in the normal are doubled `widening` times. The gap in S is raised to `power`.
    """

    negligible: float
    gap: float
    widening: tuple[float, float] = (0, 0)
    power: int = 1


class _Mesh(NamedTuple):
    """Nodes in the common normal and in S, at which a coordinate is below c if E < c scale - shift.

    The weights are in three rows: fine, coarse in S, and coarse in the normal. `certain` has the
    weights of the nodes left out because the first comparison fails there for sure.
    """

    scale: Floats
    shift: Floats
    weights: Floats
    certain: Floats
    sides: int
    precision: _Precision

    def beyond(self, c: float) -> Floats:
        """Return 1 - p at each node."""
        limit = c * self.scale
        above = ndtr(self.shift - limit)
        return above if self.sides == 1 else above + ndtr(-self.shift - limit)

    def slope(self, c: float) -> Floats:
        """Return the derivative of p."""
        limit = c * self.scale
        other = 0.0 if self.sides == 1 else density(limit + self.shift)
        return self.scale * (density(limit - self.shift) + other)


class _MeshTooCoarseError(Exception):
    """The mesh is too coarse. The arguments say whether in S, and whether in the normal."""


def step_up_constants(
    dim: int, df: float, rho: float, sides: int, alpha: float, tolerance: float
) -> list[Estimate]:
    """Return c_1 to c_dim. From a tolerance of 1e-8, a much smaller mesh serves."""
    if not MIN_ALPHA <= alpha <= MAX_ALPHA:
        raise LimitError(
            f"the step-up constants are limited to alpha from {MIN_ALPHA:g} to {MAX_ALPHA:g}; "
            f"got {alpha!r}"
        )
    precision = _Precision(NEGLIGIBLE_SHARE, SETTLED_GAP)
    if tolerance >= 1e-8:
        # At many df the error in S is that on a normal peak, whose digits go as 1 / step².
        precision = _Precision(1e-10, 3e-6, (0.8, 1.3), 2 if df > 20 else 1)
    # Student's point, and a ceiling with room to spare over Bonferroni's.
    first, ceiling = student_quantile(alpha / sides / np.array([1, 4 * dim]), df).tolist()
    outer = inner = 0
    while max(outer, inner) <= _MAX_HALVINGS:
        mesh = _mesh(dim, df, rho, sides, alpha, (first, ceiling), (outer, inner), precision)
        try:
            return _solve_steps(mesh, dim, alpha, (first, ceiling), tolerance)
        except _MeshTooCoarseError as coarse:
            outer, inner = outer + coarse.args[0], inner + coarse.args[1]
    raise ConvergenceError("the integrals of the step-up constants did not settle")


def _mesh(
    dim: int,
    df: float,
    rho: float,
    sides: int,
    alpha: float,
    span: tuple[float, float],
    halvings: tuple[int, int],
    precision: _Precision,
) -> _Mesh:
    """Return nodes for every constant in the span, with the steps of `equicorrelated`."""
    (first, ceiling), edge = span, extreme(sides * dim)
    loading, residual = math.sqrt(rho), math.sqrt(1 - exact(rho))
    steepness = loading / residual
    sharpness = edge**2 / (1 + 2 * min(steepness, 1))
    smoothness = Smoothness(min(0.2 * residual / ceiling, 1.0), math.inf, sharpness)
    scales = chi(df, alpha, smoothness, halvings[0] - precision.widening[0], 1.0)
    far = math.sqrt(BULK**2 - 2 * math.log(alpha))
    step = (
        1
        / math.hypot(2.1, math.hypot(2.2, 3.8 * edge) * steepness)
        / 2 ** (halvings[1] - precision.widening[1])
    )
    z, z_weights = np.zeros(1), np.ones((2, 1))
    if rho:
        z, z_weights = (trapezoid if sides == 1 else even_trapezoid)(-BULK, far, step)
        z_weights = z_weights * density(z)
    weights = scales.weights(1.0)[[0, 1, 0], :, None] * z_weights[[0, 0, 1], None]
    scale, shift = np.meshgrid(scales.rule.nodes / residual, z * steepness, indexing="ij")
    whole = _Mesh(
        scale.ravel(), shift.ravel(), weights.reshape(3, -1), np.zeros(3), sides, precision
    )
    # A thousandth of the share for each node, since many lie along the edge of what is kept.
    least, fails = precision.negligible * alpha / 1000 / dim, whole.beyond(first)
    certain = whole.weights[0] * ndtr(ceiling * whole.scale - whole.shift) < least
    kept = np.flatnonzero(~certain & (whole.weights[0] * fails > least))
    return whole._replace(
        scale=whole.scale[kept],
        shift=whole.shift[kept],
        weights=whole.weights.take(kept, axis=1),
        certain=whole.weights[:, certain].sum(axis=1),
    )


def _solve_steps(
    mesh: _Mesh, dim: int, alpha: float, span: tuple[float, float], tolerance: float
) -> list[Estimate]:
    first, ceiling = span
    found = [Estimate(first, 1e-13 * max(1.0, first))]  # what Student's point is good to
    # Row j of `terms` is A_j (1 - p_(j+1))^(n-j).
    beyond, terms = np.zeros((2, dim, len(mesh.scale)))
    beyond[0] = terms[0] = mesh.beyond(first)
    met = 1 - beyond[0]
    rounding = math.ulp(1.0) * mesh.weights[0] * np.expm1(dim * np.log1p(beyond[0]))
    order = rounding.argsort()
    unstable = order[rounding[order].cumsum() > mesh.precision.negligible * alpha / 10]
    # Row i of `counts` is the probability that i values are all below the last constant and meet
    # those so far, over i!.
    counts = np.zeros((dim, len(unstable)))
    counts[0], share = 1.0, met[unstable]
    for n in pulsing(range(2, dim + 1)):
        if len(unstable):
            _convolve(counts[n - 2 :], share, dim, mesh.precision.negligible)
            met[unstable] = counts[n - 1] * float(math.factorial(n - 1))
        terms[: n - 1] *= beyond[: n - 1]
        failed = np.array([math.comb(n, j) for j in range(n - 1)], float) @ terms[: n - 1]
        c, beyond[n - 1] = _next_constant(mesh, n * met, failed, alpha, _guess(found, ceiling))
        if not found[-1].value - c.error <= c.value <= ceiling:
            raise DomainError(
                f"the step-up constants do not exist past dim = {n - 1} at alpha = {alpha!r}: "
                f"no c_{n} above c_{n - 1} = {found[-1].value:.6g} gives that level"
            )
        if not c.error <= tolerance * max(1.0, c.value):
            raise ConvergenceError(
                f"the solver reached c_{n} = {c.value!r} +- {c.error:.1e} at alpha = {alpha!r}, "
                f"short of its tolerance of {tolerance:g}"
            )
        found.append(c)
        terms[n - 1] = met * beyond[n - 1]
        met = 1 - failed - n * terms[n - 1]
        share = beyond[n - 2, unstable] - beyond[n - 1, unstable]
    return found


def _guess(found: list[Estimate], ceiling: float) -> float:
    """Extrapolate the constants, whose rises shrink smoothly after the first few."""
    if len(found) < 8:
        return found[-1].value
    a, b, c, d, e = (each.value for each in found[-5:])
    return min(max(5 * (e - b) + 10 * (c - d) + a, e), ceiling)


def _next_constant(
    mesh: _Mesh, met: Floats, failed: Floats, alpha: float, c: float
) -> tuple[Estimate, Floats]:
    """Return the c at which a failure in the last place takes up what earlier ones leave of α.

    With it comes 1 - p at each node.
    """
    weights, earlier = mesh.weights * met, mesh.certain + _sums(mesh.weights, failed)
    left = alpha - earlier[0]
    for _ in range(_MAX_STEPS):
        beyond, slopes, start = mesh.beyond(c), mesh.slope(c), c
        last, slope = _sums(weights, beyond), weights[0] @ slopes
        # Newton's method on the log of the probability against asinh c, which is nearly straight.
        step = math.log(last[0] / left) * last[0] / slope / math.hypot(1, c) if left > 0 else 0.0
        c = math.sinh(math.asinh(c) + step)
        if (step * slope * math.hypot(1, c) / last[0]) ** 2 < mesh.precision.negligible * 10:
            break  # each step squares the error
    else:
        raise ConvergenceError("the search for a step-up constant did not converge")
    fine, *coarse = earlier + last
    gaps = [abs(each - fine) / alpha for each in coarse]
    gaps[0] **= mesh.precision.power
    if max(gaps) > mesh.precision.gap:
        raise _MeshTooCoarseError(*(gap > mesh.precision.gap for gap in gaps))
    error = alpha * (relative_error(sum(gaps)) + _ROUNDING) / slope + 1e-13 * max(1.0, c)
    return Estimate(c if left > 0 else math.inf, float(error)), beyond - slopes * (c - start)


def _sums(weights: Floats, values: Floats) -> Floats:
    return (weights * values).sum(axis=1)  # type: ignore[no-any-return]  # pairwise, unlike BLAS


def _convolve(counts: Floats, share: Floats, dim: int, negligible: float) -> None:
    """Let any number of values fall in a new interval: convolve the rows with share^d / d!."""
    rows = len(counts)
    for start in range(0, len(share), _BLOCK):
        block = slice(start, start + _BLOCK)
        powers = np.ones((rows, len(share[block])))
        np.cumprod(share[block] / np.arange(1, rows)[:, None], axis=0, out=powers[1:])
        # Of dim values, d fall in the interval with probability at most (dim share)^d / d!.
        bound = np.abs(powers).max(axis=1) * float(dim) ** np.arange(rows)
        most = np.flatnonzero(bound > negligible / 100)[-1]
        padded = np.vstack([np.zeros_like(powers[:most]), counts[:, block]])
        windows = sliding_window_view(padded, most + 1, axis=0)
        counts[:, block] = np.einsum("ind,dn->in", windows, powers[most::-1])
