"""Numbers that may not be observations: group codes, and totals."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..._core.errors import DomainError
from ..._core.types import Floats, Integers
from ..._core.warn import warn
from ...procedures._data.codes import looks_like_codes
from .column import Column, quoted
from .labels import CodedLabels, key
from .layouts import flag_for

_TOTAL = re.compile(
    r"(.* |sub|grand)?totals?:?|(sum|summe|gesamt|mean|average|avg|median|overall|sd|std ?dev):?",
    re.IGNORECASE,
)
_FOOT = 10  # rows at the end, in which a spreadsheet has its statistics
_ENOUGH = 10_000  # rows that show whether a column holds codes
_PLACES = 12  # decimals; a mean with more is all but exact
_COUNTING = 5  # rows; fewer observations may well be 1, 2, 3


def refuse_codes(columns: Sequence[Column], values: Sequence[Floats]) -> None:
    """Refuse to take a column for a group if it may say which group each row is in."""
    some = [each[:: len(each) // _ENOUGH + 1] for each in values]
    some = [each[~np.isnan(each)] for each in some]
    counts = [np.unique(each, return_counts=True)[1] for each in some]
    most = max(map(len, counts))
    suspects = [
        column
        for column, each, own in zip(columns, some, counts, strict=True)
        if looks_like_codes(key(column.name), each, own, most)
    ]
    is_paired = len(columns) == 2 and "value" in (key(column.name) for column in columns)
    if is_paired:
        suspects = [column for column in columns if key(column.name) != "value"]
    if 0 < len(suspects) < len(columns):
        raise DomainError(
            f"{suspects[0]} holds numbers that may be group codes. Give "
            f"{flag_for('--group', suspects[0])} if they are, or --layout wide if each column is "
            "a group"
        )
    first = values[0]
    if len(first) >= _COUNTING and first[0] in (0, 1) and (np.diff(first) == 1).all():
        warn(
            f"{columns[0]} counts the rows, but is taken for a group. --layout wide ends this "
            "warning; to leave the column out, list the others with --only or --systems"
        )


def refuse_total_labels(factor: CodedLabels, column: Column) -> None:
    """Refuse a group of one row that is called Total, or the like."""
    counts = np.bincount(factor.codes + 1, minlength=len(factor.labels) + 1)[1:]
    for i in np.flatnonzero(counts == 1).tolist():
        if _TOTAL.fullmatch(factor.labels[i]):
            row = column.rows[np.argmax(factor.codes == i)]
            raise _ambiguity(row, f"is called {quoted(factor.labels[i])}")


def refuse_total_rows(beside: Sequence[Column], values: Sequence[Floats], rows: Integers) -> None:
    """Refuse a last row that is called Total, or that holds each column's sum or mean."""
    for column in beside:
        foot = column.cells[-_FOOT:].texts()
        for row, text in zip(column.rows[-_FOOT:].tolist(), foot, strict=True):
            if _TOTAL.fullmatch(text) and foot.count(text) == 1:
                raise _ambiguity(row, f"is called {quoted(text)}")
    if len(rows) < 4 or not values or any(np.isnan(each[-1]) for each in values):
        return
    above = [each[:-1][~np.isnan(each[:-1])] for each in values]
    if any(len(each) < 2 or np.ptp(each) == 0 for each in above):
        return
    last = np.array([each[-1] for each in values])
    # Round numbers meet their sum or their mean by chance.
    is_telling = {
        "sum": (last != np.rint(last)).any() or np.abs(last).max() > 10,
        "mean": (last != np.round(last, 2)).any(),
    }
    sums = np.array([each.sum() for each in above])
    means = sums / np.array([len(each) for each in above])
    for name, totals in (("sum", sums), ("mean", means)):
        if is_telling[name] and np.allclose(last, totals, rtol=1e-8, atol=0):
            raise _ambiguity(int(rows[-1]), f"holds the {name} of each column")
    if _are_rounded_means(last, means, above):
        raise _ambiguity(int(rows[-1]), "holds the mean of each column, rounded")


def refuse_total_columns(columns: Sequence[Column]) -> None:
    """Refuse a last column that is called Total, or the like."""
    if len(columns) > 2 and _TOTAL.fullmatch(columns[-1].name):
        raise DomainError(
            f"{columns[-1]} may sum up the others. Give --keep-totals if it holds observations, "
            "or else remove it"
        )


def _are_rounded_means(last: Floats, means: Floats, above: Sequence[Floats]) -> bool:
    """Say whether a row has the means as a spreadsheet shows them, finer than any observation."""
    places = next((n for n in range(_PLACES) if _has_at_most(n, last)), 0)
    if not places or (np.abs(last - means) > 0.501 * 10.0**-places).any():
        return False
    return all(_has_at_most(places - 1, each) for each in above)


def _has_at_most(places: int, numbers: Floats) -> bool:
    with np.errstate(over="ignore"):
        return bool((np.round(numbers, places) == numbers).all())


def _ambiguity(row: int, reason: str) -> DomainError:
    return DomainError(
        f"row {row} {reason}, and may sum up the others. Give --skip-rows {row} if so, or "
        "--keep-totals if it is data"
    )
