"""The studentized range. With z the largest of the k normals,

P(range <= w) = k ∫ φ(z) [Φ(z) - Φ(z - w)]^(k-1) dz,
P(range > w)  = k ∫ φ(z) Φ(z)^(k-1) {1 - [1 - Φ(z - w) / Φ(z)]^(k-1)} dz.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from ..._core.types import Floats
from ..._numerics.limits import MIN_CONFIDENCE
from ..._numerics.normal import BULK, DEEP, density, extreme, log_within
from ..._numerics.quadrature import NEGLIGIBLE_SHARE, trapezoid
from ..distributions.studentized import Studentized


class StudentizedRange(Studentized):
    """The range of k standard normals over S. The builder needs k to be any real from 2."""

    positive = True
    scale = math.sqrt(2)

    def __init__(self, k: float, df: float) -> None:
        self.k, self.df = k, df
        self.count = k * (k - 1)
        # The range lies near 2 extreme(k) with a spread of about sqrt(2) / extreme(k), so it
        # changes over about 1 / extreme(k)² in log w. The 1.2 is tuned; too little costs a halving.
        self.sharpness = 1.2 * extreme(k) ** 2

    def effective_count(self) -> float:
        # The differences are correlated, so they act as fewer independent ones: the power is tuned,
        # and 0.2 restores the count at k = 2. A poor guess costs only steps of the search.
        return math.pow(self.count, 0.85) + 0.2

    def given_scale(self, w: Floats, upper: bool, halvings: int) -> Floats:
        k = self.k
        # See SETTLED_GAP. At k = 2 the integrand is a peak of deviation 1 / sqrt(2), which needs
        # 2.8 nodes to a unit; 3.2 leaves a margin. For large k it has the edge of a maximum, with
        # spread 1 / extreme(k). Its factors are tuned so that the first grid nearly always settles.
        # Success needs more, since both ends of the interval then squeeze the peak.
        step = 1 / math.hypot(3.2, (3.6 if upper else 4.6) * extreme(k)) / 2**halvings
        # The largest normal lies in its own bulk or, when the range is wide, near w / 2.
        # Its distribution Φ(z)^k is negligible below `low`, and its density above `high`.
        low = float(ndtri((NEGLIGIBLE_SHARE * (1 if upper else MIN_CONFIDENCE)) ** (1 / k)))
        high = math.hypot(BULK, extreme(k))
        if not upper:
            # Success in a narrow range puts two or more normals near z: a deviation of 1 / sqrt(2).
            z, weights = trapezoid(low, max(high, DEEP / self.scale), step)
            radius = w[:, None] / 2
            others = np.exp((k - 1) * log_within(z - radius, radius))
            return weights * (k * density(z)) @ others.T
        # Given a wide range, the largest normal has a deviation of 1 / sqrt(2) about w / 2.
        spread = BULK / self.scale
        z, weights = trapezoid(max(low, w[0] / 2 - high), max(high, w[-1] / 2 + spread), step)
        largest = k * density(z) * np.exp((k - 1) * log_ndtr(z))
        too_low = np.minimum(ndtr(z - w[:, None]) / ndtr(z), 1.0)
        return weights * largest @ -np.expm1((k - 1) * np.log1p(-too_low)).T
