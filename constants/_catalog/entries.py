"""All the entries of the catalog by kind, and the tables that they declare."""

from __future__ import annotations

from .._kinds.constant import Constant, Continuous
from .._kinds.discrete import AtSampleSize, ExactSize
from .._kinds.families import Family
from .._kinds.quantile import Quantile
from . import NAMES, declared_in, entry

CONSTANTS: dict[str, Constant] = {name: each for name in NAMES if (each := entry(name))}
CONTINUOUS = {name: each for name, each in CONSTANTS.items() if isinstance(each, Continuous)}
EXACT_SIZES = {name: each for name, each in CONSTANTS.items() if isinstance(each, ExactSize)}
PCS_ENTRIES = {name: e for name, e in declared_in("pcs").items() if isinstance(e, AtSampleSize)}

TABLES = {
    e.tables.name: e.tables for e in CONSTANTS.values() if isinstance(e, Quantile) and e.tables
}
SHIPPED_FAMILIES = [f for tables in TABLES.values() for f in tables.standard() if f.shipped]
SHIPPED_TABLES = (*(family.table for family in SHIPPED_FAMILIES), *EXACT_SIZES)


def family_of(table: str) -> Family:
    """Return the family whose table has this name, or raise `KeyError`."""
    for tables in TABLES.values():
        if (settings := tables.settings_of(table)) is not None:
            return tables.family(*settings)
    raise KeyError(table)
