"""Which kernel evaluates the tables: the compiled one if it was built, or else NumPy's."""

from __future__ import annotations

import functools
import os

from .._core.parameters import choice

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
