"""Each constant as its miss probability, which can be built to any accuracy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from ._accuracy import Accuracy
from ._normal import normal_maximum, normal_range
from ._selection import dudewicz_dalal_integral, rinott_integrals
from ._studentize import Df, Miss, studentize


class Problem(NamedTuple):
    """Miss probabilities that share their work, with the sizes that `Accuracy` needs."""

    build: Callable[[Accuracy], list[Miss]]
    events: int
    df: Df


def studentized_range(k: int, df: Df) -> Problem:
    return Problem(lambda a: [studentize(a, normal_range(a, k), df, k - 1)], k * k, df)


def rinott(systems: Mapping[Df, int]) -> Problem:
    """One miss probability for each df in `systems`, which counts the systems that have it."""
    return Problem(lambda a: rinott_integrals(a, systems), sum(systems.values()), max(systems))


def dudewicz_dalal(k: int, df: Df) -> Problem:
    return Problem(lambda a: [dudewicz_dalal_integral(a, k, df)], k, df)


def maximum(shares: Mapping[Fraction, int], df: Df, sides: int) -> Problem:
    """`shares` counts the coordinates that have each λ², their share of the common variance."""
    dim = sum(shares.values())
    # With two sides the common term acts through |Z|, whose corner at 0 smooths nothing.
    least = float(min(shares)) if sides == 1 else 0
    return Problem(
        lambda a: [studentize(a, normal_maximum(a, shares, sides), df, dim, least)], dim, df
    )
