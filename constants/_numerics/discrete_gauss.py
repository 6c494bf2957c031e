"""A sum of a smooth function over many points, from its values at a few."""

from __future__ import annotations

import math

import numpy as np

from .._core.types import Floats


def discrete_gauss(points: Floats, masses: Floats, count: int) -> tuple[Floats, Floats]:
    """Return Gauss's rule for a discrete measure, by Lanczos; fewer nodes if it has no more."""
    middle, total = points.mean(), masses.sum()
    points, basis = points - middle, np.sqrt(masses / total)[None]
    while len(basis) < count:
        vector = points * basis[-1]
        for _ in range(2):  # once leaves the rounding of what was taken away
            vector = vector - basis.T @ (basis @ vector)
        if (length := math.hypot(*vector)) <= 1e-12 * np.abs(points).max():
            break
        basis = np.vstack([basis, vector / length])
    nodes, vectors = np.linalg.eigh(basis * points @ basis.T)
    return nodes + middle, total * vectors[0] ** 2
