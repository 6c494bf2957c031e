"""Fresh arguments, timers and output for the benchmarks."""

import re
import resource
import sys
import time
from pathlib import Path

import numpy as np

from constants._tabular.grid import markdown

RANDOM = np.random.default_rng()


def fresh(count):
    """Return arrays of k, df and alpha, log-uniform over 2-100, 2-200 and 0.001-0.2."""
    k, df, alpha = (
        np.exp(RANDOM.uniform(np.log(low), np.log(high), count))
        for low, high in [(2, 100), (2, 200), (0.001, 0.2)]
    )
    return np.rint(k).astype(int), df, alpha


def rows(*columns):
    """Return the columns as rows of Python numbers."""
    return list(zip(*(np.asarray(column).tolist() for column in columns), strict=True))


def seconds_each(function, calls):
    """Return the mean time of `function(*call)`."""
    start = time.perf_counter()
    for call in calls:
        function(*call)
    return (time.perf_counter() - start) / len(calls)


def typical(function, make_calls, rounds=5):
    """Return the median, over rounds with new arguments, of the mean time of a call."""
    function(*make_calls()[0])  # loading a table is not a lookup
    return float(np.median([seconds_each(function, make_calls()) for _ in range(rounds)]))


def best_seconds(work, rounds=3, warm_up=False):
    """Return the least processor time that `work()` takes in so many rounds."""
    if warm_up:
        work()
    times = []
    for _ in range(rounds):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes():
    """Return this process's peak memory. On Linux, getrusage would count its parent's too."""
    if sys.platform == "linux":
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def duration(seconds):
    """Write a time to three digits, in the unit that suits it."""
    scale, unit = next(
        u for u in [(1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns")] if seconds * u[0] >= 1
    )
    return f"{seconds * scale:.3g} {unit}"


def table(heading, body):
    """Return a Markdown table."""
    return markdown([heading, *([str(cell) for cell in row] for row in body)], left=1)
