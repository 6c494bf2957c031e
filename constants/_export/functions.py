"""Which constants the tables serve from plain numbers, and by which ways. See c/ways.h."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from .._catalog.entries import CONSTANTS, SHIPPED_TABLES, TABLES
from .._core.parameters import Parameter
from .._kinds.quantile import Quantile
from .._kinds.table_paths import Route, Source, trace
from .._lookup.cache import TABLE_CACHE
from .._lookup.quantiles import QuantileTable


class Way(NamedTuple):
    """A table, the (least, most, whole) of each argument that leads to it, and its sources."""

    table: QuantileTable
    domains: tuple[tuple[float, float, bool], ...]
    sources: tuple[Source, ...]


def served() -> dict[str, Quantile]:
    """Return the constants that lead to a table, whether or not that table has been built."""
    return {
        name: constant
        for name, constant in CONSTANTS.items()
        if isinstance(constant, Quantile)
        and all(parameter.broadcasts for parameter in constant.parameters)
        and any(_routes(constant, SHIPPED_TABLES))
    }


def ways(constant: Quantile) -> list[Way]:
    """Return a way into each table that serves a constant now, in the order to try them."""
    return [
        Way(table, domains, sources)
        for family, domains, sources in _routes(
            constant, (*SHIPPED_TABLES, *TABLE_CACHE.user_paths())
        )
        for table in TABLE_CACHE.tables(family.table, family.shipped)
    ]


def argument_names(constant: Quantile, is_tail: bool) -> list[str]:
    """Return the arguments of a constant's compiled function, or of its tail's."""
    names = [parameter.name for parameter in constant.parameters]
    return ["x", *names] if is_tail else [*names, "alpha"]


def _routes(constant: Quantile, table_names: tuple[str, ...]) -> Iterator[Route]:
    choices = (_candidates(constant.parameters[n], table_names) for n in constant.setting_positions)
    for values in itertools.product(*choices):
        settings = dict(zip(constant.setting_positions, values, strict=True))
        route = trace(constant.member, constant.parameters, settings)
        if route and route.family.table:
            yield route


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
