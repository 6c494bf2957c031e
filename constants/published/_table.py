"""A classic table, computed, and its layout as text, Markdown and CSV."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .._core.parameters import show
from .._tabular.grid import Rows, aligned, csv_lines, markdown


@dataclass(frozen=True, repr=False)
class Table:
    """A classic table. It prints in its usual layout, with the last argument across the page.

    Attributes
    ----------
    name, title : str
        The name that `classic` knows it by, and its heading.
    note : str
        What the arguments count, and what the constant multiplies.
    arguments : tuple of str
        The names of the arguments that index the table.
    values : dict
        Maps each tuple of those arguments to the unrounded constant, row by row.
    decimals : int
        The decimals shown. Values are rounded to the nearest.
    """

    name: str
    title: str
    note: str
    arguments: tuple[str, ...]
    values: dict[tuple[float, ...], float]
    decimals: int

    def __repr__(self) -> str:
        return self._page(aligned)

    def to_markdown(self) -> str:
        """Return the table as Markdown."""
        return self._page(partial(markdown, pad=True))

    def to_csv(self) -> str:
        """Return a header and one row for each cell, with values rounded as shown."""
        rows = [(*self.arguments, "value")]
        rows += [(*map(show, point), self._written(point)) for point in self.values]
        return csv_lines(rows)

    def _written(self, point: tuple[float, ...]) -> str:
        return f"{self.values[point]:.{self.decimals}f}" if point in self.values else "-"

    def _page(self, lay_out: Callable[[Rows], str]) -> str:
        *down, across = self.arguments
        first, *others = columns = sorted({point[-1] for point in self.values})
        grid = [[*down, f"{across} = {show(first)}", *map(show, others)]]
        for row in dict.fromkeys(point[:-1] for point in self.values):
            grid.append([*map(show, row), *(self._written((*row, column)) for column in columns)])
        return "\n\n".join([self.title, self.note, lay_out(grid)])
