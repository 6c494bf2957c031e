"""Which kernel evaluates the tables: the compiled one if it was built, or else NumPy's."""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from .._core.parameters import choice
from .axes import Axis
from .fit import Fit

if TYPE_CHECKING:
    from . import compiled, numpy_kernel

    Kernel: TypeAlias = compiled.Kernel | numpy_kernel.Kernel

VARIABLE = "CRITICAL_CONSTANTS_KERNEL"


@functools.cache
def instructions() -> str | None:
    """Return the vector instructions that the compiled kernel runs on, or None if NumPy serves."""
    if choice(VARIABLE, os.environ.get(VARIABLE, "").lower(), ("", "numpy")):
        return None
    try:
        from .compiled import instructions
    except ImportError:  # it was not built, or lies in a zip file
        return None
    return instructions()[0]


def kernel_name() -> str:
    """Name the kernel in use."""
    return f"compiled ({instructions()})" if instructions() else "numpy"


def load(
    axes: Sequence[Axis], transform: str, alpha_min: float, far_scale: float, fits: Sequence[Fit]
) -> Kernel:
    """Return a kernel for the fits: the quantile's and, for p-values, marks, bulk and any far."""
    parameters = [(axis.map, axis.low, axis.high) for axis in axes]
    if chosen := instructions():
        from . import compiled

        return compiled.Kernel(chosen, parameters, transform, alpha_min, far_scale, *fits)
    from . import numpy_kernel

    return numpy_kernel.Kernel(parameters, transform, alpha_min, far_scale, *fits)
