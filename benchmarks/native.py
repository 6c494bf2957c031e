"""Calls from Numba against SciPy's `stdtrit`, what the exported C costs, and the compilers."""

import ctypes
import functools
import importlib.util
import os
import shutil
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import numba
import numpy as np
from scipy.special import stdtrit
from timing import duration, fresh, rows, table

import constants
from constants import native
from constants._export.functions import served, tables_of
from constants._export.source import c_files
from constants._lookup.cache import TABLE_CACHE

COUNT, ROUNDS = 10_000, 15
NAMES = ["studentized_range", "rinott", "gupta", "hartley"]


@numba.njit
def _loop(function, first, second, third):
    total = 0.0
    for i in range(len(first)):
        total += function(first[i], second[i], third[i])
    return total


def _seconds_each(*works):
    """Return for each work its processor time for one call: the median of rounds taken in turn."""
    times = np.empty((ROUNDS, len(works)))
    for row, column in np.ndindex(times.shape):
        start = time.process_time()
        assert np.isfinite(works[column]())
        times[row, column] = time.process_time() - start
    return np.median(times, axis=0) / COUNT


def _export(folder):
    """Return the library of every tabled constant, and a sentence on what it took."""
    files = c_files([constant for constant in served().values() if tables_of(constant)])
    for name, text in files.items():
        (folder / name).write_text(text)
    command = ["gcc", "-O2", "-shared", "-fPIC", "critical_constants.c", "-o", "all.so", "-lm"]
    start = sum(os.times()[2:4])
    subprocess.run(command, cwd=folder, check=True)
    seconds, size = sum(os.times()[2:4]) - start, sum(map(len, files.values())) / 1e6
    about = f"All tables export as {size:.1f} MB, which `gcc -O2` compiles in {seconds:.1f} s."
    return ctypes.CDLL(str(folder / "all.so")), about


def _kernel_from(compiler, folder):
    """Return the studentized range on a kernel from this compiler, with the flags of setup.py."""
    sources, built = (
        Path(constants.__file__).parent.glob("_lookup/c/*.c"),
        f"{folder}/{compiler}.so",
    )
    flags = ["-O3", "-ffp-contract=fast", "-fno-math-errno", "-shared", "-fPIC", "-o", built]
    subprocess.run([compiler, *flags, "-I", sysconfig.get_path("include"), *sources], check=True)
    module = importlib.util.module_from_spec(
        importlib.util.spec_from_file_location("compiled", built)
    )
    q = TABLE_CACHE.tables("studentized_range", True)[-1]
    shape = [axis[1:] for axis in q.axes], q.transform, q.alpha_min, q.far_scale
    return module.Kernel(module.instructions()[0], *shape, *q.fits(with_tails=True))


def _compilers(k, df, alpha):
    """Return a table of each compiler's kernel on arrays, in calls of `stdtrit` on an array."""
    x, results, body = constants.studentized_range(k, df, alpha=alpha), np.empty(COUNT), []
    for compiler in filter(shutil.which, ["gcc", "clang"]):
        with tempfile.TemporaryDirectory() as folder:
            kernel = _kernel_from(compiler, folder)
        peer, *ours = _seconds_each(
            lambda: stdtrit(df, alpha)[0],
            lambda kernel=kernel: kernel.values(k, df, alpha, results) or results[0],
            lambda kernel=kernel: kernel.tails(k, df, x, results) or results[0],
        )
        body.append([compiler, *(f"{each / peer:.2f}" for each in ours)])
    return table(["kernel built by", "array of constants", "array of p-values"], body)


def report():
    k, df, alpha = fresh(COUNT)
    k, df = k.astype(float), np.rint(df)
    calls = rows(df, alpha)

    def scipy():
        for one_df, one_alpha in calls:
            last = stdtrit(one_df, one_alpha)
        return last

    with tempfile.TemporaryDirectory() as folder:
        library, about = _export(Path(folder))
    body = []
    for name in NAMES:
        x = getattr(constants, name)(k, df, alpha=alpha)
        for called, arguments in (name, (k, df, alpha)), (f"tail_{name}", (x, k, df)):
            pointer = getattr(native, called)
            exported = type(pointer)((f"cc_{called}", library))
            loops = (functools.partial(_loop, f, *arguments) for f in (pointer, exported))
            peer, ours, theirs = _seconds_each(scipy, *loops)
            body.append([f"`{called}`", duration(ours), f"{ours / peer:.2f}", duration(theirs)])
    heading = ["function", "`native`", "share of a `stdtrit`", "exported C"]
    return f"{table(heading, body)}\n\n{about}\n\n{_compilers(k, df, alpha)}"


if __name__ == "__main__":
    print(report())
