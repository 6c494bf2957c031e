"""Other packages' Tukey tests, and SciPy's methods, with `constants.stats` in place of SciPy's."""

import importlib
import time
from importlib.util import find_spec
from unittest import mock

import numpy as np
import pandas as pd
from scipy import stats
from timing import duration, table

from constants.stats import studentized_range

GROUPS, SIZE = 20, 10
RANDOM = np.random.default_rng(1)
LABELS = np.repeat(np.arange(GROUPS), SIZE)
FRAME = pd.DataFrame({"group": LABELS, "value": RANDOM.normal(LABELS / GROUPS)})
DF = GROUPS * (SIZE - 1)

# Each test's module, which holds the name `studentized_range`, and a call that gives its p-values.
TESTS = {
    "statsmodels `tukeyhsd`": (
        "statsmodels.sandbox.stats.multicomp",
        lambda module: module.MultiComparison(FRAME.value, LABELS).tukeyhsd().pvalues,
    ),
    "pingouin `pairwise_tukey`": (
        "pingouin.pairwise",
        lambda module: module.pairwise_tukey(FRAME, "value", "group").filter(regex="^p.").values,
    ),
    "pingouin `pairwise_gameshowell`": (
        "pingouin.pairwise",
        lambda module: module.pairwise_gameshowell(FRAME, "value", "group")["pval"].values,
    ),
}
METHODS = {
    "`sf`": ("sf", np.linspace(1, 7, 50)),
    "`cdf` above 1/2": ("cdf", np.linspace(4, 7, 50)),
    "`cdf` below 1/2": ("cdf", np.linspace(1, 3.5, 50)),
    "`pdf`": ("pdf", np.linspace(1, 7, 50)),
    "`ppf` above 1/2": ("ppf", np.linspace(0.5, 0.999, 5)),
    "`ppf` below 1/2": ("ppf", np.linspace(0.001, 0.49, 5)),
}


def timed(call, repeats):
    """Return the result of a call and its mean processor time."""
    start = time.process_time()
    results = [call() for _ in range(repeats)]
    return results[-1], (time.process_time() - start) / repeats


def compared(name, call):
    """Return a row of the table, for a call that takes the distribution."""
    call(studentized_range)  # loading a table, or fitting a k, happens once
    ours, seconds = timed(lambda: call(studentized_range), 10)
    theirs, their_seconds = timed(lambda: call(stats.studentized_range), 1)
    ratio, gap = their_seconds / seconds, np.abs(ours - theirs).max()
    return [name, duration(their_seconds), duration(seconds), f"{ratio:,.0f}", f"{gap:.0e}"]


def swapped(path, test):
    def call(distribution):
        module = importlib.import_module(path)
        with mock.patch.object(module, "studentized_range", distribution):
            return test(module)

    return call


def report():
    rows = [
        compared(f"{name}, {GROUPS} groups of {SIZE}", swapped(path, test))
        for name, (path, test) in TESTS.items()
        if find_spec(path.partition(".")[0])
    ]
    rows += [
        compared(f"{name}, {len(x)} values", lambda d, m=method, x=x: getattr(d, m)(x, GROUPS, DF))
        for name, (method, x) in METHODS.items()
    ]
    ours, student = (
        min(timed(call, 200)[1] for _ in range(9))
        for call in (lambda: studentized_range.sf(3.5, 5, 20), lambda: stats.t.sf(3.5, 20))
    )
    return (
        table(["Work", "On SciPy's", "On ours", "Speed-up", "Largest difference"], rows)
        + f"\n\nOne `sf` takes {duration(ours)}, or {ours / student:.1f} times `scipy.stats.t.sf`."
    )


if __name__ == "__main__":
    print(report())
