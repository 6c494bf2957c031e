"""The arguments as exact rational numbers, within the limits of the precise functions."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._core.errors import DomainError, LimitError
from .._core.level import exact
from .._core.parameters import ALPHA, DF, Parameter, given_level
from ._studentize import Df

DIGITS = Parameter("digits", "The number of significant digits.", 1, whole=True, limit=100)
NONNEGATIVE_RHO = Parameter("rho", "The common correlation.", 0, 1)

MAX_DUNNETT_SIZES = 100
MAX_DUNNETT_RATIO = 10**6
MAX_MATEJCIK_NELSON_SIZES = 30

_LEAST_ALPHA = Fraction("1e-100")
_LEAST_CONFIDENCE = Fraction("1e-30")


def exact_alpha(confidence: object, alpha: object) -> Fraction:
    """Return alpha from whichever level was given, with every digit that it was given to."""
    parameter, value = given_level(confidence, alpha)
    level = exact_number(parameter, value)
    miss = level if parameter is ALPHA else 1 - level
    if not _LEAST_ALPHA <= miss <= 1 - _LEAST_CONFIDENCE:
        raise LimitError(
            f"precise constants need alpha of at least {float(_LEAST_ALPHA):g} and confidence of "
            f"at least {float(_LEAST_CONFIDENCE):g}; got {parameter.name} {reprlib.repr(value)}"
        )
    return miss


def exact_number(parameter: Parameter, value: Any) -> Fraction:
    """Return a finite argument with all its digits. It may be text, a Fraction or an mpf."""
    if not (isinstance(value, str | Fraction | Decimal) or hasattr(value, "_mpf_")):
        return exact(parameter.scalar(value))
    try:
        # The float comes first since the exact form of 1e-999999999 would fill the memory.
        is_ratio = isinstance(value, str) and "/" in value
        rough = float(Fraction(value) if is_ratio else value)
        if not math.isfinite(rough) or (rough == 0 and not is_ratio and Decimal(str(value))):
            raise OverflowError
        if hasattr(value, "_mpf_"):
            sign, mantissa, exponent, _ = value._mpf_
            number = (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
        else:
            number = Fraction(value) if rough else Fraction(0)
        if parameter.holds(number):
            return Fraction(number)
        advice = parameter.advice(rough)
    except (ValueError, ArithmeticError):
        advice = ""
    raise DomainError(
        f"{parameter.name} must be {parameter.domain}; got {reprlib.repr(value)}{advice}"
    )


def require_better_than_chance(alpha: Fraction, chance: Fraction, formula: str) -> None:
    """Refuse a probability of correct selection that needs no data."""
    if 1 - alpha <= chance:
        raise DomainError(
            f"confidence must lie between {formula} = {float(chance):.6g} and 1; "
            f"got {float(1 - alpha):.15g}"
        )


def exact_df(df: Any) -> Df:
    """Return degrees of freedom as written."""
    is_infinite = isinstance(df, numbers.Real) and df == math.inf
    return math.inf if is_infinite else exact_number(DF, df)


def count_sizes(sizes: Iterable[float], limit: int) -> dict[Fraction, int]:
    """Count the groups of each size. The work grows with the number of different sizes."""
    counts = Counter(sizes)
    if len(counts) > limit:
        raise LimitError(f"sizes is limited to {limit} different values; got {len(counts):,}")
    return {exact(size): count for size, count in counts.items()}
