"""What a sample size achieves in the least favourable configuration."""

from ._catalog.pcs import (
    bechhofer,
    bernoulli,
    expected_observations,
    multinomial,
    multinomial_sequential,
)

__all__ = [
    "bechhofer",
    "bernoulli",
    "expected_observations",
    "multinomial",
    "multinomial_sequential",
]
