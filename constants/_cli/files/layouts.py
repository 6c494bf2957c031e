"""Which columns hold the labels, the observations and the blocks."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..._core.errors import DomainError
from .column import Column, quoted
from .labels import key, listed, matches
from .numerals import is_missing, looks_numeric
from .table import InputTable

LAYOUTS = ("long", "wide", "rows", "summary")

_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # a spreadsheet's, such as #DIV/0!
# All these match a name's `key`.
_GROUP = re.compile(r"(group|system|scenario|alternative|design|arm|condition|label|dose)(name)?s?")
_VALUE = re.compile(r"(value|response|result|output)s?")
_NUMBERED = r"(number|num|no|nr|id|#)?"
REPLICATION = re.compile(rf"rep(lication|licate)?{_NUMBERED}")
_COUNTER = re.compile(
    rf"(rep(lication|licate)?|run|trial|obs(ervation)?|subject|block|row|index|seed|){_NUMBERED}"
)
_REMARK = re.compile(r"(note|comment|remark|description|date|timestamp)s?")
_STATISTICS = {
    "mean": re.compile(r"(sample)?(mean|average|avg|xbar)s?"),
    "sd": re.compile(r"(sample)?(s|sds?|std|st(an)?d?(ard)?dev(iation)?s?)"),
    "se": re.compile(r"sem?|st(an)?d(ard)?err(or)?s?"),
    "variance": re.compile(r"var(iances?)?"),
    "size": re.compile(r"n|(sample)?sizes?|counts?|nobs|reps|replications"),
}
USUAL_NAMES = frozenset({"group", "system", "treatment", "value", "replication", "mean", "sd", "n"})


class ColumnRoles(NamedTuple):
    """What the flags say of the columns, and of the labels and the rows in them."""

    layout: str | None = None
    group: Sequence[str] = ()
    value: str | None = None
    block: str | None = None
    only: Sequence[str] = ()
    labels: str | None = None
    keep_totals: bool = False
    mean_column: str | None = None
    sd_column: str | None = None
    size_column: str | None = None

    def names(self) -> set[str]:
        """Return the keys of the names that the header is likely to have."""
        statistics = (self.mean_column, self.sd_column, self.size_column)
        given = (*self.group, self.value, self.block, *statistics)
        return {*USUAL_NAMES, *(key(name) for name in given if name)}


class Layout(NamedTuple):
    """The part that each column plays. `kind` is one of the `LAYOUTS`.

    A summary's `values` are the mean, the `spread` and the size. `is_guess` says that only the
    absence of labels made it wide.
    """

    kind: str
    group: list[Column]
    values: list[Column]
    block: Column | None
    unused: list[Column]
    spread: str = ""
    is_guess: bool = False


def find_layout(table: InputTable, roles: ColumnRoles, *, one_group: bool = False) -> Layout:
    """Return the layout that the flags give, or else the one that the columns allow."""
    group = [table.find("--group", name) for name in roles.group]
    value = None if roles.value is None else table.find("--value", roles.value)
    block = None if roles.block is None else table.find("--block", roles.block)
    named = [column for column in (*group, value, block) if column]
    if len({*named}) < len(named):
        raise DomainError("--group, --value and the column of blocks must all differ")
    free = [column for column in table.columns if column not in named]

    def layout_of(
        kind: str, group: list[Column], values: list[Column], **rest: str | bool
    ) -> Layout:
        used = {*group, *values}
        unused = [column for column in free if column not in used]
        return Layout(kind, group, values, block, unused, **rest)  # type: ignore[arg-type]

    if roles.layout in (None, "summary") and not value and (found := _summary(table, free, roles)):
        spread, statistics = found
        group = group or _row_labels([column for column in free if column not in statistics])
        return layout_of("summary", group, statistics, spread=spread)
    if roles.layout in ("wide", "rows", "summary") and (
        value or (group and roles.layout == "wide")
    ):
        raise DomainError(f"--layout {roles.layout} takes no {'--value' if value else '--group'}")

    data = [column for column in free if not _is_counter_or_note(column, free)] or free
    is_text = {column: _is_text(column) for column in data}
    texts, numbers = ([c for c in data if is_text[c] is kind] for kind in (True, False))
    if roles.layout == "rows":
        group = group or _row_labels(free)
        return layout_of("rows", group, [column for column in numbers if column not in group])
    is_long = bool(group or value) or roles.layout == "long"
    if roles.layout == "wide" or (not is_long and _is_wide(texts, numbers, roles, one_group)):
        # A spoilt column is a group too, so that its first fault is named.
        numbers += [c for c in texts if c is not free[0] and any(map(looks_numeric, c.sample))]
        wanted = {i for name in roles.only for i in matches(name, [c.name for c in free])}
        columns = sorted({*numbers, *(free[i] for i in wanted)}, key=lambda column: column.place)
        return layout_of("wide", [], columns, is_guess=roles.layout is None and not roles.only)
    if value and one_group and not group:
        return layout_of("wide", [], [value])
    group = group or [_group_column(texts, numbers, bool(value))]
    return layout_of("long", group, [value or _value_column([c for c in data if c not in group])])


def _is_text(column: Column) -> bool:
    """Say whether a column holds mostly words, or codes such as 007, or is to hold labels."""
    cells = [text for text in column.sample if not (is_missing(text) or _ERROR.fullmatch(text))]
    if not cells:
        words = {text for text in column.sample if text.isalpha()}  # such as NA and None
        return len(words) > 1 or bool(_GROUP.fullmatch(key(column.name)))
    numbers = list(filter(looks_numeric, cells))
    times = Counter(cells).values()
    if len(numbers) < len(cells) and min(times) >= max(2, max(times) / 2):
        return True  # groups of like sizes, such as control, 10 and 20
    is_padded = any(len(text) > 1 and text[0] == "0" for text in numbers)
    return 2 * len(numbers) < len(cells) or (is_padded and all(map(str.isdecimal, numbers)))


def _repeats(column: Column) -> bool:
    return len({*column.sample}) < len(column.sample)


def _is_counter_or_note(column: Column, columns: list[Column]) -> bool:
    """Say whether a column only numbers the rows, or remarks on them."""
    name, others = key(column.name), (each for each in columns if each is not column)
    if not name:  # row names, unless they come again as only labels would
        return not _repeats(column)
    if _REMARK.fullmatch(name):
        return len(columns) > 2 and (_is_text(column) or not column.sample)
    if name == "x":  # R's name for row names that it has read back
        counts = column.sample[:100] == [str(n + 1) for n in range(len(column.sample[:100]))]
        return counts and column is columns[0] and len(columns) > 2
    if not _COUNTER.fullmatch(name):
        return False
    is_whole = 2 * sum(text.isdecimal() for text in column.sample) >= len(column.sample)
    return (is_whole or _is_text(column)) and (not _repeats(column) or any(map(_is_text, others)))


def _is_wide(
    texts: list[Column], numbers: list[Column], roles: ColumnRoles, one_group: bool
) -> bool:
    """Say whether each numeric column is a group: so it is, if no text can be the groups."""
    if any(_GROUP.fullmatch(key(column.name)) for column in texts):
        return False
    if len(numbers) < 2:
        return not texts or (one_group and not any(map(_repeats, texts)))
    return not any(_repeats(column) and len({*column.sample}) > 1 for column in texts)


def _group_column(texts: list[Column], numbers: list[Column], has_value: bool) -> Column:
    """Return the one column that can hold the labels."""
    candidates = texts or (numbers if has_value else [])
    for is_likelier in (_repeats, lambda column: len({*column.sample}) > 1):
        likelier = [c for c in candidates if is_likelier(c) or _GROUP.fullmatch(key(c.name))]
        candidates = likelier or candidates
    if len(candidates) == 1:
        return candidates[0]
    if not texts + numbers:
        raise DomainError("the file has no column left for the labels of the groups")
    if not numbers and not has_value:
        _value_column(texts[-1:])
    raise DomainError(
        f"the groups could be in any of the columns {_names(candidates or numbers)}; give --group"
        f"{', and --where if only some rows are wanted' * bool(texts)}"
    )


def _value_column(columns: list[Column]) -> Column:
    """Return the one column that can hold the observations."""
    numbers = [column for column in columns if not _is_text(column)]
    for is_likelier in (lambda c: c.sample, lambda c: _VALUE.fullmatch(key(c.name))):
        numbers = [column for column in numbers if is_likelier(column)] or numbers
    if len(numbers) == 1:
        return numbers[0]
    if numbers:
        raise DomainError(
            f"the observations could be in any of the columns {_names(numbers)}. Give --value; or "
            "--layout wide if each of those is a group; or --layout rows if each row is one"
        )
    if len(columns) == 1 and not any(text.isalpha() for text in columns[0].sample):
        return columns[0]  # such as "12 kg" or 007: the reader of numbers will judge it
    words = (c.cite(int(c.filled.argmax())) for c in reversed(columns) if c.sample)
    raise DomainError(
        f"no column holds numbers: {next(words, 'there are only labels')}. "
        "If the columns are not told apart, give --separator or --header-row"
    )


def _summary(
    table: InputTable, free: list[Column], roles: ColumnRoles
) -> tuple[str, list[Column]] | None:
    """Return the kind of spread, and the columns of the mean, the spread and the size."""
    flagged = {name: getattr(roles, f"{name}_column", None) for name in _STATISTICS}
    found = {}
    for name, pattern in _STATISTICS.items():
        fitting = [column for column in free if pattern.fullmatch(key(column.name))]
        if flagged[name] or fitting:
            found[name] = (
                [table.find(f"--{name}-column", str(flagged[name]))] if flagged[name] else fitting
            )
    is_asked = roles.layout == "summary" or any(flagged.values())
    if not is_asked and (len(found) < 2 or ("mean" not in found and len(found) < 3)):
        return None
    spread = next((name for name in ("sd", "variance", "se") if name in found), "sd")
    for name, flag in (("mean", "mean"), (spread, "sd"), ("size", "size")):
        if len(found.get(name, ())) != 1:
            raise DomainError(
                f"a file of means needs one column for the {name}, and the columns are "
                f"{_names(table.columns)}. Give --{flag}-column; or --value or --layout wide if "
                "the file holds observations"
            )
    return spread, [found[name][0] for name in ("mean", spread, "size")]


def _row_labels(columns: list[Column]) -> list[Column]:
    """Return the column that names each row, if there is one."""
    texts = [column for column in columns if _is_text(column) and not _repeats(column)]
    named = [column for column in columns if _GROUP.fullmatch(key(column.name))]
    candidates = named or texts or [c for c in columns if _is_text(c)] or columns[:1]
    candidates = [
        c for c in candidates if c.name and not _REMARK.fullmatch(key(c.name))
    ] or candidates
    if len(candidates) > 1:
        raise DomainError(f"the groups could be in {_names(candidates)}; give --group")
    return candidates


def _names(columns: Sequence[Column]) -> str:
    return listed([column.name for column in columns])


def flag_for(flag: str, column: Column) -> str:
    """Return the flag that names a column, as one would type it."""
    return f"{flag} {column.name if column.name.isalnum() else quoted(column.name)}"
