"""Pick the most accurate of several classifiers, from as few test items as will do.

    python examples/best_classifier.py

Each replication draws one test item from `rng`, with replacement, so replications are independent.
With `crn=True` all classifiers get the same item, and an item that all get right or wrong adds no
noise to their differences. The guarantee is about the mean score on this set of items. How well the
set stands for other items is a separate question.
"""

from functools import partial

import numpy as np

from constants import procedures


def make_items(rng, n):
    """Return points in the plane, and whether each lies in a disc whose edge is blurred."""
    points = rng.normal(size=(n, 2))
    return points, np.hypot(*points.T) + rng.normal(0, 0.15, n) < 1.2


def by_neighbours(points, classes, count, point):
    """Classify a point by a vote of its nearest neighbours among the training points."""
    nearest = np.argsort(np.hypot(*(points - point).T))[:count]
    return classes[nearest].mean() > 0.5


DATA = np.random.default_rng(1)
TRAINING, (POINTS, CLASSES) = make_items(DATA, 200), make_items(DATA, 20_000)
CLASSIFIERS = {f"{n} nearest": partial(by_neighbours, *TRAINING, n) for n in (1, 5, 15, 45)}


def score(name, rng):
    """Return whether a classifier is right on a test item that is drawn at random."""
    item = rng.integers(len(POINTS))
    return CLASSIFIERS[name](POINTS[item]) == CLASSES[item]


def main():
    scores = procedures.Replications(score, seed=1, crn=True)
    chosen = procedures.best_score(scores, list(CLASSIFIERS), delta=0.02, best="max")
    everything = len(CLASSIFIERS) * len(POINTS)
    print(f"{chosen}\n\nThat took {chosen.sizes.sum():,} of the {everything:,} possible scores.")


if __name__ == "__main__":
    main()
