"""Building and verifying tiny tables, end to end."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import constants
from constants._builder import pipeline
from constants._builder.quantiles import _describe
from constants._builder.recipes import SizeRecipe, parse, quantile_recipe
from constants._builder.sampling import domain
from constants._builder.write import encode
from constants._lookup.locations import read_file

ROOT = Path(__file__).parents[2]
BUILD = [sys.executable, "-m", "constants", "build"]
TINY = ["equicoordinate", "--rho=0.3", "--sides=2", "--k-max=3", "--df-min=500", "--alpha-min=0.05"]
CELLS = ["multinomial-n0", "-k4,5", "--theta=1.55..2.45:0.1", "--confidence=0.86..0.94:0.02"]


def kept_units(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob(".work/*/*.json")}


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, "the process ended early"
        assert time.monotonic() < deadline
        time.sleep(0.005)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiny")
    subprocess.run([*BUILD, *TINY, "-o", folder, "--workers", "2"], check=True)
    return folder


@pytest.mark.slow
def test_lookups_use_a_table_of_ones_own(tiny, own_tables, python):
    call = {"dim": 2, "df": 700, "rho": 0.3, "sides": 2, "alpha": 0.1}
    solved = constants.explain("equicoordinate", **call)
    constants.use_tables(own_tables, tiny)
    found = constants.explain("equicoordinate", **call)
    assert (solved.source, found.source) == ("solver", "table")
    assert found.value == pytest.approx(solved.value, rel=1e-10)
    assert constants.explain("equicoordinate", **call | {"df": 499}).source == "solver"
    program = f"import constants; print(constants.explain('equicoordinate', **{call}).source)"
    assert python(program, CRITICAL_CONSTANTS_TABLES=tiny) == "table"


@pytest.mark.slow
def test_a_killed_build_harms_nothing_resumes_and_gives_the_same_bytes(tiny, own_tables):
    shutil.copytree(tiny, own_tables, dirs_exist_ok=True)
    command = [*BUILD, *TINY, "-o", own_tables, "--workers", "1", "--force"]
    with subprocess.Popen(command) as first:
        wait_for(lambda: len(kept_units(own_tables)) > 10, first)
        first.kill()
    (name,) = contents(tiny)
    assert (own_tables / name).read_bytes() == (tiny / name).read_bytes()

    kept = kept_units(own_tables)
    (own_tables / name).unlink()
    with subprocess.Popen(command) as second:
        wait_for(lambda: len(kept_units(own_tables)) > len(kept) + 5, second)
        assert kept.items() <= kept_units(own_tables).items()
    assert (second.returncode, contents(own_tables)) == (0, contents(tiny))


def test_a_table_that_misses_its_bound_is_not_written(own_tables, monkeypatch):
    def one_patch(recipe, fit, axis):
        return domain(recipe, fit)[axis]

    monkeypatch.setattr("constants._builder.fit.choose_breaks", one_patch)
    monkeypatch.setattr("constants._builder.quantiles._BATCHES", 1)
    recipe = quantile_recipe("equicoordinate_rho0.0_sides2", k_max=9, df_min=500, terms=5)
    with (
        ThreadPoolExecutor(1) as executor,
        pytest.raises(constants.ConvergenceError, match="not written"),
    ):
        list(pipeline.build([recipe], own_tables, executor, lambda items, *_: items))
    assert not list(own_tables.glob("*.h5"))


@pytest.mark.slow
def test_verify_passes_a_good_table_and_writes_its_report(run, tiny, tmp_path):
    status, output, _ = run(
        "verify", "--folder", tiny, "--points", 30, "--mpmath", 1, "--seed", 1, "--report", tmp_path
    )
    assert (status, "MISS" in output) == (0, False)
    assert "equicoordinate_rho0.3_sides2" in (tmp_path / "errors.md").read_text()
    assert (tmp_path / "errors.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("fault", ["checksum", "outdated recipe", "above its bound", "it holds"])
def test_verify_fails_on_a_miss(run, own_tables, fault):
    name = "multinomial_n" if fault == "it holds" else "studentized_range"
    source = read_file(str(ROOT / f"tables/{name}.h5"))
    recipe = parse(source.text("recipe"))
    if isinstance(recipe, SizeRecipe):
        names = ["k", "separation", "confidence", "achieved", "n"]
    else:
        parts = ["breaks_0", "breaks_1", "breaks_2", "coefficients"]
        names = [
            "check_points",
            *(f"{fit}/{part}" for fit in recipe.fits[::-1] for part in parts),
        ]
    arrays = dict(zip(names, source.arrays(*names), strict=True))
    arrays[names[-1]] = arrays[names[-1]] + (1 if fault == "it holds" else 1e-12)
    attributes = {
        key: value
        for key, value in source.attributes.items()
        if key not in ("name", "format_version")
    }
    if not isinstance(recipe, SizeRecipe):
        attributes |= _describe(recipe)
    data = encode(
        quantile_recipe(name, terms=12) if "recipe" in fault else recipe, attributes, arrays
    )
    (own_tables / f"{name}.h5").write_bytes(data[:-1] if fault == "checksum" else data)
    status, _, error = run("verify", "--folder", own_tables, "--points", 10, "--mpmath", 0)
    assert (status, fault in error) == (1, True)


@pytest.mark.slow
def test_the_script_builds_a_continuous_table_that_verifies(run, tmp_path):
    small = ["rinott", "--k-max=3", "--df-min=500", "--alpha-min=0.05"]
    subprocess.run([sys.executable, ROOT / "build_tables.py", *small, "-o", tmp_path], check=True)
    status, output, _ = run(
        "verify", "--folder", tmp_path, "--points", 50, "--mpmath", 1, "--seed", 1
    )
    assert (status, "rinott" in output, "MISS" in output) == (0, True, False)


@pytest.mark.slow
def test_a_dask_build_survives_the_death_of_a_worker(local_cluster, tmp_path, own_tables):
    with local_cluster(n_workers=2) as cluster, cluster.get_client() as client:
        workers = client.run(os.getpid)
        command = [*BUILD, *CELLS, "-o", own_tables, "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(command) as build:
            wait_for(lambda: kept_units(own_tables), build)
            victim, done = next(iter(workers)), len(kept_units(own_tables))
            os.kill(workers[victim], 9)
        assert (build.returncode, done < 100, victim in client.nthreads()) == (0, True, False)

    subprocess.run([*BUILD, *CELLS, "-o", tmp_path / "local"], check=True)
    assert contents(own_tables) == contents(tmp_path / "local")
    constants.use_tables(own_tables)
    for theta in (2.45, 2.4):  # the user's own cell, and a shipped one behind it
        cell = {"k": 4, "theta": theta, "confidence": 0.9}
        assert constants.multinomial_n0(**cell, method="table") == constants.multinomial_n0(
            **cell, method="solve"
        )
