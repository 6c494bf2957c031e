"""The kernel in C, whose source is in c/."""

from collections.abc import Sequence

from .._core.types import Floats
from .fit import Fit

def instructions() -> list[str]:
    """Return the sets of vector instructions that this processor has, the fastest first."""

class Kernel:
    """As `numpy_kernel.Kernel`, on one set of instructions. It releases the GIL while it works."""

    def __init__(
        self,
        instructions: str,
        parameters: Sequence[tuple[str, float, float]],
        transform: str,
        alpha_min: float,
        far_scale: float,
        /,
        *fits: Fit,
    ) -> None: ...
    def values(self, first: Floats, second: Floats, alpha: Floats, results: Floats, /) -> None: ...
    def tails(self, first: Floats, second: Floats, x: Floats, results: Floats, /) -> None: ...

class Path:
    """A `TablePath` into one table: from a public function's own arguments to its value.

    Whatever is unusual, wrong or outside the table gives None, never an error.
    """

    def __init__(
        self,
        kernel: Kernel,
        domains: tuple[tuple[float, float, bool], ...],
        sources: Sequence[tuple[int, float]],
        scale: float,
        selects: bool,
        /,
    ) -> None: ...
    def value(
        self, arguments: object, confidence: object, alpha: object, method: object, /
    ) -> float | None: ...
    def tail(self, x: object, arguments: object, method: object, /) -> float | None: ...

def new_pointer(count: int, is_tail: bool, /) -> int:
    """Return the address of a C function of `count` doubles and alpha, or of x and those."""

def set_paths(address: int, paths: tuple[Path, ...], /) -> None:
    """Have that function try these in order. They are never freed, so it is safe at any time."""
