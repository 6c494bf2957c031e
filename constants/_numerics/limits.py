"""The least probabilities that the integrals serve."""

from .._core.errors import LimitError
from .._core.level import Level

# Leaves the negligible share of alpha, and of each node, well clear of UNDERFLOW.
MIN_ALPHA = 1e-250
# Windows for P(X <= x) are cut for this level, so a smaller one would widen them all.
MIN_CONFIDENCE = 1e-12
# Below this, products of weights and values underflow and a probability loses its digits.
UNDERFLOW = 1e-290


def require_solvable(level: Level, subject: str = "the solver") -> None:
    """Refuse a level beyond these limits."""
    if level.alpha < MIN_ALPHA or level.confidence < MIN_CONFIDENCE:
        raise LimitError(
            f"{subject} needs alpha >= {MIN_ALPHA:g} and confidence >= {MIN_CONFIDENCE:g}; "
            f"got alpha = {level.alpha!r}, confidence = {level.confidence!r}"
        )
