"""The command that prints published tables."""

from __future__ import annotations

import click

from .. import published
from .._core.errors import DomainError
from .._kinds.constant import METHODS

_NAMES = (*published.names(), *published.classic_names())


@click.command("published")
@click.argument("name", required=False, type=click.Choice(_NAMES), metavar="[NAME]")
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "csv", "markdown"]),
    default="text",
    show_default=True,
    help="CSV has one row for each cell.",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    show_default=True,
    help="'solve' recomputes without the shipped tables.",
)
@click.option("--decimals", type=int, help="The decimals of a classic table. Usually 3.")
def command(name: str | None, style: str, method: str, decimals: int | None) -> None:
    """Print a classic table, or recompute a printed one.

    Without NAME, list the tables. The first five are compared with the printed values, and the
    cells that differ are marked.

    \b
    Examples:
      constants published dunnett-two-sided
      constants published multinomial-n0 --format csv
    """
    table: published.Table | published.Comparison
    if name is None:
        click.echo("\n".join(_NAMES))
        return
    if name in published.classic_names():
        table = published.classic(name, decimals=decimals, method=method)
    elif decimals is None:
        table = published.regenerate(name, method=method)
    else:
        raise DomainError(
            f"--decimals is for the classic tables; {name} keeps the decimals of the printed table"
        )
    if style == "csv":
        click.echo(table.to_csv(), nl=False)
    else:
        click.echo(table.to_markdown() if style == "markdown" else str(table))
