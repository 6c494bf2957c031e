"""Finding and opening table files, in a folder or in the package."""

from __future__ import annotations

import os
import pkgutil
from typing import Any

from .._core.errors import TableError
from .quantiles import QuantileTable
from .sizes import SizeTable
from .table_file import TableFile

_PACKAGE = __name__.partition(".")[0]


def open_table(table_file: TableFile, name: str, one_query: bool = False) -> Any:
    """Return the table in a file, which must be the table of this name."""
    if table_file.text("name") != name:
        raise table_file.damaged(f"it holds {table_file.text('name')}, not {name}")
    is_sizes = table_file.text("kind", ("quantiles", "sizes")) == "sizes"
    return SizeTable(table_file) if is_sizes else QuantileTable(table_file, one_query)


def read_file(path: str) -> TableFile:
    """Return the contents of a table file."""
    try:
        with open(path, "rb") as file:
            return TableFile(file.read(), path)
    except OSError as error:
        raise TableError(f"{path} cannot be read: {error.strerror}; fix or remove it") from error


def read_packaged(name: str) -> TableFile | None:
    """Return the contents of a shipped table, or None if it is missing."""
    package = os.path.dirname(os.path.dirname(__file__))
    resource = f"tables/{name}.h5"
    source = os.path.join(package, resource)
    try:  # through the loader, so that it works inside a zip file
        return TableFile(pkgutil.get_data(_PACKAGE, resource) or b"", source)
    except OSError:
        # A checkout keeps its tables beside the package rather than in it.
        paths = (source, os.path.join(os.path.dirname(package), resource))
        return next((read_file(path) for path in paths if os.path.exists(path)), None)


def table_name(file_name: str) -> str:
    """Return the name of the table in a file. Variants differ in a tag after a "+"."""
    return os.path.basename(file_name).removesuffix(".h5").partition("+")[0]


def table_files(folder: str | os.PathLike[str]) -> list[str]:
    """Return the names of the table files in a folder, in order."""
    # On a foreign disk or in an archive, macOS keeps the attributes of NAME.h5 in ._NAME.h5.
    return sorted(f for f in os.listdir(folder) if f.endswith(".h5") and not f.startswith("."))
