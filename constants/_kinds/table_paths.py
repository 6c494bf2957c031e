"""Ways from a public function's own arguments straight into the compiled kernel.

A constant's `member` function is run once on symbols. If it only passes them on, or adds numbers
to them, the kernel can do the same, and check the arguments too.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from .._core.parameters import Parameter
from .._lookup.axes import UNUSED
from .._lookup.cache import TABLE_CACHE
from .._lookup.kernel import instructions
from .families import Family, Member

if TYPE_CHECKING:
    from .._lookup.compiled import Shortcut

# What a value from a shortcut is good to. A looser table is left to the path that reads its bound.
ERROR = 1e-10


class Source(NamedTuple):
    """The argument at a position, plus a shift. With a position of -1, the shift alone."""

    position: int
    shift: float


class Route(NamedTuple):
    """The family that some settings choose, and how arguments lead into its table."""

    family: Family
    domains: tuple[tuple[float, float, bool], ...]  # (least, most, whole) of each argument
    sources: tuple[Source, ...]  # of the table's two parameters


class _Symbol:
    def __init__(self, position: int, shift: float = 0) -> None:
        self.source = Source(position, shift)

    def __add__(self, number: float) -> _Symbol:
        return _Symbol(self.source.position, self.source.shift + float(number))

    def __sub__(self, number: float) -> _Symbol:
        return self + -number

    def __eq__(self, other: object) -> bool:
        raise TypeError("the member depends on an argument's value")

    def __bool__(self) -> bool:
        return self == 0


def trace(
    member: Callable[..., Member], parameters: Sequence[Parameter], settings: Mapping[int, float]
) -> Route | None:
    """Return where the arguments lead, or None. `settings` has values by position."""
    try:
        family, point = member(*(settings.get(n, _Symbol(n)) for n in range(len(parameters))))
        padded = (*point, *[UNUSED.low] * (2 - len(point)))
        sources = [p.source if isinstance(p, _Symbol) else Source(-1, float(p)) for p in padded]
    except TypeError:
        return None
    domains = tuple(
        (settings.get(n, p.least), settings.get(n, p.greatest), p.whole)
        for n, p in enumerate(parameters)
    )
    return Route(family, domains, tuple(sources))


def shortcuts(route: Route, scale: float, with_tails: bool) -> list[Shortcut]:
    """Return a shortcut into each of a route's tables, in the order to try them."""
    tables = TABLE_CACHE.tables(route.family.table, route.family.shipped)
    if not instructions() or any(table.error > ERROR for table in tables):
        return []
    from .._lookup.compiled import Shortcut

    return [Shortcut(t.kernel(with_tails), route.domains, route.sources, scale) for t in tables]
