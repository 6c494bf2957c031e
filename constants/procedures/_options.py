"""The kinds of option that procedures take, and the options that many of them share."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._core.parameters import ALPHA, CONFIDENCE, DELTA, N0, THETA, Choice, Parameter, Switch
from ._arguments import LARGEST, MAX_OBSERVATIONS


class Option(Parameter):
    """An option that its procedure checks, since only the data can bound it.

    It may also be one of `words`. Its class tells the command line how it is typed.
    """

    def __init__(self, name: str, meaning: str, words: Sequence[str] = ()) -> None:
        super().__init__(name, meaning, -math.inf)
        self.words = words


class Label(Option):
    """The label of one group."""


class Numbers(Option):
    """One number, a list of them or a matrix."""


class Range(Option):
    """A lowest and a highest number."""


class NumbersByGroup(Option):
    """One number, or one for each group."""


class WeightRows(Option):
    """Rows of weights, each with a weight for every group."""


def switch(name: str, meaning: str) -> Switch:
    """Return an option that is true or false."""
    return Switch(name, meaning, 0)


def number(name: str, meaning: str) -> Parameter:
    """Return an option that is a whole number from 1 up."""
    return Parameter(name, meaning, 1, whole=True, limit=MAX_OBSERVATIONS)


def distance(name: str, meaning: str) -> Parameter:
    """Return an option that is a positive number on the scale of the data."""
    return Parameter(name, meaning, 1 / LARGEST, LARGEST, ends="[]")


# A procedure has each of these that its signature names, unless it declares its own.
SHARED = {
    option.name: option
    for option in (
        Option("confidence", f"{CONFIDENCE.meaning}  [default: 0.95]"),
        Option("alpha", ALPHA.meaning),
        Choice("best", "Whether the largest value is the best, or the smallest.", ("max", "min")),
        Choice(
            "alternative",
            '"greater" looks for estimates above 0, and gives lower bounds.',
            ("two-sided", "greater", "less"),
        ),
        Choice("nan_policy", "Refuse missing values, or leave them out.", ("raise", "omit")),
        Label("control", "The control's label."),
        distance("delta", DELTA.meaning),
        THETA,
        Parameter("n0", N0.meaning, 2, whole=True, limit=1e15),
        number("batch", "Average this many observations into one, to bring them nearer to normal."),
        number(
            "max_observations",
            "A cap on the total number of observations. A run that reaches it is not guaranteed.",
        ),
        switch("crn", "The systems share random numbers. The result is then not guaranteed."),
        Option("rng", "The seed that breaks ties.  [default: the journal's, or 0]"),
    )
}
