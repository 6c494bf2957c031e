"""The largest range within the parts of a partition. The parts share only S, so

P(largest <= w) = ∏ P(range of k_j normals <= w).
"""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ..._core.types import Floats
from ..._numerics.normal import extreme, from_log
from ..distributions.studentized import Studentized
from .studentized_range import StudentizedRange


class PartitionedRange(Studentized):
    """The largest of independent ranges over S. `parts` has the number of parts of each size."""

    positive = True
    scale = math.sqrt(2)

    def __init__(self, parts: Mapping[float, int], df: float) -> None:
        self.df = df
        self._ranges = [(StudentizedRange(k, df), copies) for k, copies in parts.items()]
        self.count = sum(each.count * copies for each, copies in self._ranges)
        self.sharpness = extreme(self.count) ** 2  # as if the differences were independent

    def given_scale(self, w: Floats, upper: bool, halvings: int) -> Floats:
        log_success = np.zeros((2, len(w)))
        for each, copies in self._ranges:
            miss = np.minimum(each.given_scale(w, True, halvings), 1.0)
            log_each = np.log1p(-miss)
            if not upper and (rare := miss[0] > 0.5).any():
                log_each[:, rare] = np.log(each.given_scale(w[rare], False, halvings))
            log_success += copies * log_each
        return from_log(log_success, upper)
