"""Building tables into a folder, resumably, without ever harming those already there."""

from __future__ import annotations

import contextlib
import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path

from .._core.errors import TableError
from .._lookup.locations import read_file
from .quantiles import build_quantiles
from .recipes import QuantileRecipe, Recipe, standard_recipe
from .sizes import build_sizes
from .work import Track, Work, write_atomically


def file_name(recipe: Recipe) -> str:
    """Return a table's file name. A tag keeps a variant from replacing the standard table."""
    standard = standard_recipe(recipe.name)
    return f"{recipe.name}.h5" if recipe == standard else f"{recipe.name}+{recipe.digest()[:8]}.h5"


def build(
    recipes: Sequence[Recipe], folder: Path, executor: Executor, track: Track, force: bool = False
) -> Iterator[tuple[Path, bool]]:
    """Build each table that is not up to date, and yield its path and whether it was built."""
    scratch = folder / ".work"
    for recipe in recipes:
        path = folder / file_name(recipe)
        needed = force or not _is_up_to_date(path, recipe)
        if needed:
            work = Work(executor, scratch / recipe.digest(), track)
            if isinstance(recipe, QuantileRecipe):
                data = build_quantiles(recipe, work)
            else:
                data = build_sizes(recipe, work)
            write_atomically(path, data, scratch / recipe.digest())
        yield path, needed
    # Only now, so that a forced build also resumes. Other builds' units stay.
    for recipe in recipes:
        shutil.rmtree(scratch / recipe.digest(), ignore_errors=True)
    with contextlib.suppress(OSError):
        scratch.rmdir()


def _is_up_to_date(path: Path, recipe: Recipe) -> bool:
    try:
        return read_file(str(path)).text("recipe_hash") == recipe.digest()
    except TableError:
        return False
