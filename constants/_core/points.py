"""Rows that have the same parameters, so that one solve serves them all."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .types import Integers


def distinct_points(columns: Iterable[Any]) -> Iterator[tuple[tuple[float, ...], Integers]]:
    """Yield each distinct point, from a column for each parameter, and the rows that have it."""
    points = np.array(np.broadcast_arrays(*columns), float)
    order = np.lexsort(points[::-1])
    changes = (points[:, order[1:]] != points[:, order[:-1]]).any(axis=0)
    for rows in np.split(order, np.flatnonzero(changes) + 1):
        yield tuple(points[:, rows[0]].tolist()), rows
