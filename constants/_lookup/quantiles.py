"""The table of a family of distributions: its upper quantiles and its p-values.

It holds fits over the coordinates of two parameters and a third. With y the transformed statistic:

- "quantile" gives y from log(-log α), for α up to 1/2. Inverting it gives the p-values up to 1/2.
- "bulk" gives the larger p-values from asinh of (y - median) / (upper decile - median).
- "far", if the table has it, gives the p-values past the last quantile.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._core.types import Floats
from .axes import LEVEL_MAP, MAPS, UNUSED, Axis, level_coordinate
from .fit import DECILE, Fit, StoredFit, doubles, marks_of
from .kernel import instructions
from .table_file import TableFile
from .transforms import TRANSFORMS

if TYPE_CHECKING:
    from . import compiled, numpy_kernel

    Kernel: TypeAlias = compiled.Kernel | numpy_kernel.Kernel


class QuantileTable:
    """A `point` has a number or an array for each parameter. Results are NaN outside the table.

    A table for `one_query` inflates only the slab of its first axis that a lookup needs.
    """

    def __init__(self, table_file: TableFile, one_query: bool = False) -> None:
        self.table_file, self._one_query = table_file, one_query
        self.error = table_file.number("error_bound")
        self.transform = table_file.text("transform", TRANSFORMS)
        self.far_scale = (
            table_file.number("far_scale") if "far_scale" in table_file.attributes else 0
        )
        self.axes, self.alpha_min = _read_axes(table_file)
        self._stored: dict[str, StoredFit] = {}
        self._kernels: dict[tuple[int | None, ...], Kernel] = {}
        self._fit("quantile").require_span(2, *level_coordinate([0.5, self.alpha_min]))

    def values(self, point: Sequence[Any], alpha: Any) -> Floats:
        """Return the upper α points. Each array holds one value or the same number."""
        arrays = _arrays(point, alpha)
        self.kernel(False, arrays[0]).values(*arrays)
        return arrays[-1]

    def tails(self, point: Sequence[Any], x: Any) -> Floats:
        """Return P(X > x). Each array holds one value or the same number."""
        arrays = _arrays(point, x)
        self.kernel(True, arrays[0]).tails(*arrays)
        return arrays[-1]

    def kernel(self, with_tails: bool, first: Floats | None = None) -> Kernel:
        """Return a kernel that serves these values of the first parameter, or else all."""
        slabs: tuple[int | None, ...] = (None,) * len(self._groups(with_tails))
        if self._one_query and first is not None and len(first) == 1:
            axis = self.axes[0]
            coordinate = axis.coordinate(min(max(first[0], axis.low), axis.high))
            slabs = tuple(self._fit(each).slab_at(coordinate) for each in self._groups(with_tails))
        if slabs not in self._kernels:
            self._kernels[slabs] = self.load(instructions(), self.fits(with_tails, slabs))
        return self._kernels[slabs]

    def load(self, instructions: str | None, fits: Sequence[Fit]) -> Kernel:
        """Return a new kernel for the fits: compiled for these instructions, or else NumPy's."""
        shape = [axis[1:] for axis in self.axes], self.transform, self.alpha_min, self.far_scale
        if instructions:
            from . import compiled

            return compiled.Kernel(instructions, *shape, *fits)
        from . import numpy_kernel

        return numpy_kernel.Kernel(*shape, *fits)

    def fits(self, with_tails: bool, slabs: Sequence[int | None] = (None,) * 3) -> list[Fit]:
        """Return the fits as a kernel takes them: quantile, then marks, bulk and any far one."""
        groups = zip(self._groups(with_tails), slabs, strict=False)
        quantile, *rest = (self._fit(group).read(slab) for group, slab in groups)
        return [quantile, marks_of(quantile), *rest] if rest else [quantile]

    def _groups(self, with_tails: bool) -> tuple[str, ...]:
        return ("quantile", "bulk", "far")[: 2 + bool(self.far_scale) if with_tails else 1]

    def _fit(self, group: str) -> StoredFit:
        if group not in self._stored:  # constants never need the bulk, so it waits for a p-value
            fit = StoredFit(self.table_file, group)
            for index, axis in enumerate(self.axes):
                fit.require_span(index, *axis.span())
            self._stored[group] = fit
        return self._stored[group]


def _read_axes(table_file: TableFile) -> tuple[tuple[Axis, Axis], float]:
    """Return the axes of the two parameters, and the least α."""
    if table_file.version == 1:
        first = Axis("k", "log_log", *table_file.interval("k_range"))
        second = Axis("df", "log1p_ratio", *table_file.interval("df_range"))
        alphas = table_file.interval("alpha_range")
    else:
        first, second = (
            Axis(
                table_file.text(f"axis_{n}"),
                table_file.text(f"map_{n}", MAPS),
                *table_file.interval(f"range_{n}"),
            )
            for n in range(2)
        )
        table_file.text("map_2", [LEVEL_MAP])
        alphas = table_file.interval("range_2")
    if not 0 < alphas[0] <= DECILE or alphas[1] != 0.5:
        raise table_file.damaged(f"its alpha must run from at most {DECILE} to 0.5")
    for axis in (first, second):
        with np.errstate(all="ignore"):
            if not np.isfinite(axis.coordinate(np.array([axis.low, axis.high]))).all():
                raise table_file.damaged(f"the range of {axis.name} is outside its map {axis.map}")
        if axis.low < 0:
            raise table_file.damaged(f"the range of {axis.name} starts below 0")
    return (first, second), alphas[0]


def _arrays(point: Sequence[Any], last: Any) -> list[Floats]:
    """Return the kernel's three arguments, and room for its results."""
    arrays = [doubles(each) for each in (*point, *[UNUSED.low] * (2 - len(point)), last)]
    return [*arrays, np.empty(np.broadcast(*arrays).size)]
