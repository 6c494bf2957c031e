"""The density of U = log ‖Z‖_q for k standard normals, built by repeated doubling.

Two independent blocks of coordinates join as U = log(exp(q A) + exp(q B)) / q. Given U and the
gap d = A - B, both A and B are known and the Jacobian is 1, so with s(d) = log(1 + exp(q d)) / q

    f_U(u) = ∫ f_A(u - s(-d)) f_B(u - s(d)) dd.

Every term is positive, so the far tail keeps its relative accuracy, and no moment generating
function is needed (for q > 2 there is none). Each log density is held in Chebyshev panels, from
its peak down to a stated *depth*: the amount by which it has fallen below the peak.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.polynomial.chebyshev import cheb2poly

from ..._core.errors import ConvergenceError
from ..._core.forks import cached_property
from ..._core.types import Floats, Integers
from ..._numerics import chebyshev

# Terms this far below the largest, in logs, are lost in rounding: exp(-40) = 4e-18. Each join gives
# up this much depth, so that what its parts left out cannot be seen in it.
LOST_DEPTH = 40.0

# Panels start at these depths, so that the rounding of deep values stays away from the peak.
_PANEL_DEPTHS = np.array([4.0, 16.0, 64.0, 256.0, 1024.0])
# s(d) bends within these values of q d; for large q no other breakpoint would find the bend.
# At 36, exp(-q |d|) has reached rounding and s is straight.
_BEND = np.array([-36.0, -16.0, -5.0, 0.0, 5.0, 16.0, 36.0])
# A Gauss rule's error is about the square of the last Legendre coefficients that it can see.
_GAUSS_TOLERANCE = 1e-16
# Chebyshev coefficients level off at a few units of rounding; ask for no more than this.
_ROUNDING = 16 * np.finfo(float).eps
# A smooth piece settles long before it is cut 4,096-fold; the limit bounds the memory of a failure.
_MAX_BISECTIONS = 12


@dataclass(frozen=True)
class Density:
    """A unimodal log density, up to a constant, with a column of coefficients for each panel."""

    edges: Floats
    coefficients: Floats

    def __call__(self, u: Floats) -> Floats:
        """Evaluate at a matrix of points, each row of which lies within one panel."""
        panel = np.searchsorted(self.edges[1:-1], (u[:, 0] + u[:, -1]) / 2)
        low, high = self.edges[panel], self.edges[panel + 1]
        t = (u.T.copy() - (low + high) / 2) * (2 / (high - low))
        # Horner's rule in place is four times as fast as chebval, and as accurate for
        # coefficients that have decayed to rounding.
        values = np.zeros_like(t)
        for power in self._powers[::-1].take(panel, axis=1):
            values *= t
            values += power
        return values.T

    def log_mass(self, low: float, high: float) -> float:
        """Return the log of the integral from `low` to `high`, with nothing outside the panels."""
        cuts = np.unique(np.clip(self.edges, low, high))
        if len(cuts) == 1:
            return -math.inf
        pieces = np.column_stack([cuts[:-1], cuts[1:]])
        owner = np.zeros(len(pieces), dtype=np.int64)
        scale = np.array([self(pieces).max()])
        return float(_log_integrals(lambda _, u: self(u), owner, pieces, scale, self.order)[0])

    @property
    def order(self) -> int:
        """The number of nodes in a panel, and in a Gauss rule."""
        return len(self.coefficients)

    def at_depth(self, depth: Floats, side: int) -> Floats:
        """Return roughly where the density has this depth, left (-1) or right (1) of its peak."""
        u, signed_root = self._profile
        return np.asarray(np.interp(side * np.sqrt(depth), signed_root, u))

    @cached_property
    def _powers(self) -> Floats:
        return _chebyshev_to_powers(self.order) @ self.coefficients

    @cached_property
    def _profile(self) -> tuple[Floats, Floats]:
        # The profile only places first edges, which `_fit` refines, so a coarse sample serves.
        u = np.linspace(self.edges[:-1], self.edges[1:], 64, axis=1)
        values = self(u).ravel()
        side = np.sign(np.arange(values.size) - values.argmax())
        return u.ravel(), side * np.sqrt(values.max() - values)


def log_norm_density(k: int, q: float, depth: float, order: int) -> Density:
    """Return the density of log ‖Z‖_q down to `depth`, from rules with `order` nodes."""
    depth += LOST_DEPTH * (k.bit_length() + k.bit_count() - 2)
    total = single = _single(depth, order)
    for digit in f"{k:b}"[1:]:
        depth -= LOST_DEPTH
        total = _join(total, total, q, depth)
        if digit == "1":
            depth -= LOST_DEPTH
            total = _join(total, single, q, depth)
    return total


def _single(depth: float, order: int) -> Density:
    """Return the density of log |Z|, which peaks at 0."""
    depths = _edge_depths(depth)
    # Roughly where u - expm1(2u) / 2 = -depth, on each side.
    edges = np.concatenate(
        [-depths[::-1] - 0.5, [0.0], np.log1p(2 * depths + np.log1p(depths)) / 2]
    )
    return _fit(lambda u: u - np.expm1(2 * u) / 2, edges, order)


def _join(a: Density, b: Density, q: float, depth: float) -> Density:
    """Return the density for two independent blocks taken together."""
    # The join reaches a depth about where its parts, sharing that depth, reach farthest.
    # The trial shares crowd the ends, where position goes as the root of depth.
    share = np.sin(np.linspace(0, math.pi / 2, 33)) ** 2
    depths = np.append(0.0, _edge_depths(depth))[:, None]
    left, right = (
        np.logaddexp(q * a.at_depth(depths * share, s), q * b.at_depth(depths * share[::-1], s)) / q
        for s in (-1, 1)
    )
    edges = np.concatenate([left.min(axis=1)[:0:-1], right.max(axis=1)])
    return _fit(lambda u: _convolve(a, b, q, u), edges, a.order)


def _edge_depths(depth: float) -> Floats:
    # An edge within a factor of 1.5 of the last would only add a sliver of a panel.
    return np.append(_PANEL_DEPTHS[depth / 1.5 > _PANEL_DEPTHS], depth)


def _convolve(a: Density, b: Density, q: float, u: Floats) -> Floats:
    """Return log f_U at each u, by the integral at the top of this module."""

    def gap(edges: Floats) -> Floats:  # the d at which B is on each edge; -inf if it never is
        room = np.maximum(u[:, None] - edges, 0.0)
        with np.errstate(divide="ignore"):
            return np.asarray(room + np.log(-np.expm1(-q * room)) / q)

    def parts(owner: Integers, d: Floats) -> tuple[Floats, Floats]:
        # The cap stops exp short of underflow.
        larger = u[owner, None] - np.log1p(np.exp(-np.minimum(q * np.abs(d), 700.0))) / q
        return a(larger + np.minimum(d, 0.0)), b(larger - np.maximum(d, 0.0))

    cuts_a, cuts_b = -gap(a.edges), gap(b.edges)
    first = np.maximum(cuts_a[:, :1], cuts_b[:, -1:])
    last = np.minimum(cuts_a[:, -1:], cuts_b[:, :1])
    if a is b:  # the integrand is even, and a constant factor does not matter
        first = np.zeros_like(first)
    cuts = np.hstack([cuts_a, cuts_b, np.tile(_BEND / q, (len(u), 1))])
    cuts = np.sort(np.clip(cuts, first, last), axis=1)
    owner, column = np.nonzero(np.diff(cuts, axis=1))
    pieces = np.column_stack([cuts[owner, column], cuts[owner, column + 1]])

    # Each factor is nearly monotone on a piece, so its ends show which pieces can matter.
    ends_a, ends_b = parts(owner, pieces)
    scale = np.full(len(u), -np.inf)
    np.maximum.at(scale, owner, (ends_a + ends_b).max(axis=1))
    # The extra 10 allows for "nearly", and for pieces of unequal length.
    keep = ends_a.max(axis=1) + ends_b.max(axis=1) > scale[owner] - LOST_DEPTH - 10
    return _log_integrals(
        lambda owner, d: np.add(*parts(owner, d)), owner[keep], pieces[keep], scale, a.order
    )


def _log_integrals(
    log_integrand: Callable[[Integers, Floats], Floats],
    owner: Integers,
    pieces: Floats,
    scale: Floats,
    order: int,
) -> Floats:
    """Return the logs of many integrals at once, by Gauss rules and bisection.

    Row i of `pieces` is an interval of integral `owner[i]`, whose log integrand has a largest
    value of roughly `scale[owner[i]]`.
    """
    nodes, moments = _gauss_rule(order)
    done = np.zeros(len(scale))
    for _ in range(_MAX_BISECTIONS):
        middles = pieces.mean(axis=1, keepdims=True)
        logs = log_integrand(owner, middles + np.diff(pieces) / 2 * nodes)
        values = np.exp(logs - scale[owner, None])
        sums = values @ moments * np.diff(pieces)
        total = done + np.bincount(owner, sums[:, 0], len(scale))
        rough = np.square(sums[:, 1:]).sum(axis=1) > _GAUSS_TOLERANCE * sums[:, 0] * total[owner]
        if not rough.any():
            return np.asarray(np.log(total) + scale)
        done += np.bincount(owner[~rough], sums[~rough, 0], len(scale))
        halves = np.hstack([pieces[:, :1], middles, middles, pieces[:, 1:]])[rough]
        owner, pieces = np.repeat(owner[rough], 2), halves.reshape(-1, 2)
    raise ConvergenceError("an integral for the density of the q-norm did not converge")


def _fit(log_density: Callable[[Floats], Floats], edges: Floats, order: int) -> Density:
    """Interpolate between these edges, bisecting each panel until only rounding is left."""

    def sample(u: Floats) -> tuple[Floats, Floats]:
        values = log_density(u.ravel()).reshape(u.shape)
        slope = np.abs(np.diff(values, axis=0) / np.diff(u, axis=0)).max(axis=0)
        # Rounding comes from the sums (the 10), from the values, and from u through the slope.
        size = 10 + np.abs(values).max(axis=0) + slope * (1 + np.abs(u).max(axis=0))
        return values, _ROUNDING * size

    edges, series = chebyshev.fit(sample, edges, order, ends=False)
    series[0] -= series[0].max()  # or the constant would double with each join
    return Density(edges, series)


@cache
def _gauss_rule(order: int) -> tuple[Floats, Floats]:
    """Return Gauss nodes, and the weights of the mean and of the last two Legendre moments."""
    nodes, weights = legendre.leggauss(order)
    return nodes, legendre.legvander(nodes, order - 1)[:, [0, -2, -1]] * weights[:, None] / 2


@cache
def _chebyshev_to_powers(order: int) -> Floats:
    columns = (cheb2poly(unit) for unit in np.eye(order))
    return np.column_stack([np.pad(column, (0, order - len(column))) for column in columns])
