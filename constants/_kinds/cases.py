"""Hard cases for a constant's entry, which the tests hold its solver and its table to.

A case is a call's arguments by name. With an `x` it is a call of the tail. Its right answer is
frozen from the entry's precise counterpart, unless the case has a `value` from another source.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, TypeAlias

Case: TypeAlias = dict[str, Any]

MILLION = 10**6


def rows(names: str, *values: Sequence[Any]) -> list[Case]:
    """Return a case for each row of values, with names separated by spaces."""
    return [dict(zip(names.split(), row, strict=True)) for row in values]


def every(**values: Sequence[Any]) -> list[Case]:
    """Return a case for every combination."""
    return rows(" ".join(values), *itertools.product(*values.values()))
