"""A function of three coordinates: a tensor Chebyshev series on each patch of a grid."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .._core.types import Floats
from .axes import level_coordinate
from .table_file import TableFile

# What the compiled kernel has room for.
MAX_TERMS = 32
MAX_LEVEL_PATCHES = MAX_TERMS - 2

DECILE = 0.1
# A whole bulk ends at sinh(4) = 27 times the distance from median to decile. There the heaviest
# lower tail, that of one t with 1 df, holds less than 4e-10, so the p-values beyond are 1.
BULK_END = -4.0


class Fit(NamedTuple):
    """`coefficients` has an index of the patch for each axis, then one of the term for each."""

    breaks: tuple[Floats, ...]
    coefficients: Floats


class StoredFit:
    """A fit in a file, with its shapes and breaks checked. Its coefficients wait to be read."""

    def __init__(self, table_file: TableFile, group: str) -> None:
        self._table_file, self._name = table_file, f"{group}/coefficients"
        self.breaks = table_file.arrays(*(f"{group}/breaks_{axis}" for axis in range(3)))
        shape = table_file.shape(self._name)
        if len(shape) != 6 or [b.shape for b in self.breaks] != [(n + 1,) for n in shape[:3]]:
            raise table_file.damaged(f"the breaks of {group} do not match its coefficients")
        if min(shape) < 1 or max(shape[3:]) > MAX_TERMS or shape[2] > MAX_LEVEL_PATCHES:
            raise table_file.damaged(f"{self._name} has the shape {shape}, which is out of range")
        if not all(np.isfinite(b).all() and (b[1:] > b[:-1]).all() for b in self.breaks):
            raise table_file.damaged(f"the breaks of {group} do not rise")

    def require_span(self, axis: int, least: float, greatest: float) -> None:
        """Refuse a fit that would have to be extrapolated to reach these coordinates."""
        breaks, rounding = self.breaks[axis], 1e-12
        if not breaks[0] - rounding <= least <= greatest <= breaks[-1] + rounding:
            raise self._table_file.damaged(f"{self._name} does not span the range of axis {axis}")

    def slab_at(self, first: float) -> int:
        """Return the patch of the first axis that holds this coordinate."""
        return int(patches(self.breaks[0], first))

    def read(self, slab: int | None = None) -> Fit:
        """Return the whole fit, or its part on one patch of the first axis."""
        start, stop = (0, len(self.breaks[0]) - 1) if slab is None else (slab, slab + 1)
        (coefficients,) = self._table_file.arrays(self._name, part=slice(start, stop))
        if not np.isfinite(coefficients).all():
            raise self._table_file.damaged(f"{self._name} is not finite")
        breaks = self.breaks[0][start : stop + 1], *self.breaks[1:]
        return Fit(tuple(map(doubles, breaks)), doubles(coefficients))


def marks_of(quantile: Fit) -> Fit:
    """Return the quantile at the upper decile and at each break of the level, in place of terms.

    One sum over these finds the patch to invert for a p-value, or its place in the bulk.
    """
    levels, coefficients = quantile.breaks[2], quantile.coefficients
    last, orders = len(levels) - 2, np.arange(coefficients.shape[-1])
    decile = level_coordinate(DECILE)
    patch = int(patches(levels, decile))
    angle = math.acos(min(max(position(levels, patch, decile), -1), 1))
    angles = [(patch, angle), *((each, math.pi) for each in range(last + 1)), (last, 0.0)]
    with np.errstate(all="ignore"):
        marks = [coefficients[:, :, each] @ np.cos(orders * angle) for each, angle in angles]
    return Fit((*quantile.breaks[:2], np.array([-1.0, 1.0])), np.stack(marks, -1)[:, :, None])


def patches(breaks: Floats, x: Any) -> Any:
    """Return the patch that holds each x; outside them all, the nearest."""
    return np.searchsorted(breaks[1:-1], x, side="right")


def position(breaks: Floats, patch: Any, x: Any) -> Any:
    """Return where x lies in its patch, from -1 to 1."""
    low, high = breaks[patch], breaks[patch + 1]
    return ((x - low) - (high - x)) / (high - low)


def doubles(values: Any) -> Floats:
    """Return an array as the kernels take it: doubles that are contiguous and aligned."""
    array = np.ascontiguousarray(values, float)
    return array if array.flags.aligned else array.copy()
