"""`constants export`: the tables as source code."""

from __future__ import annotations

from pathlib import Path

import click

from .._core.errors import DomainError
from .._core.parameters import choice
from .menu import Menu


@click.group("export", cls=Menu)
def command() -> None:
    """Write the tables as source code.

    \b
    Example:
      constants export c rinott -o generated
    """


@command.command("c", short_help="Write C99 that needs only libm.")
@click.argument("names", nargs=-1)
@click.option("-o", "--output", required=True, type=click.Path(file_okay=False, path_type=Path))
def _c(names: tuple[str, ...], output: Path) -> None:
    """Write the named constants, or all that have a table, as C99 that needs only libm.

    critical_constants.h and critical_constants.c get cc_NAME and cc_tail_NAME for each. Your own
    tables, in the folders of CRITICAL_CONSTANTS_TABLES, go in too and are tried first.

    \b
    Example:
      constants export c rinott studentized-range -o generated
    """
    from .._builder.work import write_atomically
    from .._export.functions import served, tables_of
    from .._export.source import c_files

    constants = served()
    chosen = [choice("a name", name.replace("-", "_"), list(constants)) for name in names]
    tabled = [name for name in dict.fromkeys(chosen or constants) if tables_of(constants[name])]
    if lacking := [name for name in chosen if name not in tabled]:
        raise DomainError(
            f"no table of {lacking[0]} is installed; make one with `constants build`, and name "
            "its folder in CRITICAL_CONSTANTS_TABLES"
        )
    if not tabled:
        raise DomainError("no table is installed; reinstall critical-constants")
    files = c_files([constants[name] for name in tabled])
    output.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        write_atomically(output / name, text.encode("ascii"))
        click.echo(output / name)
