"""Checking a table file afresh: its checksum, its recipe, and its values against the solvers."""

from __future__ import annotations

import dataclasses
import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._catalog.entries import EXACT_SIZES
from .._core.errors import TableError
from .._core.level import exact
from .._core.types import Floats
from .._lookup.axes import Axis
from .._lookup.locations import open_table, read_file, read_packaged
from .._lookup.quantiles import QuantileTable
from .._lookup.sizes import SizeTable
from .._lookup.table_file import TableFile
from . import measure
from .recipes import QuantileRecipe, Recipe, SizeRecipe, parse, standard_recipe
from .sizes import solve_cell

_DIGITS = 13
# A cell of a size table is expensive, so one is solved for this many points of any other table.
_POINTS_FOR_A_CELL = 10
_SECONDS_FOR_A_CELL = 1.0


@dataclass
class Verdict:
    """What was found of one table. `fault` is empty if nothing is wrong."""

    name: str
    fault: str = ""
    count: int = 0
    axes: tuple[Axis, ...] = ()
    points: Floats | None = None
    errors: measure.Errors | None = None
    precise_error: float | None = None

    def worst(self) -> tuple[float | None, float | None, float | None]:
        """Return the largest error of a constant, of a p-value and against mpmath, if measured."""
        if self.errors is None:
            return None if self.fault else 0.0, None, None
        return float(self.errors.value.max()), float(self.errors.tail.max()), self.precise_error


def verify(name: str, path: str | None, seed: int, points: int, in_mpmath: int) -> Verdict:
    """Check the table at `path`, or the shipped one if that is None."""
    try:
        table_file = read_file(path) if path else read_packaged(name)
        if table_file is None:
            return Verdict(name, "the file is missing; reinstall critical-constants")
        table = open_table(table_file, name)
        recipe = _current_recipe(table_file)
        if isinstance(recipe, SizeRecipe):
            return _verify_sizes(table, recipe, seed, -(-points // _POINTS_FOR_A_CELL))
        return _verify_quantiles(table, recipe, seed, points, in_mpmath)
    except TableError as error:
        return Verdict(name, str(error))


def _current_recipe(table_file: TableFile) -> Recipe:
    """Return the file's recipe, unless it is not what this release would build under that name."""
    try:
        stored = parse(table_file.text("recipe"))
        standard = standard_recipe(stored.name)
    except (KeyError, TypeError, ValueError) as error:
        raise table_file.damaged("its recipe cannot be read") from error
    current = dataclasses.replace(stored, revision=standard.revision)
    if Path(table_file.source).stem == stored.name:  # untagged, so the standard table
        current = standard
    if not table_file.text("recipe_hash") == stored.digest() == current.digest():
        raise TableError(f"{table_file.source} has an outdated recipe; run `constants build`")
    return stored


def _verify_quantiles(
    table: QuantileTable, recipe: QuantileRecipe, seed: int, count: int, in_mpmath: int
) -> Verdict:
    fresh = measure.random_points(recipe, seed, count)
    points = np.vstack([measure.corners(recipe), *table.table_file.arrays("check_points"), fresh])
    axes, precise = recipe.axes[: len(recipe.family.axes)], recipe.family.precise
    verdict = Verdict(recipe.name, "", len(points), axes, points, measure.errors(table, points))
    for *values, alpha, _ in [row for row in fresh if recipe.alpha_min <= row[2] < 0.5][:in_mpmath]:
        if not precise:
            break
        # Whole numbers, since a precise function may take a size where the table has a real df.
        point = [min(np.ceil(v).item(), a.high) for a, v in zip(axes, values, strict=False)]
        true = float(precise(*point, alpha=alpha, digits=_DIGITS))
        error = abs(table.values(point, alpha).item() - true) / max(1, abs(true))
        verdict.precise_error = max(error, verdict.precise_error or 0.0)
    bounds = recipe.error_bound, recipe.tail_error_bound, recipe.error_bound
    for worst, bound in zip(verdict.worst(), bounds, strict=True):
        if worst is not None and not worst <= bound:
            verdict.fault = f"an error of {worst:.1e} is above its bound of {bound:g}"
    return verdict


def _verify_sizes(table: SizeTable, recipe: SizeRecipe, seed: int, count: int) -> Verdict:
    verdict, seconds = Verdict(recipe.name), EXACT_SIZES[recipe.name].solver().seconds
    for cell in random.Random(seed).sample(recipe.cells, len(recipe.cells)):
        k, separation, confidence = cell
        if seconds(k, exact(separation), exact(confidence)) > _SECONDS_FOR_A_CELL:
            continue
        row, stored = solve_cell(recipe.name, *cell), table.cells.get(cell)
        verdict.count += 1
        if (row and row[3]) != (stored and stored.n):
            verdict.fault = f"at {cell} it holds {stored and stored.n}, not {row and row[3]}"
        if verdict.fault or verdict.count == count:
            break
    return verdict
