"""The least probabilities that the integrals serve."""

# Leaves the negligible share of alpha, and of each node, well clear of UNDERFLOW.
MIN_ALPHA = 1e-250
# Windows for P(X <= x) are cut for this level, so a smaller one would widen them all.
MIN_CONFIDENCE = 1e-12
# Below this, products of weights and values underflow and a probability loses its digits.
UNDERFLOW = 1e-290
