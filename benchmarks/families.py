"""Time many responses at once, and a million rows, beside the least that any analysis must do."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from timing import RANDOM, best_seconds, duration, table

from constants import procedures

RESPONSES, GROUPS, SIZE = 20_000, 5, 8
PROCEDURES = {
    "Tukey": (procedures.tukey_kramer, {}),
    "Dunnett": (procedures.dunnett, {"control": 0}),
}


warm_seconds = partial(best_seconds, rounds=5, warm_up=True)


def responses(count, missing=0.0):
    values = RANDOM.normal(size=(GROUPS * SIZE, count))
    values[RANDOM.random(values.shape) < missing] = np.nan
    return pd.DataFrame(values).add_prefix("y").assign(group=np.arange(GROUPS).repeat(SIZE))


def all_families(name, frame):
    procedure, options = PROCEDURES[name]
    columns = {"group": "group", "value": frame.columns[:-1].tolist(), "nan_policy": "omit"}
    return procedures.for_each(procedure, frame, **columns, **options).to_frame()


def memory_ratio(name, frame):
    """Return the peak memory over that of the input and the result."""
    tracemalloc.start()
    result = all_families(name, frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / (frame.memory_usage().sum() + result.memory_usage().sum())


def report():
    rows = []

    def add(work, seconds, peer, peer_seconds):
        rows.append([work, duration(seconds), peer, f"{seconds / peer_seconds:.1f}"])

    whole, gappy, more = responses(RESPONSES), responses(RESPONSES, 0.01), responses(10 * RESPONSES)
    arrays = np.split(whole.to_numpy()[:, :-1], GROUPS)
    anova = warm_seconds(lambda: stats.f_oneway(*arrays))
    for name in PROCEDURES:
        seconds = warm_seconds(partial(all_families, name, whole))
        add(f"{name}, {RESPONSES:,} responses", seconds, "`f_oneway`", anova)
        for work, frame in (("1% missing", gappy), ("ten times the responses", more)):
            add(
                f"{name}, {work}",
                warm_seconds(partial(all_families, name, frame), rounds=2),
                "the row of 20,000",
                seconds,
            )
        rows.append(
            [f"{name}, peak memory", "", "input and result", f"{memory_ratio(name, whole):.1f}"]
        )

    labels = RANDOM.choice(["control", "low", "middle", "high", "top"], 10**6)
    long = pd.DataFrame({"group": labels, "y": RANDOM.normal(size=10**6)})
    grouped = warm_seconds(lambda: long.groupby("group")["y"].agg(["mean", "std"]))
    ours = warm_seconds(lambda: procedures.tukey_kramer(long, group="group"))
    add("`tukey_kramer`, a million rows", ours, "pandas' grouped mean and SD", grouped)
    return table(["work", "time", "measured against", "ratio"], rows)


if __name__ == "__main__":
    print(report())
