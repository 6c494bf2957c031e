"""The observations of each group, in whichever layout the file has them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._core.errors import DomainError
from ..._core.types import Flags, Floats, Integers
from ..._core.warn import warn
from ...procedures._data.inputs import LARGEST
from . import doubts
from .column import Column, letters, quoted, row_list
from .labels import (
    CodedLabels,
    crossed,
    distinct_labels,
    find,
    join_first_few,
    label_key,
    listed,
    matches,
    read_label_column,
    rows_by_label,
)
from .layouts import ColumnRoles, Layout
from .table import InputTable


class Groups(NamedTuple):
    """Each group's values, with NaN where one is missing, and their places among a table's rows."""

    labels: list[str]
    values: list[Floats]
    places: list[Integers]

    def sizes(self) -> list[int]:
        """Return each group's number of observations."""
        return [int(np.count_nonzero(~np.isnan(each))) for each in self.values]


class MissingRule(NamedTuple):
    """Whether a missing value is `allowed`, the `remedy` if not, and whether rows must be whole."""

    allowed: bool
    remedy: str
    keeps_rows_matched: bool = False


def read_groups(
    table: InputTable, layout: Layout, roles: ColumnRoles, gaps: MissingRule, *, add: bool = False
) -> Groups:
    """Return the groups. With `add`, `roles.only` may name some that the file does not have."""
    if not layout.values:
        raise DomainError("no column holds numbers")
    read = {"long": _read_long, "wide": _read_wide}.get(layout.kind, _read_rows)
    groups = read(table, layout, roles, gaps)
    if unused := [column for column in layout.unused if column.name or layout.kind != "wide"]:
        names = [column.name or f"{letters(column.place)} (row names)" for column in unused]
        table.notes.append(f"Columns not used: {listed(names)}.")
    elif layout.unused:
        table.notes.append("The first column is taken for row names.")
    return _listed_groups(groups, roles.only, add, table.notes) if roles.only else groups


def describe_reading(
    layout: Layout, labels: Sequence[str], sizes: Sequence[Any], noun: str
) -> list[str]:
    """Return the lines that say what was read."""
    source = " and ".join(map(str, layout.group)) or "the order of the rows"
    parts = ", ".join(map(str, layout.values[:3]))
    how = {
        "long": f"{noun}s from {source}, values from {parts}",
        "wide": f"a column for each {noun}",
        "rows": f"a row for each {noun}, named by {source}",
        "summary": f"{noun}s from {source}; mean, {layout.spread} and size from {parts}",
    }[layout.kind]
    block = f"; rows matched by {layout.block}" if layout.block else ""
    counts = [
        f"{quoted(label)} {size:,.0f}" for label, size in zip(labels[:20], sizes, strict=False)
    ]
    return [
        f"Layout: {layout.kind}, with {how}{block}.",
        f"{len(labels):,} {noun}{'s' * (len(labels) != 1)}, {sum(sizes):,.0f} observations: "
        f"{join_first_few(counts, len(labels))}.",
    ]


def read_labels(
    table: InputTable, columns: Sequence[Column], roles: ColumnRoles, gaps: MissingRule
) -> CodedLabels:
    """Return the labels in some columns, crossed. A row without one is refused, or reported."""
    factors = [read_label_column(column, roles.labels) for column in columns]
    for column, factor in zip(columns, factors, strict=True):
        if not roles.keep_totals:
            doubts.refuse_total_labels(factor, column)
        if (lacking := factor.codes < 0).any() and not (gaps.allowed and gaps.remedy):
            raise DomainError(
                f"{column.cite(int(lacking.argmax()))}, and each row needs a label. Fill it in, or "
                f"give --skip-rows {column.rows[lacking.argmax()]}{gaps.remedy}"
            )
        if lacking.any():
            table.notes.append(
                f"Left out for no label in {column}: {row_list(column.rows[lacking])}."
            )
    return crossed(factors)


def _read_long(table: InputTable, layout: Layout, roles: ColumnRoles, gaps: MissingRule) -> Groups:
    column = layout.values[0]
    labels, codes = read_labels(table, layout.group, roles, gaps)
    values = _numbers(table, layout.values)[0]
    if not roles.keep_totals:
        doubts.refuse_total_rows(layout.unused, [], table.rows)
    wanted = np.ones(len(labels) + 1, dtype=bool)
    if roles.only:
        wanted[:] = False
        wanted[[i for name in roles.only for i in matches(name, labels, label_key)]] = True
    _report_missing(table, column, np.isnan(values) & wanted[codes] & (codes >= 0), gaps)
    places = rows_by_label(codes, len(labels))
    return Groups(labels, [values[own] for own in places], places)


def _read_wide(table: InputTable, layout: Layout, roles: ColumnRoles, gaps: MissingRule) -> Groups:
    columns = layout.values
    names = [column.name or letters(column.place) for column in columns]
    labels, codes = distinct_labels(
        names, roles.labels, lambda i: f"column {letters(columns[i].place)}"
    )
    if len(labels) < len(columns) and roles.labels != "merge":
        twice = labels[int(np.bincount(codes).argmax())]
        raise DomainError(
            f"two columns are named {quoted(twice)}. Rename one, or join them by --labels merge"
        )
    wanted = {i for name in roles.only for i in matches(name, labels, label_key)}
    kept = [i for i, code in enumerate(codes.tolist()) if code in wanted or not roles.only]
    used = [columns[i] for i in kept]
    advice = "; if that column holds labels, give --group" * layout.is_guess
    numbers = _numbers(table, used, advice)
    if layout.is_guess:
        doubts.refuse_codes(used, numbers)
    if not roles.keep_totals:
        doubts.refuse_total_columns([] if roles.only else used)
        doubts.refuse_total_rows(
            [*layout.unused, *filter(None, [layout.block])], numbers, table.rows
        )

    groups = Groups(labels, [np.empty(0)] * len(labels), [np.empty(0, np.intp)] * len(labels))
    places = np.arange(len(table.rows))
    for code, column, values in zip(codes[kept].tolist(), used, numbers, strict=True):
        is_gap = np.isnan(values)
        end = len(values) if gaps.keeps_rows_matched else _unpadded_length(is_gap)
        _report_missing(table, column, is_gap[:end], gaps)
        if len(padding := end + np.flatnonzero(column.filled[end:])):
            warn(
                f"{column.cite(int(padding[0]))}, which is taken for the end of a shorter column "
                f"({row_list(column.rows[padding])})"
            )
        for part, own in ((groups.values, values[:end]), (groups.places, places[:end])):
            part[code] = np.concatenate([part[code], own]) if len(part[code]) else own
    return groups


def _read_rows(table: InputTable, layout: Layout, roles: ColumnRoles, gaps: MissingRule) -> Groups:
    """Read a row for each group: of its observations, or of its statistics."""
    count = len(table.rows)
    labels, codes = [str(n + 1) for n in range(count)], np.arange(count)
    if layout.group:
        labels, codes = read_labels(table, layout.group, roles, gaps)
    rows = np.flatnonzero(codes >= 0)
    if len(rows) > len(labels):
        twice = Counter(codes[rows].tolist()).most_common(1)[0][0]
        raise DomainError(
            f"each group must have one row, and {quoted(labels[twice])} has "
            f"{row_list(table.rows[codes == twice])}. Give --group for each column that tells them "
            "apart, or --value if the file is long"
        )
    if layout.kind == "rows" and not roles.keep_totals:
        doubts.refuse_total_columns(layout.values)
    numbers = np.column_stack(_numbers(table, layout.values))
    is_gap = np.isnan(numbers) & (codes >= 0)[:, None]
    ends = [len(layout.values)] * count
    if layout.kind == "summary":
        is_gap[:, 1] &= numbers[:, 2] != 1  # one observation has no spread
        gaps = MissingRule(False, "")
    elif not gaps.keeps_rows_matched:
        ends = [_unpadded_length(row) for row in is_gap]
        is_filled = np.column_stack([column.filled for column in layout.values])
        is_gap &= is_filled | (np.arange(len(layout.values)) < np.array(ends)[:, None])
    for column, own in zip(layout.values, is_gap.T, strict=True):
        _report_missing(table, column, own, gaps)
    return Groups(
        labels, [numbers[i, : ends[i]] for i in rows], [rows[[n]] for n in range(len(rows))]
    )


def _numbers(table: InputTable, columns: Sequence[Column], advice: str = "") -> list[Floats]:
    numerals = table.numerals(columns)
    numbers = [numerals.column(column, advice) for column in columns]
    for column, values in zip(columns, numbers, strict=True):
        for i in np.flatnonzero(np.abs(values) > LARGEST)[:1].tolist():
            raise DomainError(f"{column.cite(i)}, and numbers must be within ±{LARGEST:g}")
    return numbers


def _unpadded_length(is_gap: Flags) -> int:
    """Return where a ragged column's padding starts."""
    return 0 if is_gap.all() else len(is_gap) - int(is_gap[::-1].argmin())


def _report_missing(table: InputTable, column: Column, is_gap: Flags, gaps: MissingRule) -> None:
    if not len(places := np.flatnonzero(is_gap)):
        return
    rows = column.rows[places]
    if not gaps.allowed:
        others = f" ({row_list(rows)} lack one)" * (len(rows) > 1)
        raise DomainError(
            f"{column.cite(int(places[0]))}, where a number is needed{others}. Fill it in, or give "
            f"--skip-rows {rows[0]}{gaps.remedy}"
        )
    table.notes.append(f"Left out for no value in {column}: {row_list(rows)}.")


def _listed_groups(groups: Groups, only: Sequence[str], add: bool, notes: list[str]) -> Groups:
    """Return the groups that a flag lists, in its order."""
    chosen = Groups([], [], [])
    for name in only:
        if add and not matches(name, groups.labels, label_key):
            own: Any = name, np.empty(0), np.empty(0, np.intp)
        else:
            place = find("each name in the list", name, groups.labels, "groups")
            own = [each[place] for each in groups]
        if own[0] in chosen.labels:
            raise DomainError(f"the list has {quoted(name)} twice")
        for each, part in zip(chosen, own, strict=True):
            each.append(part)  # type: ignore[attr-defined]
    if others := [label for label in groups.labels if label not in chosen.labels]:
        notes.append(f"Left out, as not listed: {listed(others)}.")
    return chosen
