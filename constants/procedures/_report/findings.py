"""What intervals and stepwise tests have in common: rows that are looked up by label."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from ..._core.errors import DomainError
from ..._core.types import Floats
from .._data.inputs import Labels
from .cells import quoted, text
from .display import Tabular, distinct_names, extra
from .letters import assign_letters

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PlotKind: TypeAlias = Literal["auto", "intervals", "means"]
# The groups' labels, means and standard errors.
GroupMeans: TypeAlias = tuple[Labels, Floats, Floats]


class LabelError(DomainError, KeyError):
    """A result has no row with this label."""

    __str__ = DomainError.__str__  # a KeyError would put its message in quotes


@dataclass(frozen=True, kw_only=True)
class Row:
    """One comparison. What its procedure does not give is None."""

    label: Hashable
    estimate: float
    low: float | None
    high: float | None
    pvalue: float | None
    statistic: float | None
    stderr: float | None
    df: float | None
    reject: bool


class Findings(Tabular):
    """A table of comparisons."""

    procedure: str
    quantity: str
    estimate: Floats
    confidence: float | None
    guaranteed: bool
    caveat: str | None

    def __post_init__(self) -> None:
        """Decide `guaranteed`: a result is guaranteed exactly when it has no caveat."""
        super().__post_init__()
        caveat = self.caveat or (None if self.guaranteed else "the level is not proven")
        vars(self).update(caveat=caveat, guaranteed=caveat is None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # an older pickle has no caveat

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Row]:
        return self._rows(slice(None))

    def __contains__(self, label: Any) -> bool:
        return self._find(label) is not None

    def __getitem__(self, label: Any) -> Row:
        if (row := self._find(label)) is None:
            raise LabelError(
                f"the label must be one of {reprlib.repr(self.labels)}; got {reprlib.repr(label)}"
            )
        return row

    def letters(self) -> dict[Hashable, str]:
        """Return each group's letters, which two groups share exactly when they do not differ.

        The groups come from the largest mean down, and the first has "a". After z come A to Z,
        and then a1, b1 and so on. It needs two-sided comparisons of all pairs.
        """
        return {label: "".join(own) for label, own in self._letters().items()}

    def _letters(self) -> dict[Hashable, list[str]]:
        raise DomainError(
            "letters need two-sided comparisons of all pairs, such as tukey_kramer's; these are "
            f"from {self.procedure}"
        )

    def _plot_means(self, ax: Axes | None) -> Axes:
        raise DomainError(f'kind="means" needs all pairs, or anom; these are from {self.procedure}')

    def _find(self, label: Any) -> Row | None:
        try:
            index = self.labels.index(label)
        except (ValueError, TypeError):
            return None
        return next(self._rows(slice(index, index + 1)))

    def _rows(self, which: slice) -> Iterator[Row]:
        names = ("estimate", "low", "high", "pvalue", "statistic", "stderr", "df", "reject")
        columns = {name: getattr(self, name, None) for name in names}
        for i in range(len(self))[which]:
            cells: Any = {name: None if c is None else c[i].item() for name, c in columns.items()}
            yield Row(label=self.labels[i], **cells)

    def _title(self) -> str:
        if self.confidence is None:
            return self.procedure
        about = "" if self.guaranteed else "nominal "
        return f"{self.procedure}, {about}{100 * self.confidence:.14g}% confidence"

    def _heading(self) -> str:
        return f"{self._title()}: {self.quantity}"


class OfPairs(Findings):
    """Comparisons whose labels are pairs of groups."""

    _means: GroupMeans | None
    reject: Any

    def _label_columns(self) -> dict[str, Any]:
        return dict(zip("ab", zip(*self._pairs(), strict=True), strict=True))

    def _index(self, pandas: Any) -> Any:
        return pandas.MultiIndex.from_tuples(self.labels, names=["a", "b"])

    def _names(self, labels: Any) -> list[str]:
        groups = _groups(labels)
        name = dict(zip(groups, distinct_names(groups, _operand), strict=True))
        return [f"{name[a]} - {name[b]}" for a, b in labels]

    def _find(self, label: Any) -> Row | None:
        """Find a pair in either order."""
        row = super()._find(label)
        if row is not None or not isinstance(label, tuple):
            return row
        if (row := super()._find(label[::-1])) is None:
            return None
        mirror = {"estimate": row.estimate, "statistic": row.statistic}
        mirror |= {"low": row.high, "high": row.low}
        negated: Any = {name: None if x is None else 0.0 - x for name, x in mirror.items()}
        return replace(row, label=label, **negated)

    def _pairs(self) -> Any:
        return self.labels

    def _has_all_pairs(self) -> bool:
        return len(self) == math.comb(len(_groups(self._pairs())), 2)

    def _letters(self) -> dict[Hashable, list[str]]:
        if not self._has_all_pairs():
            return super()._letters()
        groups = _groups(self._pairs())
        place = {label: i for i, label in enumerate(groups)}
        i, j = np.array([(place[a], place[b]) for a, b in self._pairs()]).T
        gaps, alike = np.zeros((len(groups),) * 2), np.ones((len(groups),) * 2, dtype=bool)
        gaps[i, j], gaps[j, i] = self.estimate, -self.estimate
        alike[i, j] = alike[j, i] = ~self.reject
        order = np.argsort((gaps < 0).sum(axis=1), kind="stable")
        letters = assign_letters(alike[np.ix_(order, order)])
        return {groups[index]: own for index, own in zip(order, letters, strict=True)}

    def _plot_means(self, ax: Axes | None) -> Axes:
        letters = self._letters()
        if self._means is None:
            raise DomainError("this result does not hold the means; run the procedure again")
        labels, means, stderrs = self._means
        place = {label: i for i, label in enumerate(labels)}
        order = [place[label] for label in letters]
        drawn: Axes = plots(ax).lettered_means(
            ax,
            distinct_names(tuple(letters)),
            (means[order], stderrs[order]),
            list(letters.values()),
            self._title(),
        )
        return drawn


def plots(ax: Axes | None) -> ModuleType:
    """Return the module that draws, or name the extra that it needs."""
    extra("matplotlib.pyplot" if ax is None else "matplotlib", "plot")
    from . import plots

    return plots


def _groups(pairs: Any) -> Labels:
    return tuple(dict.fromkeys(chain.from_iterable(pairs)))


def _operand(label: Hashable) -> str:
    """Return a label as one side of a difference, in quotes if it could be read as a difference."""
    name = text(label)
    return quoted(label) if " - " in f" {name} " or name.startswith(("'", '"')) else name
