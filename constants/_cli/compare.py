"""`constants compare`: any comparison of `procedures`, on a file."""

from __future__ import annotations

import inspect
from typing import Any

import click
import numpy as np

from .._core.errors import DomainError
from ..procedures import Summary
from .files.groups import (
    Groups,
    MissingRule,
    describe_reading,
    explain_groups,
    read_groups,
    read_labels,
)
from .files.labels import find, key, listed, matches
from .files.layouts import LAYOUTS, ColumnRoles, Layout, find_layout, read_table_for
from .files.names import REPLICATION, flag_for
from .files.source import read_bytes
from .files.table import InputTable
from .options import LazyGroup, hyphenated
from .reading import (
    FILE_HELP,
    file_options,
    format_option,
    option,
    pop_read_options,
    print_notes,
    print_result,
    role_options,
)
from .results import STYLES, save_plot, written
from .signatures import (
    arguments_from,
    help_for,
    in_terms_of_flags,
    keywords_of,
    names_in,
    options_for,
    public_procedures,
)

_USAGE = f"""{FILE_HELP} It may have a column of labels and a column of values, a column or a row
for each group, or the columns mean, sd and n. A summary of how it was read goes to stderr."""
_DATA = ("samples", "sample", "estimates", "values")
# What functions return that prepare data for a comparison, and make none.
_PREPARED = ("Estimates", "Means", "Summary", "Integers")
_SUPPLIED = ("group", "value", "block", "labels", "controls")
_EACH_ROW = "rows"


def _is_comparison(signature: inspect.Signature) -> bool:
    first = next(iter(signature.parameters), None)
    return first in _DATA and signature.return_annotation not in _PREPARED


def _compare_command(name: str) -> click.Command:
    comparisons = public_procedures(_is_comparison)
    function = comparisons[name]
    parameters = inspect.signature(function).parameters
    keywords = keywords_of(function, _SUPPLIED)

    def run(file: str, style: str, letters: bool, plot: str | None, **flags: Any) -> None:
        read_options = pop_read_options(flags)
        flags["only"] = names_in(flags["only"] or "")
        roles = ColumnRoles(**{field: flags.get(field) for field in ColumnRoles._fields})  # type: ignore[arg-type]
        table = read_table_for(read_bytes(file), read_options, roles)
        try:
            omit = flags.get("nan_policy") == "omit"
            layout, labels, data = _read(table, roles, parameters, omit)
        finally:
            print_notes(table.notes)
        try:
            with in_terms_of_flags(parameters):
                result = function(**data, **arguments_from(keywords, flags, labels))
        except DomainError as error:
            if "number of groups" in str(error) and not roles.only:
                error.args = (f"{error}. {explain_groups(layout, labels)}",)
            raise
        text = written(result, style, letters)
        if plot is not None:
            save_plot(result, plot)
        print_result(text)

    options = options_for(function, keywords, comparisons)
    if "block" in parameters:
        about = f"The column of blocks, or {_EACH_ROW} if each row of a wide file is one."
        options.append(option("--block", "COLUMN", about, is_flag=False, flag_value=_EACH_ROW))
    options += [
        format_option(*STYLES),
        click.Option(["--letters"], is_flag=True, help="Add letters, if all pairs are compared."),
        option("--plot", "PATH", "Write a plot, as PNG, PDF or SVG."),
        option("--only", "LABEL,...", "Take only these groups, in this order."),
        *role_options("group", *LAYOUTS),
        option("--mean-column", "COLUMN", "The column of means, in a file of means."),
        option("--sd-column", "COLUMN", "The column of standard deviations, in a file of means."),
        option("--size-column", "COLUMN", "The column of group sizes, in a file of means."),
        option(
            "--group-size",
            "N",
            "The size of every group, in a file of means.",
            type=click.IntRange(1, 2**53),
        ),
        *file_options(),
    ]
    text = help_for(function, _USAGE)
    return click.Command(hyphenated(name), callback=run, params=options, help=text)


def _read(
    table: InputTable, roles: ColumnRoles, parameters: Any, omit: bool
) -> tuple[Layout, list[str], Any]:
    """Return the layout, the labels, and the arguments that hand the data to a procedure."""
    if not len(table.rows):
        raise DomainError("the file has a header, but no data")
    first = next(iter(parameters.values()))
    names = [column.name for column in table.columns]
    by_rows = roles.block in (_EACH_ROW, "true", "True") and not matches(str(roles.block), names)
    roles = roles._replace(block=None) if by_rows else roles
    # The values and their controls are columns side by side, of which --value names one.
    response = roles.value if "controls" in parameters and not roles.group else None
    roles = roles._replace(value=None, layout="wide") if response else roles
    layout = find_layout(table, roles, one_group=first.name == "sample")
    if by_rows and layout.kind not in ("wide", "rows"):
        raise DomainError(f"--block must name one of the columns {listed(names)} in this layout")
    if layout.block and layout.kind not in ("long", "wide"):
        raise DomainError(f"--block cannot name a column when the layout is {layout.kind}")

    keeps_rows_matched = by_rows or bool(layout.block) or (omit and "Raw" in first.annotation)
    remedy = ", or --nan-policy omit to leave such rows out" * ("nan_policy" in parameters)
    gaps = MissingRule(omit, remedy, keeps_rows_matched or "controls" in parameters)
    groups = read_groups(table, layout, roles, gaps)
    if layout.kind == "summary":
        summary = _summary(groups, layout, table)
        table.notes += describe_reading(layout, groups.labels, summary.sizes.tolist(), "group")
        if first.annotation != "PerGroup":
            return layout, groups.labels, {first.name: summary}
        groups = groups._replace(values=[np.array([mean]) for mean in summary.means])
    else:
        groups = _without_empty_groups(groups, table)
        table.notes += describe_reading(layout, groups.labels, groups.sizes(), "group")
    samples = dict(zip(groups.labels, groups.values, strict=True))

    if first.annotation == "PerGroup":
        return (
            layout,
            groups.labels,
            {first.name: {label: x.mean() for label, x in samples.items()}},
        )
    if "controls" in parameters:
        own = groups.labels[find("--value", response, groups.labels, "groups") if response else 0]
        table.notes.append(f"The values are {own!r}, and the others are controls.")
        values = samples.pop(own)
        return layout, list(samples), {first.name: values, "controls": samples}
    if layout.block:
        frame = _long_columns(table, layout.block, groups, roles, gaps)
        return layout, groups.labels, {first.name: frame} | {name: name for name in frame}
    if not by_rows and "block" in parameters:
        table.notes += _notes_on_pairing(layout, is_paired="Raw" in first.annotation)
    return layout, groups.labels, {first.name: samples} | ({"block": True} if by_rows else {})


def _without_empty_groups(groups: Groups, table: InputTable) -> Groups:
    """Leave out the groups that have no observations, and say so."""
    sizes = groups.sizes()
    if empty := [label for label, size in zip(groups.labels, sizes, strict=True) if not size]:
        table.notes.append(f"Left out for having no observations: {listed(empty)}.")
    kept: Any = ([x for x, size in zip(part, sizes, strict=True) if size] for part in groups)
    if not any(sizes):
        raise DomainError("the file has no observations")
    return Groups(*kept)


def _summary(groups: Groups, layout: Layout, table: InputTable) -> Summary:
    if not groups.labels:
        raise DomainError("no row has a label")
    means, spreads, sizes = np.transpose(groups.values)
    faults = [
        (layout.values[1], spreads < 0, "a spread cannot be negative"),
        (layout.values[-1], (sizes < 1) | (sizes % 1 != 0), "a size must be a whole number from 1"),
    ]
    for column, is_faulty, rule in faults:
        if is_faulty.any():
            raise DomainError(f"{column.cite(groups.places[is_faulty.argmax()][0])}, and {rule}")
    sds = {"sd": spreads, "se": spreads * np.sqrt(sizes), "variance": np.sqrt(spreads)}
    return Summary(means=means, sds=sds[layout.spread], sizes=sizes, labels=groups.labels)


def _long_columns(
    table: InputTable, column: Any, groups: Groups, roles: ColumnRoles, gaps: MissingRule
) -> Any:
    """Return the columns of a long frame: group, value and block."""
    blocks = read_labels(table, [column], roles, gaps)
    names = np.array([*blocks.labels, None], dtype=object)  # the code for no label is -1
    labels = np.array(groups.labels, dtype=object)
    return {
        "group": labels.repeat([len(each) for each in groups.values]),
        "value": np.concatenate(groups.values),
        "block": names[blocks.codes[np.concatenate(groups.places)]],
    }


def _notes_on_pairing(layout: Layout, is_paired: bool) -> list[str]:
    """Say how rows were matched, wherever the file suggests another way."""
    if is_paired and layout.kind == "long":
        return ["Observations are paired in the order of the rows; --block pairs by a column."]
    for column in layout.unused:
        name = key(column.name)
        if not is_paired and (REPLICATION.fullmatch(name) or name in ("block", "subject")):
            flag = flag_for("--block", column)
            return [f"The groups are taken as independent; {flag} would match their rows."]
    return []


command = LazyGroup(
    "compare",
    f"Compare the groups in a file.\n\n{_USAGE}\n\n\b\nExample:\n"
    "  constants compare tukey-kramer yields.csv --letters",
    public_procedures(_is_comparison),
    _compare_command,
)
