"""The table of a sample size: one row for each cell, never interpolated."""

from __future__ import annotations

from .._core.types import Requirement, Size
from .table_file import TableFile

COLUMNS = ("k", "separation", "confidence", "n", "achieved")


class SizeTable:
    """`cells` maps (k, delta or theta, confidence) to the size."""

    def __init__(self, table_file: TableFile) -> None:
        self.table_file = table_file
        columns = table_file.arrays(*COLUMNS)
        if {column.shape for column in columns} != {(columns[0].size,)}:
            raise table_file.damaged("its columns differ in length")
        if columns[3].dtype.kind == "f" or (columns[3] < 1).any():
            raise table_file.damaged("its sizes are not integers from 1 up")
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self.cells: dict[Requirement, Size] = {
            (k, separation, confidence): Size(n, achieved)
            for k, separation, confidence, n, achieved in rows
        }
