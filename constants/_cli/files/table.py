"""A file as named columns, with an account of every row that is left out."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._core.errors import DomainError
from ..._core.types import Integers
from .column import Column, letters, quoted, row_list
from .delimited import SEPARATORS, read_delimited
from .grid import Grid
from .header import HeaderFinder, Row
from .labels import find, matches, read_label_column
from .numerals import NumberFormat, looks_numeric
from .source import FileLimitError, as_utf8, limit_cells

MAX_COLUMNS = 16_384  # as in a spreadsheet

_HEAD_ROWS, _HEAD_CELLS = 100, 100_000
# What R, readr and pandas call a column of row names once they have read it back.
_UNNAMED = re.compile(r"Unnamed: 0|\.\.\.1")


class ReadOptions(NamedTuple):
    """What the flags say of a file. None leaves it to the file to show."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    skip_rows: Sequence[int] = ()
    where: Sequence[str] = ()


@dataclass
class InputTable:
    """The columns that have a name or a cell. `notes` says how they were found."""

    columns: list[Column]
    rows: Integers
    notes: list[str]
    decimal: str | None
    separator: str

    def find(self, flag: str, name: str) -> Column:
        """Return the column that a flag names, or else whose letters it gives."""
        names = [column.name or letters(column.place) for column in self.columns]
        by_letters = [column for column in self.columns if letters(column.place) == name]
        if by_letters and not matches(name, names):
            return by_letters[0]
        return self.columns[find(flag, name, names, "columns")]

    def keep(self, condition: str) -> None:
        """Keep the rows that meet a condition COLUMN=LABEL, and drop that column."""
        name, sign, label = condition.partition("=")
        if not sign or len(self.columns) < 2:
            raise DomainError(
                f"--where must be COLUMN=LABEL, for one of several columns; got {condition!r}"
            )
        column = self.find("--where", name.strip())
        labels, codes = read_label_column(column, "merge")
        kept = codes == find("--where", label.strip(), labels, "labels")
        self.notes.append(
            f"Left out by --where: {np.count_nonzero(~kept):,} of {len(kept):,} rows."
        )
        self.rows = self.rows[kept]
        others = (each for each in self.columns if each is not column)
        self.columns = [replace(each, cells=each.cells[kept], rows=self.rows) for each in others]

    def numerals(self, columns: Sequence[Column]) -> NumberFormat:
        """Return the reader of the numbers in these columns."""
        numerals = NumberFormat(columns, self.decimal, self.separator)
        if numerals.mark == ",":
            self.notes.append("Decimal commas.")
        return numerals


def read_table(
    data: bytes,
    options: ReadOptions,
    expected: Collection[str] = (),
    *,
    names_may_be_numbers: bool = False,
) -> InputTable:
    """Return the table in a file. `expected` holds the keys of names that its header may have."""
    grid, notes = _grid(data, options)
    filled = grid.cells.filled()
    is_used = np.ones(len(grid), dtype=bool)
    if not filled.all():
        is_used = np.logical_or.reduceat(filled, grid.firsts[:-1])
    skipped = [n for n in options.skip_rows if n <= len(grid) and is_used[n - 1]]
    if skipped:
        is_used[np.array(skipped) - 1] = False
        notes.append(f"Left out by --skip-rows: {row_list(skipped)}.")
    rows = np.flatnonzero(is_used) + 1
    if not len(rows):
        raise DomainError("the file is empty")
    header, rows = _header(grid, rows, options, expected, names_may_be_numbers, notes)

    firsts = grid.firsts[rows - 1]
    counts = grid.firsts[rows] - firsts
    width = max(int(counts.max(initial=0)), max(header.cells, default=0) + 1)
    _limit_columns(width)
    limit_cells(width * len(rows))
    columns = [Column("", j, grid.column(j, firsts, counts), rows) for j in range(width)]
    names = _names(header, columns, counts, grid.separator)
    for column in columns:
        column.name = names.get(column.place, "")
    columns = [column for column in columns if column.name or column.filled.any()]
    for column in [each for each in columns[1:] if not each.name]:
        columns.remove(column)
        notes.append(f"Not used: {column}, which has remarks and no name.")
    if grid.separator == " " and (counts < width).any():
        raise DomainError(
            f"row {rows[counts.argmin()]} has {counts.min()} cells, where others have {width}, and "
            "spaces do not show which are empty. Write - in each gap, or give --separator"
        )
    table = InputTable(columns, rows, notes, options.decimal, grid.separator)
    for condition in options.where:
        table.keep(condition)
    return table


def _grid(data: bytes, options: ReadOptions) -> tuple[Grid, list[str]]:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        from .workbook import read_workbook

        grid, title = read_workbook(data, options.sheet, options.decimal)
        return grid, [f"Sheet {quoted(title)}."]
    if options.sheet is not None:
        raise DomainError("--sheet is for an xlsx workbook, and this file is not one")
    return read_delimited(as_utf8(data, options.encoding), options.separator, options.decimal), []


def _limit_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise FileLimitError(f"a file is limited to {MAX_COLUMNS:,} columns; got {count:,}")


def _row(grid: Grid, number: int) -> Row:
    _limit_columns(int(grid.firsts[number] - grid.firsts[number - 1]))
    return Row(number, {j: text for j, text in enumerate(grid.row(number - 1)) if text})


def _header(
    grid: Grid,
    rows: Integers,
    options: ReadOptions,
    expected: Collection[str],
    may_be_numbers: bool,
    notes: list[str],
) -> tuple[Row, Integers]:
    """Return the header, which is empty if there is none, and the rows of data."""
    if options.header_row:
        if options.header_row not in rows:
            raise DomainError(
                f"--header-row must be a row that is not empty; got {options.header_row}"
            )
        near = rows[rows >= options.header_row][:_HEAD_ROWS]
    else:
        near = rows[:_HEAD_ROWS]
    cells = np.cumsum(grid.firsts[near] - grid.firsts[near - 1])
    read = (_row(grid, number) for number in near[cells <= _HEAD_CELLS].tolist() or [int(near[0])])
    head = HeaderFinder([row for row in read if row.cells])
    if not head.rows:
        raise DomainError("the file is empty")
    if options.header_row is None:
        header = head.header(expected, may_be_numbers)
    else:
        header = head.rows[0] if options.header_row else None

    if header is None:
        notes.append("No header: the columns are A, B and so on.")
        # Only lone words can be a title. Anything else is data, and is judged as such.
        start = next((row for row in head.rows if len(row.cells) > 1), head.rows[0]).number
        header = Row(0 if options.header_row == 0 else start - 1, {})
    if len(above := rows[rows < header.number + (not header.cells)]):
        text = quoted(" ".join(_row(grid, int(above[0])).cells.values()))
        notes.append(f"Left out as a title: {row_list(above)}, starting {text}.")
    below = next((row for row in head.rows if row.number > header.number), None)
    if header.cells and below and head.is_units(below):
        notes.append(f"Left out as units: {below}.")
        return header, rows[rows > below.number]
    return header, rows[rows > header.number]


def _names(header: Row, columns: list[Column], counts: Integers, separator: str) -> dict[int, str]:
    """Return the names by place. Only row names and remarks may lack one."""
    used = [column for column in columns if column.filled.any()]
    if not header.cells:
        return {column.place: letters(column.place) for column in used}
    names = {j: unicodedata.normalize("NFC", name) for j, name in header.cells.items()}
    if _UNNAMED.fullmatch(names.get(0, "")):
        del names[0]
    is_one_short = separator and 0 in names and used and used[-1].place == max(names) + 1
    if is_one_short and counts.min() == counts.max() and _is_row_names(used, len(names)):
        return {j + 1: name for j, name in names.items()}  # as R's write.table leaves it
    for column in used:
        is_remark = column is not used[0] and not any(map(looks_numeric, column.sample))
        if (
            column.place not in names
            and not is_remark
            and (column is not used[0] or column.place > min(names or [0]))
        ):
            name = next((k for k, each in SEPARATORS.items() if each == separator), "separator")
            remedy = (
                f"If a {name} belongs in the cell before, quote that cell, or give --separator; "
            )
            raise DomainError(
                f"{column.cite(int(column.filled.argmax()))}, but the header in row "
                f"{header.number} has no name for that column. {remedy * bool(separator)}"
                f"{'otherwise n' if separator else 'N'}ame the column, or give --header-row"
            )
    return names


def _is_row_names(columns: list[Column], named: int) -> bool:
    """Tell row names from what a stray comma leaves, as in "a,1,5" for 1.5 in group a."""
    first, last = columns[0], columns[-1]
    texts = first.cells[:_HEAD_ROWS].texts()
    if texts == [str(n + 1) for n in range(len(texts))]:
        return len(texts) > 1
    could_be_decimals = all(text.isdecimal() for text in last.sample)
    is_quoted = first.cells.data[first.cells.starts[0] - 1] == ord('"')
    return named > 1 and len({*texts}) == len(texts) and (is_quoted or not could_be_decimals)


Table = InputTable  # the name that typed.py imports
