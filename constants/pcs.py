"""The probability of correct selection, P(CS), that a sample size achieves.

It is for the least favourable configuration, or in the ``_at`` functions for one that you give.
"""

from ._catalog.pcs import (
    bechhofer,
    bernoulli,
    expected_observations,
    multinomial,
    multinomial_sequential,
)
from ._catalog.pcs_at import bechhofer_at, bernoulli_at, multinomial_at

__all__ = [
    "bechhofer",
    "bechhofer_at",
    "bernoulli",
    "bernoulli_at",
    "expected_observations",
    "multinomial",
    "multinomial_at",
    "multinomial_sequential",
]
