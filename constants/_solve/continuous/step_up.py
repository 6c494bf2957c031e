"""The constants of Dunnett and Tamhane's (1992) step-up test, each from those before it:

P(T_(1) < c_1, ..., T_(n) < c_n) = 1 - α,  for the ordered values of n equicorrelated T or |T|.

Given the common normal and S they are independent, each below c_j with probability p_j. Let A_j be
the probability that j of them meet c_1 ... c_j. A failure has a first place, so

1 - A_n = Σ C(n, j) A_j (1 - p_(j+1))^(n-j),  over j from 0 to n - 1,

and only the last term holds c_n. Taking A_j from this too would lose all digits by j = 60. It comes
from Noé's (1972) recursion on the number of values below each c_j, whose terms are positive.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from ..._core.errors import ConvergenceError, DomainError, LimitError
from ..._core.level import Level, exact
from ..._core.progress import pulsing
from ..._core.types import Estimate, Floats
from ..._numerics.chi import Features, chi
from ..._numerics.normal import BULK, density, extreme
from ..._numerics.quadrature import (
    NEGLIGIBLE_SHARE,
    SETTLED_GAP,
    even_trapezoid,
    relative_error,
    trapezoid,
)
from ..._numerics.student import student_quantile
from ..numerics.distribution import TOLERANCE

# The mesh grows with log(1 / α), and the test has no use for a level past the median.
MIN_ALPHA, MAX_ALPHA = 1e-30, 0.5

# Each halving doubles the memory, and the first mesh nearly always settles.
_MAX_HALVINGS = 2
# Nodes taken through a step of the recursion at once, so that they stay in the cache.
_BLOCK = 512
# Newton's method starts from the constant before, and takes about five.
_MAX_STEPS = 50
# The relative rounding of a probability, with room for the errors of earlier constants.
_ROUNDING = 4e-15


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


class _UnsettledError(Exception):
    """The mesh is too coarse. The arguments say whether in S, and whether in the normal."""


def constants(dim: int, df: float, rho: float, sides: int, level: Level) -> list[Estimate]:
    """Return c_1 to c_dim."""
    if not MIN_ALPHA <= level.alpha <= MAX_ALPHA:
        raise LimitError(
            f"the step-up constants are limited to alpha from {MIN_ALPHA:g} to {MAX_ALPHA:g}; "
            f"got {level.alpha!r}"
        )
    # Student's point, and a ceiling with room to spare over Bonferroni's.
    first, ceiling = student_quantile(level.alpha / sides / np.array([1, 4 * dim]), df).tolist()
    outer = inner = 0
    while max(outer, inner) <= _MAX_HALVINGS:
        mesh = _mesh(dim, df, rho, sides, level.alpha, (first, ceiling), (outer, inner))
        try:
            return _climb(mesh, dim, level.alpha, first, ceiling)
        except _UnsettledError as unsettled:
            outer, inner = outer + unsettled.args[0], inner + unsettled.args[1]
    raise ConvergenceError("the integrals of the step-up constants did not settle")


def _mesh(
    dim: int,
    df: float,
    rho: float,
    sides: int,
    alpha: float,
    span: tuple[float, float],
    halvings: tuple[int, int],
) -> _Mesh:
    """Return nodes for every constant in the span, with the steps of `equicorrelated`."""
    (first, ceiling), edge = span, extreme(sides * dim)
    loading, residual = math.sqrt(rho), math.sqrt(1 - exact(rho))
    steepness = loading / residual
    sharpness = edge**2 / (1 + 2 * min(steepness, 1))
    features = Features(min(0.2 * residual / ceiling, 1.0), math.inf, sharpness)
    scales = chi(df, alpha, features, halvings[0], 1.0)
    far = math.sqrt(BULK**2 - 2 * math.log(alpha))
    step = 1 / math.hypot(2.1, math.hypot(2.2, 3.8 * edge) * steepness) / 2 ** halvings[1]
    z, z_weights = np.zeros(1), np.ones((2, 1))
    if rho:
        z, z_weights = (trapezoid if sides == 1 else even_trapezoid)(-BULK, far, step)
        z_weights = z_weights * density(z)
    weights = scales.weights(1.0)[[0, 1, 0], :, None] * z_weights[[0, 0, 1], None]
    scale, shift = np.meshgrid(scales.rule.nodes / residual, z * steepness, indexing="ij")
    whole = _Mesh(scale.ravel(), shift.ravel(), weights.reshape(3, -1), np.zeros(3), sides)
    # A thousandth of the share for each node, since many lie along the edge of what is kept.
    least = NEGLIGIBLE_SHARE * alpha / 1000
    certain = whole.weights[0] * ndtr(ceiling * whole.scale - whole.shift) < least / dim
    kept = ~certain & (whole.weights[0] * whole.beyond(first) > least / dim)
    sure = whole.weights[:, certain].sum(axis=1)
    return _Mesh(whole.scale[kept], whole.shift[kept], whole.weights[:, kept], sure, sides)


def _climb(mesh: _Mesh, dim: int, alpha: float, first: float, ceiling: float) -> list[Estimate]:
    found = [Estimate(first, 1e-13 * max(1.0, first))]  # what Student's point is good to
    # Row j of `terms` is A_j (1 - p_(j+1))^(n-j). Row i of `counts` is the probability that i
    # values are all below the last constant and meet those so far, over i!.
    beyond, terms, counts = np.zeros((3, dim + 1, len(mesh.scale)))
    beyond[0] = terms[0] = mesh.beyond(first)
    counts[0] = 1.0
    _spread(counts, 1 - beyond[0], dim)
    for n in pulsing(range(2, dim + 1)):
        terms[: n - 1] *= beyond[: n - 1]
        binomials = np.array([math.comb(n, j) for j in range(n - 1)], float)
        earlier = mesh.certain + _sums(mesh.weights, binomials @ terms[: n - 1])
        met = counts[n - 1] * float(math.factorial(n - 1))
        c = _next_constant(mesh, n * met, earlier, alpha, found[-1].value)
        if not found[-1].value - c.error <= c.value <= ceiling:
            raise DomainError(
                f"the step-up constants do not exist past dim = {n - 1} at alpha = {alpha!r}: "
                f"no c_{n} above c_{n - 1} = {found[-1].value:.6g} gives that level"
            )
        if not c.error <= TOLERANCE * max(1.0, c.value):
            raise ConvergenceError(
                f"the solver reached c_{n} = {c.value!r} +- {c.error:.1e} at alpha = {alpha!r}, "
                f"short of its tolerance of {TOLERANCE:g}"
            )
        found.append(c)
        beyond[n - 1] = mesh.beyond(c.value)
        terms[n - 1] = met * beyond[n - 1]
        if n < dim:
            _spread(counts[n - 1 : dim], beyond[n - 2] - beyond[n - 1], dim)
    return found


def _next_constant(mesh: _Mesh, met: Floats, earlier: Floats, alpha: float, c: float) -> Estimate:
    """Return the c at which a failure in the last place takes up what earlier ones leave of α."""
    weights, left = mesh.weights * met, alpha - earlier[0]
    for _ in range(_MAX_STEPS):
        last, slope = _sums(weights, mesh.beyond(c)), weights[0] @ mesh.slope(c)
        # Newton's method on the log of the probability against asinh c, which is nearly straight.
        step = math.log(last[0] / left) * last[0] / slope / math.hypot(1, c) if left > 0 else 0.0
        c = math.sinh(math.asinh(c) + step)
        if abs(step) < 1e-9:  # each step squares the error
            break
    else:
        raise ConvergenceError("the search for a step-up constant did not converge")
    fine, *coarse = earlier + last
    gaps = [abs(each - fine) / alpha for each in coarse]
    if max(gaps) > SETTLED_GAP:
        raise _UnsettledError(*(gap > SETTLED_GAP for gap in gaps))
    error = alpha * (relative_error(sum(gaps)) + _ROUNDING) / slope + 1e-13 * max(1.0, c)
    return Estimate(c if left > 0 else math.inf, float(error))


def _sums(weights: Floats, values: Floats) -> Floats:
    return (weights * values).sum(axis=1)  # type: ignore[no-any-return]  # pairwise, unlike BLAS


def _spread(counts: Floats, share: Floats, dim: int) -> None:
    """Let any number of values fall in a new interval: convolve the rows with share^d / d!."""
    rows = len(counts)
    for start in range(0, len(share), _BLOCK):
        block = slice(start, start + _BLOCK)
        powers = np.ones((rows, len(share[block])))
        np.cumprod(share[block] / np.arange(1, rows)[:, None], axis=0, out=powers[1:])
        # Of dim values, d fall in the interval with probability at most (dim share)^d / d!.
        bound = np.abs(powers).max(axis=1) * float(dim) ** np.arange(rows)
        most = np.flatnonzero(bound > NEGLIGIBLE_SHARE / 100)[-1]
        padded = np.vstack([np.zeros_like(powers[:most]), counts[:, block]])
        windows = sliding_window_view(padded, most + 1, axis=0)
        counts[:, block] = np.einsum("ind,dn->in", windows, powers[most::-1])
