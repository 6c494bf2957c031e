"""Building the table of a sample size, one work unit for each cell."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._catalog.entries import EXACT_SIZES
from .._core.errors import DomainError
from .._core.level import exact
from .._core.types import Requirement
from .._lookup.sizes import COLUMNS
from .recipes import SizeRecipe
from .work import Work
from .write import encode


def solve_cell(name: str, k: int, separation: float, confidence: float) -> list[Any] | None:
    """Return a table's row, or None where no finite size exists."""
    solver = EXACT_SIZES[name].solver()
    try:
        size = (solver.unlimited or solver.solve)(k, exact(separation), exact(confidence), None)
    except DomainError:
        return None
    return [k, separation, confidence, *size]


def build_sizes(recipe: SizeRecipe, work: Work) -> bytes:
    """Return the table's file."""
    # The most expensive cells go first, so that no worker ends with one.
    cells = sorted(recipe.cells, key=lambda cell: (cell[1], -cell[0], -cell[2]))
    solved = work.run(recipe.name, solve_cell, [(recipe.name, *cell) for cell in cells])
    rows = sorted(row for row in solved if row is not None)
    if not rows:
        raise DomainError(f"{recipe.name} exists at none of the cells asked for")
    definition = EXACT_SIZES[recipe.name].definition
    attributes = {
        "kind": "sizes",
        "definition": f"{definition}; achieved is P(correct selection) at n",
        "coordinates": "one row for each cell, across the five columns; never interpolate",
        "domain": _describe(recipe.name, [tuple(row[:3]) for row in rows]),
        "measured_error": 0.0,
    }
    columns = zip(COLUMNS, zip(*rows, strict=True), strict=True)
    return encode(recipe, attributes, {name: np.array(column) for name, column in columns})


def _describe(name: str, cells: list[Requirement]) -> str:
    labels = "k", EXACT_SIZES[name].parameters[1].name, "confidence"
    columns = zip(labels, zip(*cells, strict=True), strict=True)
    spans = (f"{label} {min(column):g} to {max(column):g}" for label, column in columns)
    return f"{len(cells)} cells with {', '.join(spans)}"
