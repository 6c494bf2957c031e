"""The constants that compiled code can call, and the paths by which they reach their tables."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from .._catalog.entries import CONSTANTS, SHIPPED_TABLES, TABLES
from .._core.parameters import Parameter
from .._kinds.quantile import Quantile
from .._kinds.table_paths import TablePath, table_path
from .._lookup.cache import TABLE_CACHE
from .._lookup.quantiles import QuantileTable


def served() -> dict[str, Quantile]:
    """Return the constants that lead to a table, whether or not that table has been built."""
    return {
        name: constant
        for name, constant in CONSTANTS.items()
        if isinstance(constant, Quantile) and any(_paths(constant, SHIPPED_TABLES))
    }


def tables_of(constant: Quantile) -> list[tuple[TablePath, QuantileTable]]:
    """Return each table that serves a constant now, after its path, in the order to try them."""
    paths = _paths(constant, (*SHIPPED_TABLES, *TABLE_CACHE.user_files()))
    return [(path, table) for path in paths for table in path.tables()]


def argument_names(constant: Quantile, is_tail: bool) -> list[str]:
    """Return the arguments of a constant's compiled function, or of its tail's."""
    names = [parameter.name for parameter in constant.parameters]
    return ["x", *names] if is_tail else [*names, "alpha"]


def _paths(constant: Quantile, table_names: tuple[str, ...]) -> Iterator[TablePath]:
    positions = constant.setting_positions
    choices = (_candidates(constant.parameters[n], table_names) for n in positions)
    for values in itertools.product(*choices):
        if path := table_path(constant, dict(zip(positions, values, strict=True))):
            yield path


def _candidates(parameter: Parameter, table_names: tuple[str, ...]) -> list[float]:
    """Return the values of a setting that may choose a table.

    They are those in the name of some table, and those at which a constant may reduce to another:
    the default, and the ends of the domain.
    """
    values = [parameter.default, parameter.least, parameter.greatest]
    for tables, name in itertools.product(TABLES.values(), table_names):
        named = zip(tables.settings, tables.settings_of(name) or (), strict=False)
        values += [value for setting, value in named if setting.name == parameter.name]
    numbers = (value for value in values if isinstance(value, int | float))
    return sorted({parameter.plain(v) for v in numbers if parameter.admits(v) and math.isfinite(v)})
