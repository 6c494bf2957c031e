"""Type names and the small records that every layer shares."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Integers: TypeAlias = np.ndarray[Any, np.dtype[np.int64]]
Flags: TypeAlias = np.ndarray[Any, np.dtype[np.bool]]

# What the public functions take and give: a number for scalar arguments, else an array.
Numbers: TypeAlias = Any

# What a sample size must guarantee: k, the separation (delta or theta) and the confidence.
Requirement: TypeAlias = tuple[int, float, float]

# Receives the share of a long computation that is done, from 0 to 1.
Progress: TypeAlias = Callable[[float], None]


class Estimate(NamedTuple):
    """A computed number and a bound on its absolute error."""

    value: float
    error: float


class ClosedForm(NamedTuple):
    """A formula and its inverse. After the parameters, each takes what its comment names."""

    values: Callable[..., Floats]  # arrays of alpha and of the confidence
    tails: Callable[..., Floats]  # an array of x
    usual: Callable[..., float | None]  # one alpha below 1/2; None leaves it to `values`


class Size(NamedTuple):
    """A sample size and the probability of correct selection that it gives."""

    n: int
    achieved: float
