"""The studentized range from each peer that is installed: time and error on the same arguments.

The truth is our solver, which the tests hold to mpmath at 1e-11.
"""

import shutil
import subprocess
import time
from importlib.util import find_spec

import numpy as np
from scipy import stats
from timing import duration, fresh, rows, table

import constants

_IN_R = """
a <- read.table(file("stdin"))
time <- system.time(q <- suppressWarnings(mapply(qtukey, 1 - a$V3, a$V1, a$V2)))[["elapsed"]]
cat(sprintf("%.17g", c(time / nrow(a), q)))
"""


def in_python(function, calls):
    function(3, 10, 0.05)
    start = time.perf_counter()
    values = [function(*call) for call in calls]
    return (time.perf_counter() - start) / len(calls), values


def in_r(calls):
    text = "".join(f"{k} {df!r} {alpha!r}\n" for k, df, alpha in calls)
    done = subprocess.run(
        ["Rscript", "-e", _IN_R], input=text, capture_output=True, text=True, check=True
    )
    seconds, *values = map(float, done.stdout.split())
    return seconds, values


def measure():
    """Return each tool's name, its time for a call, and its errors."""
    calls = rows(*fresh(200))
    tools = {
        "critical-constants": lambda k, df, a: constants.studentized_range(k, df, alpha=a),
        "SciPy studentized_range.ppf": lambda k, df, a: stats.studentized_range.ppf(1 - a, k, df),
    }
    if find_spec("statsmodels"):
        from statsmodels.stats.libqsturng import qsturng

        tools["statsmodels qsturng"] = lambda k, df, a: qsturng(1 - a, k, df)
    results = {name: in_python(function, calls) for name, function in tools.items()}
    if shutil.which("Rscript"):
        results["R qtukey"] = in_r(calls)
    k, df, alpha = np.transpose(calls)
    true = constants.studentized_range(k, df, alpha=alpha, method="solve")
    return [(name, time, np.abs(values / true - 1)) for name, (time, values) in results.items()]


def draw(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.4), layout="constrained")
    axes = figure.subplots()
    for name, seconds, errors in results:
        median, worst = np.nanmedian(errors), np.nanmax(errors)
        axes.errorbar(seconds, median, [[0], [worst - median]], fmt="o", capsize=0)
        is_left = name.startswith(("statsmodels", "SciPy"))  # clear of R's line, and of the edge
        axes.annotate(
            name.replace(" ", "\n"),
            (seconds, median),
            (-7 if is_left else 7, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
            fontsize=9,
        )
    axes.set(xscale="log", yscale="log", xlim=(2e-7, 9), ylim=(1e-16, 1))
    axes.set(xlabel="seconds for one value", ylabel="error: median to worst")
    axes.set_title("The studentized range at 200 random arguments", loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100)


def report(picture=None):
    results = measure()
    if picture:
        draw(results, picture)
    body = [
        [
            name,
            duration(seconds),
            f"{np.nanmedian(e):.0e}",
            f"{np.nanmax(e):.0e}",
            np.isnan(e).sum(),
        ]
        for name, seconds, e in results
    ]
    return table(["tool", "time", "median error", "worst error", "NaN"], body)
