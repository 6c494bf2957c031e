"""Time the slowest comparisons beside an earlier release, which is installed from git's history."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import duration, table

ROOT, RELEASE = Path(__file__).parents[1], "0679446"
PROGRAM = """
import json, time
import numpy as np
from constants.procedures import contrasts, dunnett

def seconds(work, sizes):
    rng = np.random.default_rng(1)
    work([rng.normal(size=n) for n in (4, 5, 7, 9)])  # loading code is not the work
    times = []
    for _ in range(3):
        samples = [rng.normal(rng.normal(), 1, n) for n in rng.integers(*sizes)]
        start = time.process_time()
        work(samples)
        times.append(time.process_time() - start)
    return float(np.median(times))

cases = {
    '`dunnett(variances="welch")`, 30 groups of 5 to 29':
        (lambda x: dunnett(x, control=0, variances="welch"), (5, 30, 30)),
    '`dunnett(step="up")`, 30 groups of 5':
        (lambda x: dunnett(x, control=0, step="up"), (5, 6, 30)),
    '`contrasts(..., "pairs")`, 20 groups of 5 to 29':
        (lambda x: contrasts(x, "pairs"), (5, 30, 20)),
    "The same, 30 groups": (lambda x: contrasts(x, "pairs"), (5, 30, 30)),
}
print(json.dumps({name: seconds(*case) for name, case in cases.items()}))
"""


def timed(package, folder):
    options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(package)}}
    return json.loads(subprocess.check_output([sys.executable, "-c", PROGRAM], **options))


def report():
    with tempfile.TemporaryDirectory() as folder:
        archive, earlier = f"{folder}/release.tar", f"{folder}/earlier"
        subprocess.run(
            ["git", "archive", "--prefix=release/", "-o", archive, RELEASE], cwd=ROOT, check=True
        )
        install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", earlier]
        subprocess.run([*install, archive], check=True)
        now, before = timed(ROOT, folder), timed(earlier, folder)
    rows = [[x, duration(now[x]), duration(before[x]), f"{before[x] / now[x]:.1f}"] for x in now]
    return table(["work", "time", f"release {RELEASE}", "times as fast"], rows)


if __name__ == "__main__":
    print(report())
