"""Product correlation with many distinct loadings, at the cost of about a dozen.

Two approximations save the work, and each is checked as it is made.

- The log of the product is a sum over the loadings, of a smooth function of θ = atanh λ. Gauss's
  rule for the loadings' own distribution gives the same sum from a few, with fractional copies.
- P(W > w) does not depend on df or x. A Chebyshev series of its log serves every grid.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..._core.errors import ConvergenceError
from ..._core.level import Level
from ..._core.types import Estimate, Floats
from ..._numerics.discrete_gauss import discrete_gauss
from ..._numerics.quadrature import MAX_HALVINGS, SETTLED_GAP
from ..numerics.distribution import TOLERANCE
from .equicoordinate import Factor, ProductCorrelation

# From this many distinct loadings, a series costs less than the rows that it replaces.
MANY = 10

# Usual constants lie between 2 and 4, which is then one series.
_WIDTH = 2.0
_DEGREE = 32
_POINTS = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebvander(_POINTS, _DEGREE))
# What each approximation may miss log P by, for each unit of that log: ten times its noise.
_MISS = 5e-14
# The largest |Z_i| starts from 0 too sharply for a wider series, so none is tried.
_NEAR_ZERO = 0.5
# A series this narrow that still has not converged is following noise.
_NARROWEST = 1e-3
# Past this, P(W > w) nears underflow, and its log has no digits to fit.
_FAR = 34.0


class ManyLoadings(ProductCorrelation):
    """As its base. Only the upper tail is approximated."""

    approximation = 3 * _MISS

    def __init__(self, factors: Sequence[Factor], df: float, sides: int) -> None:
        super().__init__(factors, df, sides)
        self._exact = ProductCorrelation(factors, df, sides)
        self._few = self._condensed(8)
        self._series: dict[tuple[float, float], Floats | None] = {}

    def quantile(
        self, level: Level, guess: float | None = None, tolerance: float = TOLERANCE
    ) -> Estimate:
        try:
            return super().quantile(level, guess, tolerance)
        except ConvergenceError:  # far into a heavy tail, `approximation` uses up the tolerance
            return self._exact.quantile(level, guess, tolerance)

    def given_scale(self, w: Floats, upper: bool, halvings: int) -> Floats:
        if not upper:
            return super().given_scale(w, upper, halvings)
        values, near = np.empty((2, len(w))), np.abs(w) < _FAR
        if not near.all():
            values[:, ~near] = super().given_scale(w[~near], upper, halvings)
        starts = _WIDTH * np.floor(w / _WIDTH)
        for start in np.unique(starts[near]).tolist():
            values[:, starts == start] = np.exp(self._log_tail(w[starts == start], start, _WIDTH))
        return values

    def _log_tail(self, w: Floats, start: float, width: float) -> Floats:
        """Evaluate the series on an interval, or those on its halves if it needs to be split."""
        if (start, width) not in self._series:
            self._series[start, width] = self._fit(start, width)
        if (series := self._series[start, width]) is not None:
            angles = np.arccos(np.clip(2 * (w - start) / width - 1, -1, 1))
            terms: Floats = np.cos(np.outer(angles, np.arange(_DEGREE + 1)))
            return terms @ series
        logs, middle = np.empty(len(w)), start + width / 2
        for half, its_start in [(w < middle, start), (w >= middle, middle)]:
            if half.any():
                logs[half] = self._log_tail(w[half], its_start, width / 2)
        return logs

    def _fit(self, start: float, width: float) -> Floats | None:
        w = start + width * (1 + _POINTS) / 2
        if width == _WIDTH and self._few is not self._exact:
            # At w = 0 two sides miss for certain, which would test nothing.
            probes = w[[_DEGREE // 4, -1]]
            true = _log_tails(self._exact, probes)
            while not _agree(_log_tails(self._few, probes) - true, true):
                self._few = self._condensed(len(self._few.factors) * 3 // 2)
        if start == 0 and width > _NEAR_ZERO and self.positive:
            return None
        logs = _log_tails(self._few, w)
        series: Floats = _TO_SERIES @ logs
        if _agree(series[-4:], logs.min()):
            return series
        if width < _NARROWEST:
            raise ConvergenceError(f"the tail of the largest coordinate is not smooth at {start}")
        return None

    def _condensed(self, count: int) -> ProductCorrelation:
        if 3 * count > 2 * len(self.factors):
            return self._exact
        loadings, residuals, copies = np.transpose(self.factors)
        nodes, weights = discrete_gauss(np.arcsinh(loadings / residuals), copies, count)
        if len(nodes) < count:
            return self._exact
        factors = map(Factor, np.tanh(nodes).tolist(), (1 / np.cosh(nodes)).tolist(), weights)
        return ProductCorrelation(list(factors), self.df, self.sides)


def _agree(differences: Floats, logs: Floats) -> bool:
    return bool((np.abs(differences) <= _MISS * np.maximum(np.abs(logs), 1)).all())


def _log_tails(distribution: ProductCorrelation, w: Floats) -> Floats:
    for halvings in range(MAX_HALVINGS + 1):
        fine, coarse = distribution.given_scale(w, True, halvings)
        if (np.abs(coarse - fine) <= SETTLED_GAP * fine).all():
            return np.log(fine)  # type: ignore[no-any-return]
    raise ConvergenceError(f"the integral from {w[0]!r} to {w[-1]!r} did not settle")
