"""Student's t, which the constants offer as Bonferroni's multiplier for a single comparison."""

from __future__ import annotations

from typing import Any

from .. import bonferroni, tail
from .._core.level import Level
from ._arguments import keyword


def t_point(df: Any, sides: int, level: Level) -> Any:
    """Return the t with P(T > t), or for two sides P(|T| > t), equal to α."""
    return bonferroni(1, df, sides=sides, **keyword(level))


def t_tail(statistic: Any, df: Any, sides: int) -> Any:
    """Return P(T > statistic), or for two sides P(|T| > statistic)."""
    return tail.bonferroni(statistic, 1, df, sides=sides)
