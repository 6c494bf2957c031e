"""The power of multiple comparisons, and the smallest group size that reaches a power.

Each power is computed by integration, to within 1e-8. A rejection counts only if it is in the
direction of the true effect.
"""

from ._catalog.power import dunnett, dunnett_n, mcb, mcb_n, tukey, tukey_n

__all__ = ["dunnett", "dunnett_n", "mcb", "mcb_n", "tukey", "tukey_n"]
