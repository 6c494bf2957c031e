import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings

import constants
from constants._cli import commands

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
os.environ.pop("CRITICAL_CONSTANTS_TABLES", None)
os.environ.pop("PYTEST_ADDOPTS", None)  # it is for this run, not for one that a test starts
# Child processes test this checkout too.
os.environ["PYTHONPATH"] = str(ROOT)


@pytest.fixture
def run(capsys):
    """Run the command in this process, and return its status, output and error output."""

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            commands.run([str(word) for word in words])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def python(tmp_path):
    """Run a program in a new interpreter in an empty folder, and return its output."""

    def python(program, **environment):
        (tmp_path / "program.py").write_text(program)
        done = subprocess.run(
            [sys.executable, "program.py"],
            cwd=tmp_path,
            env=os.environ | {name: str(value) for name, value in environment.items()},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return python


@pytest.fixture
def own_tables(tmp_path):
    """An empty folder for tables, which lookups forget afterwards."""
    (tmp_path / "own").mkdir()
    yield tmp_path / "own"
    constants.use_tables()


@pytest.fixture
def local_cluster(tmp_path):
    """Make a Dask `LocalCluster` that listens on loopback only. Use it in a `with`."""
    distributed = pytest.importorskip("distributed")
    # The scheduler and each worker serve HTTP even without a dashboard. In distributed 2024.8
    # they do so on every interface, whatever `host` is, unless each is given an address.
    return partial(
        distributed.LocalCluster,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        threads_per_worker=1,
        local_directory=tmp_path,
    )
