"""Questions about all pairs of systems, answered in blocks so that memory stays linear in k."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..._core.progress import pulsing
from ..._core.types import Flags, Floats, Integers

# Pairs in a block: 4 MB for each array, which keeps NumPy's loops long and near the cache.
_BLOCK = 2**19
# The first rivals tried. Where means are spread, so few leaders beat nearly all who can be beaten.
LEADERS = 16


def blocks(rows: Integers, columns: int) -> Iterator[Integers]:
    """Cut rows into parts that make a block each."""
    step = max(_BLOCK // columns, 1)
    return pulsing(rows[first : first + step] for first in range(0, len(rows), step))


def squared_distances(rows: Floats, others: Floats) -> Floats:
    """Return them for all pairs. Differences come first, or common noise would cancel digits."""
    from scipy.spatial.distance import cdist  # slow to import

    distances: Floats = cdist(rows, others, "sqeuclidean")
    return distances


def squared_diameter(rows: Floats) -> float:
    """Return the largest squared distance between two rows."""
    radii = np.sqrt(squared_distances(rows, rows.mean(axis=0, keepdims=True)))[:, 0]
    order, largest = np.argsort(-radii), 0.0
    for part in blocks(order, len(rows)):
        # Two rows are no farther apart than the sum of their distances from the centre.
        far = (radii[part[0]] + radii) ** 2 * (1 + 1e-9) > largest
        if not far.any():
            break
        largest = max(largest, float(squared_distances(rows[part], rows[far]).max()))
    return largest


def beaten(
    scores: Floats, allowance: Callable[[Integers, Integers], Floats], least: Floats | float
) -> Flags:
    """Say which systems trail some other by more than the allowance for that pair.

    ``allowance(systems, rivals)`` gives a matrix, never negative. `least` is a lower bound on each
    system's row. Rivals come from the best down, until none leads a system by that much.
    """
    order, out = np.argsort(-scores), np.zeros(len(scores), dtype=bool)
    safe_within = scores + least * (1 - 1e-9)
    open_, done = order, 0
    while done < len(order):
        rivals = order[done : 2 * done + LEADERS]
        open_ = open_[~out[open_] & (scores[rivals[0]] >= safe_within[open_])]
        for part in blocks(open_, len(rivals)):
            out[part] = (scores[rivals] - scores[part, None] > allowance(part, rivals)).any(axis=1)
        done += len(rivals)
    return out
