"""Labels and numbers as the cells of a table for people to read."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ..._core.types import Floats

_DIGITS = 5
# A number that its column's decimals would leave fewer than two digits gets three of its own.
_LEAST_DIGITS, _OWN_DIGITS = 2, 3
# Outside this range an exponent is easier to read than the zeros.
_FIXED_FROM, _FIXED_TO = 1e-4, 1e15
# A double resolves little more than this share of a number.
_RESOLUTION = 1e-12
# Doubles underflow near here, so a smaller p-value is known only as a bound.
_LEAST_PVALUE = 1e-300
_ENDS = ("estimate", "low", "high")


def text(label: Hashable) -> str:
    """Return a label as one line of plain text."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(label))


def quoted(label: Hashable) -> str:
    """Return a label so that text differs from a number, and its ends can be seen."""
    return text(repr(label) if isinstance(label, str) else label)


def formatted(columns: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return each column's cells. The estimate and the ends of an interval share their decimals."""
    ends = [title for title in _ENDS if title in columns]
    cells = dict(zip(ends, _numbers(np.array([columns[title] for title in ends])), strict=True))
    return {title: cells.get(title) or _cells(title, values) for title, values in columns.items()}


def _cells(title: str, values: np.ndarray[Any, Any]) -> list[str]:
    if values.dtype == bool:
        return ["yes" if value else "no" for value in values]
    if values.dtype.kind != "f":
        return ["" if value is None else str(value) for value in values]
    return [_pvalue(p) for p in values] if title == "pvalue" else _numbers(values[None])[0]


def _pvalue(p: float) -> str:
    if p < _LEAST_PVALUE:
        return f"<{_LEAST_PVALUE:g}"
    return f"{p:.1e}" if p < 1e-4 else f"{p:.4f}"


def _numbers(columns: Floats) -> list[list[str]]:
    """Format columns alike, except the rows that would then say nothing."""
    if not columns.size:
        return [[] for _ in columns]
    finite = np.where(np.isfinite(columns), columns, math.nan)
    sizes = np.fmax.reduce(np.abs(finite), initial=0)
    spans = np.fmax.reduce(finite) - np.fmin.reduce(finite)
    # What a row has to show: the width of its interval, or else its one number.
    details = np.where(spans > 0, np.maximum(spans, sizes * _RESOLUTION), sizes)
    largest = float(sizes.max())
    if _FIXED_FROM < largest < _FIXED_TO:
        # Enough decimals to tell apart values that share a large offset.
        span = float(np.nanmax(finite) - np.nanmin(finite))
        span = span if span > largest * _RESOLUTION else largest
        decimals = max(0, _DIGITS - 1 - _exponent(largest), _OWN_DIGITS - 1 - _exponent(span))
        formats = [f"z.{decimals}f"] * len(sizes)
        illegible = details < 10.0 ** (_LEAST_DIGITS - 1 - decimals)
    else:
        formats = [f".{_DIGITS}g"] * len(sizes)
        illegible = details < sizes * 10.0 ** (_LEAST_DIGITS - _DIGITS)
    for row in np.flatnonzero(illegible & (details > 0)):
        last = _exponent(details[row]) - _OWN_DIGITS + 1  # the place of the last digit shown
        is_fixed = _FIXED_FROM < sizes[row] < _FIXED_TO
        formats[row] = f"z.{max(-last, 0)}f" if is_fixed else f".{_exponent(sizes[row]) - last}e"
    return [list(map(format, column, formats)) for column in columns.tolist()]


def _exponent(value: float) -> int:
    return math.floor(math.log10(value))
