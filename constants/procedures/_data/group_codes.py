"""A long frame passed as a wide one has a column of group codes. This spots such a column."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ..._core.types import Floats
from ..._core.warn import warn
from .._arguments import as_floats
from .frames import group_hint

# Nobody calls a group by these. "treatment" is absent: it is the usual partner of "control".
_NAMES_OF_FACTORS = frozenset(
    {"group", "groups", "grp", "arm", "condition", "factor", "level", "dose", "system", "batch"}
    | {"block", "subject", "id", "site", "rep", "replicate", "replication", "index", "unnamed: 0"}
)
# Such as "patient_id" or "MouseID".
_NAME_OF_IDS = re.compile(r"[ _.](?i:id)$|[a-z]I[Dd]$")
# Shorter counts, such as 1, 2, 3, 4, are the stuff of made-up observations.
_LEAST_COUNT = 6
# Scores on a short scale are this evenly spread by chance once in 15 columns at most.
_BALANCED_LEVELS, _BALANCED_REPEATS = 3, 4


def warn_of_codes(frame: Mapping[Hashable, Any]) -> None:
    """Warn if a column of a frame that is read as wide looks like labels, not observations."""
    columns = {}
    for name, column in frame.items():
        values = as_floats(column)
        if values is None or values.ndim != 1:
            return  # the reader refuses it, with the same hint
        columns[name] = values[~np.isnan(values)]
    counts = {name: np.unique(values, return_counts=True)[1] for name, values in columns.items()}
    most = max(map(len, counts.values()), default=0)
    suspects = [
        name
        for name, values in columns.items()
        if str(getattr(frame[name], "dtype", "")) == "category"
        or looks_like_codes(name, values, counts[name], most)
        or _numbers_subjects(name, values)
    ]
    if 0 < len(suspects) < len(columns):  # some column must be left to hold the observations
        warn(
            f"column {suspects[0]!r} looks like codes, but each column is being compared as a "
            f"group. {group_hint(suspects[0])}. If it is a group, pass a dict of the columns"
        )


def _numbers_subjects(name: Hashable, values: Floats) -> bool:
    """Say whether a column is named as identifiers are, or counts the rows."""
    if _NAME_OF_IDS.search(str(name)):
        return bool(np.all(values == np.rint(values)))
    return bool(
        len(values) >= _LEAST_COUNT and values[0] in (0, 1) and np.all(np.diff(values) == 1)
    )


def looks_like_codes(name: Hashable, values: Floats, counts: Any, most: int) -> bool:
    """Judge a column by how its values repeat; `most` is any column's number of distinct ones."""
    levels = len(counts)
    if levels < 2:
        return False
    repeats = 2 * levels <= len(values)
    if str(name).lower() in _NAMES_OF_FACTORS and (repeats or np.all(values == np.rint(values))):
        return True
    if not repeats:
        return False
    in_runs = np.count_nonzero(np.diff(values)) == levels - 1
    if counts.min() < 2:  # a group of one is rare, and so is believed only of sorted codes
        return bool(in_runs and most >= 2 * levels)
    in_cycles = np.array_equal(values[levels:], values[:-levels])
    balanced = levels >= _BALANCED_LEVELS and counts.min() == counts.max() >= _BALANCED_REPEATS
    return bool(in_runs or in_cycles or balanced or most >= 2 * levels)
