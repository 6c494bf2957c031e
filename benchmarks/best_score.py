"""Measure `best_score`: its observations beside `sobel_huyett`'s, and its time and memory."""

import subprocess
import sys
import time

import numpy as np
from timing import peak_bytes

import constants
from constants import procedures

RUNS = 200
# The name, the pass rates, delta, and whether the systems share random numbers.
CASES = [
    ("0.97 and four of 0.95, common random numbers", [0.97] + 4 * [0.95], 0.02, True),
    ("The same, independent", [0.97] + 4 * [0.95], 0.02, False),
    ("0.55 and four of 0.45, independent", [0.55] + 4 * [0.45], 0.1, False),
    ("Ten from 0.9 down to 0.45, independent", np.linspace(0.9, 0.45, 10), 0.05, False),
    ("Five of 0.5, independent", 5 * [0.5], 0.1, False),
]


def select(rates, delta, crn, seed):
    streams = [np.random.default_rng([seed, 0 if crn else i]) for i in range(len(rates))]
    return procedures.best_score(
        lambda i, n: streams[i].random(n) < rates[i], len(rates), delta=delta, best="max", rng=seed
    )


def observations():
    yield f"| Pass rates | `delta` | `best_score` | `sobel_huyett` | Correct in {RUNS} runs |"
    yield "|---|---|---|---|---|"
    for name, rates, delta, crn in CASES:
        runs = [select(rates, delta, crn, seed) for seed in range(RUNS)]
        used = np.mean([chosen.sizes.sum() for chosen in runs])
        fixed = len(rates) * constants.bernoulli_n(len(rates), delta=delta, confidence=0.95)
        correct = sum(max(rates) - rates[chosen.best] < 0.999 * delta for chosen in runs)
        yield f"| {name} | {delta} | {used:,.0f} | {fixed:,} | {correct} |"


def at_scale(k=1000):
    """Measure the hardest case, in which no system can be eliminated."""
    start = time.process_time()
    used = select(k * [0.5], 0.1, False, 1).sizes.sum()
    print(
        f"{k:,} systems that all have the rate 0.5 take {used:,} scores at a `delta` of 0.1, "
        f"{time.process_time() - start:.0f} s of processor time, and {peak_bytes() / 1e6:.0f} MB."
    )


def report():
    # The peak memory needs a process of its own.
    large = subprocess.check_output([sys.executable, __file__, "at-scale"], text=True)
    return "\n".join([*observations(), "", large.strip()])


if __name__ == "__main__":
    at_scale() if sys.argv[1:] else print(report())
