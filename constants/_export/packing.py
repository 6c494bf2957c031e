"""A fit's coefficients as short text. c/exported.h and js/series.js describe and read it."""

from __future__ import annotations

import math

import numpy as np

from .._core.types import Floats

_BASE = 28
_ZEROS, _LAST_DIGIT, _DIGIT = b"#@]"
# Twice a whole number of this many bits fits in an int64, and in this many digits.
_BITS, _PLACES = 61, 13


def pack(coefficients: Floats) -> tuple[float, str]:
    """Return the unit, and the text of the coefficients in that unit.

    The builder rounds a fit to multiples of a power of 2, so its text is exact. Any other numbers
    are kept to 1/256 of the last bit of the largest.
    """
    finest = max(math.frexp(np.abs(coefficients).max())[1] - _BITS, -1000)
    wholes = np.rint(np.ldexp(coefficients.ravel(), -finest)).astype(np.int64)
    places = np.flatnonzero(wholes)
    bits = int(np.bitwise_or.reduce(wholes)) or 1
    shared = bits & -bits  # the greatest power of 2 that divides them all
    wholes = wholes[places] // shared
    numbers = 2 * np.abs(wholes) - (wholes < 0)

    # Each number follows the zeros before it: full runs of them, then one shorter run.
    full_runs, rest = np.divmod(np.diff(places, prepend=-1) - 1, _BASE)
    digits = 1 + np.searchsorted(_BASE ** np.arange(1, _PLACES, dtype=np.int64), numbers, "right")
    ends = np.cumsum(full_runs + (rest > 0) + digits)
    text = np.full(ends.max(initial=0), _ZEROS + _BASE - 1, np.uint8)
    text[(ends - digits - 1)[rest > 0]] = _ZEROS + rest[rest > 0] - 1
    zero = _LAST_DIGIT
    while numbers.size:
        ends = ends - 1
        numbers, digit = np.divmod(numbers, _BASE)
        text[ends] = zero + digit
        ends, numbers, zero = ends[numbers > 0], numbers[numbers > 0], _DIGIT
    return math.ldexp(shared, finest), text.tobytes().decode("ascii")
