"""Cures for the calls that people try first, having come from SciPy, statsmodels or R."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

from .._core.errors import DomainError

_ALTERNATIVE = ("alternative", 'write alternative="two-sided", "greater" or "less"')
_LEVEL = ("confidence", "write confidence=0.95 or alpha=0.05")
_GROUP = ("group", "name the column of labels with group=")
_VALUE = ("value", "name the column of observations with value=")
_BLOCK = ("block", "name the column of blocks with block=, or pass block=True")
# For each guess: the keyword that does its job, and how to say so.
_GUESSES = {
    **dict.fromkeys(("sides", "tail", "tails"), _ALTERNATIVE),
    **dict.fromkeys(("confidence_level", "conf_level", "level"), _LEVEL),
    **dict.fromkeys(("groups", "between", "group_col"), _GROUP),
    **dict.fromkeys(("values", "dv", "val_col"), _VALUE),
    **dict.fromkeys(("blocks", "subject", "paired"), _BLOCK),
    **dict.fromkeys(("pcs", "p_star"), _LEVEL),
    **dict.fromkeys(("maximize", "minimize", "direction"), ("best", 'write best="max" or "min"')),
    **dict.fromkeys(("iz", "indifference_zone", "epsilon"), ("delta", "write delta=")),
    "seed": ("rng", "pass Replications(model, seed=...) as the simulation; rng= only breaks ties"),
}
_ALWAYS_TWO_SIDED = "it takes no direction; dunnett and contrasts take alternative="
_ABSENT = {
    **dict.fromkeys(("confidence", "alpha"), "it takes no level"),
    "sides": _ALWAYS_TWO_SIDED,
    "alternative": _ALWAYS_TWO_SIDED,
    "block": "it takes independent groups; for blocks use tukey_kramer, dunnett, mcb or paired_t",
    "equal_var": 'for unequal variances use games_howell, welch_t or dunnett(variances="welch")',
    "by": "to compare within each level of a column, call for_each(procedure, samples, by=...); "
    "to name the column of groups, write group=",
}
_ABSENT_FROM_SELECTIONS = {
    **dict.fromkeys(("sides", "alternative"), 'it selects by best="max" or "min"'),
    **dict.fromkeys(("n_jobs", "workers"), "to run in parallel, pass executor="),
}
_ALL_TOGETHER = (
    "Pass all the groups together, as in [a, b, c] or {'a': a, 'b': b}, or a frame with group= and "
    "value=, and name every option"
)


class CallError(DomainError, TypeError):
    """The arguments of a call do not fit the function."""


def hint_for(
    parameters: Mapping[str, inspect.Parameter], count: int, keywords: Mapping[str, Any]
) -> str:
    """Return the cure for a call with so many positional arguments, or nothing if none is known."""
    positional = [name for name, p in parameters.items() if p.kind is not p.KEYWORD_ONLY]
    is_selection = "observations" in parameters
    if count > len(positional):
        cure = "Name every option, as in delta=0.5" if is_selection else _ALL_TOGETHER
        return f"takes only {' and '.join(positional)} by position; got {count} arguments. {cure}"
    for name in keywords:
        if name not in parameters:
            keyword, cure = _GUESSES.get(name, (None, ""))
            absent = _ABSENT_FROM_SELECTIONS if is_selection else _ABSENT
            if cure := cure if keyword in parameters else absent.get(name, ""):
                return f"has no argument {name}: {cure}"
    return ""
