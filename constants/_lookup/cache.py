"""The tables in use: those in the user's folders first, then the package's. Each is read once.

There is no lock, so none can be left held across a fork. Threads that race at first use each read
the file, and all keep the first copy.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from .._core.errors import DomainError
from .._core.public import public
from .._core.warn import warn
from .locations import open_table, read_file, read_packaged, table_files, table_name

if TYPE_CHECKING:
    from .compiled import Path

VARIABLE = "CRITICAL_CONSTANTS_TABLES"


class TableCache:
    """The tables in some folders and in the package."""

    def __init__(self) -> None:
        self.one_query = False  # see QuantileTable
        self.listeners: list[Callable[[], None]] = []  # each is called when the folders change
        self.use(None)

    def use(self, folders: Iterable[str] | None) -> None:
        """Search these folders from now on; None stands for those that the environment names."""
        self._files = None if folders is None else _listing(folders)
        self._loaded: dict[str, tuple[Any, ...]] = {}
        self._missing: dict[str, object] = {}
        # Each constant's compiled paths into these tables, which must be forgotten with them.
        self.paths: dict[object, tuple[Path, ...]] = {}
        for listener in self.listeners:
            listener()

    def tables(self, name: str, shipped: bool) -> tuple[Any, ...]:
        """Return the tables of this name in the order to try them. `shipped` says to expect one."""
        loaded = self._loaded
        if name in loaded:
            return loaded[name]
        own = [read_file(path) for path in self.user_files().get(name, [])]
        if not own and not shipped:
            return ()  # not remembered: there is no end to the names that could be asked for
        packaged = read_packaged(name) if shipped else None
        found = [open_table(c, name, self.one_query) for c in (*own, packaged) if c]
        tables = loaded.setdefault(name, tuple(found))
        # Of racing threads, only the one that leaves its own list here warns.
        if not found and self._missing.setdefault(name, found) is found:
            warn(
                f"the table {name}.h5 is missing, so its constants are solved instead, which is "
                "slower; reinstall critical-constants to restore it"
            )
        return tables

    def user_files(self) -> dict[str, list[str]]:
        """Return the files in the user's folders, by table name."""
        if self._files is None:
            self._files = _listing(filter(None, os.environ.get(VARIABLE, "").split(os.pathsep)))
        return self._files


def _listing(folders: Iterable[str]) -> dict[str, list[str]]:
    by_name: dict[str, list[str]] = {}
    for folder in folders:
        try:
            files = table_files(folder)
        except OSError as error:
            raise DomainError(
                f"a folder of tables (from use_tables or {VARIABLE}) must be readable; "
                f"got {folder!r}: {error.strerror}"
            ) from error
        for file in files:
            by_name.setdefault(table_name(file), []).append(os.path.abspath(f"{folder}/{file}"))
    return by_name


TABLE_CACHE = TableCache()


@public
def use_tables(*folders: str | os.PathLike[str]) -> None:
    """Use the tables in these folders, in preference to those that come with the package.

    The setting applies to this process. Each call replaces the previous one, and reads the folders
    again. With no folder, lookups go back to those that the environment variable
    ``CRITICAL_CONSTANTS_TABLES`` lists, if any.

    Parameters
    ----------
    *folders : str or path
        Folders that ``constants build --output`` has filled.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     use_tables(folder)
    ...     use_tables()
    """
    for folder in folders:
        if not isinstance(folder, str | os.PathLike):
            raise DomainError(f"each folder must be a path; got {folder!r}")
    TABLE_CACHE.use([os.fspath(folder) for folder in folders] or None)
