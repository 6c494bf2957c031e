"""Measure the selections: observations, our own time for each, memory, and parallel speed-up.

sim-tools' Kim-Nelson joins the first table if it is installed (pip install sim-tools). Version
1.3.0 reads the variance of another pair whenever the rival comes earlier in the list, so its counts
depart from the paper's rule.
"""

import importlib.util
import math
import os
import runpy
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from timing import peak_bytes

from constants import procedures

NAMES = ["kim_nelson", "nsgs", "good_selection"]
GOAL = {"delta": 0.1, "n0": 20, "best": "max"}
SPREAD = 20  # of the means, in standard deviations
PEER_LIMIT = 1000  # systems; the peer loops over all pairs in Python, in every round
WORKERS, SLEEP = 8, 0.02


class Model:
    """Evenly spread normal systems. Each has its own stream, so all procedures see the same."""

    def __init__(self, k):
        self.means = np.linspace(0, SPREAD, k)
        self.streams = np.random.default_rng(1).spawn(k)
        self.calls = []

    def __call__(self, i, n):
        self.calls.append(n)
        return self.streams[i].normal(self.means[i], 1, n)

    def register_observer(self, observer):
        self.observer = observer

    def simulate(self, i):
        self.observer.feedback(self, i, self(i, 1)[0])

    def seconds(self):
        """Return the time that its calls took, by making them again."""
        calls, self.calls = self.calls, []
        start = time.process_time()
        for n in calls:
            self(0, n)
        return time.process_time() - start


def procedure(name):
    options = {"rounds": "auto"} if name == "good_selection" else {}
    return partial(getattr(procedures, name), **options)


def peer():
    """Return sim-tools' class, without the plotting libraries that its package imports."""
    if package := importlib.util.find_spec("sim_tools"):
        folder = package.submodule_search_locations[0]
        return runpy.run_path(os.path.join(folder, "ovs", "indifference_zone.py"))["KN"]
    return None


def cost(select, k):
    model, start = Model(k), time.process_time()
    select(model, k)
    seconds, used = time.process_time() - start, sum(model.calls)
    each = float(f"{1e6 * (seconds - model.seconds()) / used:.2g}")
    return f"{used:,} at {each:g} µs"


def costs():
    sizes, theirs = (100, 1000, 10_000), peer()
    yield (
        "| Observations, and own time for each | " + " | ".join(f"k = {k:,}" for k in sizes) + " |"
    )
    yield "|---|---|---|---|"
    for name in NAMES:

        def select(model, k, name=name):
            procedure(name)(model, k, **GOAL)

        select(Model(100), 100)  # opens tables, and imports what only close systems need
        yield f"| `{name}` | {' | '.join(cost(select, k) for k in sizes)} |"
    if theirs:

        def select(model, k):
            theirs(model, k, delta=GOAL["delta"], n_0=GOAL["n0"]).solve()

        row = (cost(select, k) if k <= PEER_LIMIT else "not run" for k in sizes)
        yield f"| sim-tools' `KN` | {' | '.join(row)} |"


def at_scale(name):
    """Print a row for 100,000 systems. It needs a process of its own, for the peak memory."""
    noise, means = np.random.default_rng(1), np.linspace(0, 10 * SPREAD, 100_000)
    start = time.process_time()
    chosen = procedure(name)(lambda i, n: noise.normal(means[i], 1, n), 100_000, **GOAL)
    seconds, used = time.process_time() - start, int(chosen.sizes.sum())
    beyond = peak_bytes() - 8 * used
    print(f"| `{name}` | {used:,} | {seconds:.0f} s | {beyond / 1e6:.0f} MB |")


def scale():
    yield "| 100,000 systems | Observations | Processor time | Peak memory beyond them |"
    yield "|---|---|---|---|"
    for name in NAMES:
        yield subprocess.check_output([sys.executable, __file__, name], text=True).strip()


def speed_up():
    """Time Kim-Nelson on 30 close systems whose model sleeps."""
    slept = []

    def model(system, rng):
        start = time.perf_counter()
        time.sleep(SLEEP)
        slept.append(time.perf_counter() - start)
        return rng.normal(system / 100, 1)

    source, goal = procedures.Replications(model, seed=1), GOAL | {"delta": 0.4}
    with ThreadPoolExecutor(WORKERS) as pool:
        start = time.perf_counter()
        sizes = procedures.kim_nelson(source, 30, executor=pool, **goal).sizes
        seconds = time.perf_counter() - start
    rounds = Counter(max(r, goal["n0"] - 1) for size in sizes for r in range(size)).values()
    allowed = sum(rounds) / sum(math.ceil(size / WORKERS) for size in rounds)
    yield (
        f"On {WORKERS} threads, Kim-Nelson on 30 close systems whose model sleeps "
        f"{1000 * SLEEP:.0f} ms runs {sum(slept) / seconds:.1f} times as fast as on one. "
        f"The sizes of its {len(rounds)} rounds allow {allowed:.1f}."
    )


def report():
    """Return all the measurements as Markdown."""
    large = list(scale())  # first, because a child's peak memory starts from its parent's
    return "\n\n".join("\n".join(part) for part in (costs(), large, speed_up()))


if __name__ == "__main__":
    at_scale(sys.argv[1]) if sys.argv[1:] else print(report())
