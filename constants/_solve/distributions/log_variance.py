"""The log of a sample variance, standardised: V = sqrt(a) log(χ² / df), with a = df / 2.

V tends to a standard normal, so its probabilities keep their digits at any df. Those of χ² do not:
its spread falls below the rounding of its mean.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import gammainc, gammaincc, ndtr

from ..._core.types import Floats
from ..._numerics.chi import excesses, log_peak
from ..._numerics.normal import VANISHES, density
from ..._numerics.student import NORMAL_DF

# SciPy's series run out of terms from about a = 60,000. From here Temme's (1979) is good to 1e-14.
_LARGE = 2e4
# The Taylor series of his c_0, c_1 and c_2, for |η| up to VANISHES / sqrt(_LARGE) = 0.28.
_TEMME = (
    (-1 / 3, 1 / 12, -2 / 135, 1 / 864, 1 / 2835, -139 / 777600, 1 / 25515, -571 / 261273600,
     -281 / 151559100, 163879 / 197522841600),
    (-1 / 540, -1 / 288, 1 / 378, -77 / 77760, 1 / 4860),
    (25 / 6048, -139 / 51840),
)  # fmt: skip
# exp underflows below this, where P(V <= v) is a pure exponential.
_FAR_LEFT = -600.0


class LogVariance:
    """The distribution of V."""

    def __init__(self, df: float) -> None:
        # The skewness is about 1 / sqrt(a), so V is normal only at the square of t's NORMAL_DF.
        self.shape = min(df, NORMAL_DF**2) / 2
        self.root = math.sqrt(self.shape)
        self._log_peak = log_peak(2 * self.shape) - math.log(2 * self.root)

    def density(self, v: Floats) -> Floats:
        """Return the density."""
        return np.exp(self._log_peak - self.shape * excesses(v / self.root))

    def below(self, v: Floats) -> Floats:
        """Return P(V <= v)."""
        if self.shape >= _LARGE:
            return self._asymptotic(v, -1)
        t = v / self.root
        near = np.maximum(t, _FAR_LEFT)
        below: Floats = gammainc(self.shape, self.shape * np.exp(near)).astype(float)
        return below * np.exp(self.shape * (t - near))

    def above(self, v: Floats) -> Floats:
        """Return P(V > v)."""
        if self.shape >= _LARGE:
            return self._asymptotic(v, 1)
        return gammaincc(self.shape, self.shape * np.exp(v / self.root)).astype(float)

    def window(self, left: float, right: float) -> tuple[float, float]:
        """Return where Chernoff's bound on each tail has fallen to exp(-left) and exp(-right)."""
        low, high = left / self.shape, right / self.shape
        ends = -(low + math.sqrt(low * (low + 8))) / 2, math.log1p(high + math.sqrt(2 * high))
        return self.root * ends[0], self.root * ends[1]

    def _asymptotic(self, v: Floats, side: int) -> Floats:
        t = np.clip(v, -2 * VANISHES, 2 * VANISHES) / self.root
        deviate = np.clip(np.sign(t) * np.sqrt(2 * excesses(t)) * self.root, -VANISHES, VANISHES)
        series = sum(polyval(deviate / self.root, c) / self.shape**n for n, c in enumerate(_TEMME))
        tail: Floats = ndtr(-side * deviate) + side * density(deviate) * series / self.root
        return np.maximum(tail, 0.0)
