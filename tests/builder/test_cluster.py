"""Each fault of a Dask cluster ends a build with one message. The clusters are local."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import constants
from constants._builder import cluster

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")  # which distributed brings

ROOT = Path(__file__).parents[2]
BUILD = ["build", "multinomial-n", "-k", "2", "--theta", "4", "--confidence", "0.85"]
SERVE = """
import asyncio, sys
{prelude}
from distributed import Scheduler, Worker
async def serve():
    local = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with {server} as server:
        print(server.address, flush=True)
        await server.finished()
asyncio.run(serve())
"""
LACKING = "sys.modules['constants'] = None"


@pytest.fixture
def serve(tmp_path):
    """Start a scheduler, or a worker of the scheduler at an address. Return it and its address."""
    with contextlib.ExitStack() as stack:

        def serve(address=None, prelude=""):
            server = (
                f"Worker({address!r}, nthreads=1, **local)" if address else "Scheduler(**local)"
            )
            command = [sys.executable, "-c", SERVE.format(prelude=prelude, server=server)]
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, **pipes))
            stack.callback(process.kill)
            return process, process.stdout.readline().strip()

        yield serve


@pytest.fixture
def address(local_cluster):
    """A scheduler in this process, with no workers. It gives up a task once one has died on it."""
    with local_cluster(n_workers=0, scheduler_kwargs={"allowed_failures": 0}) as local:
        yield local.scheduler_address


def listening(pid):
    """Return the addresses at which a process of this test listens."""
    sockets = psutil.Process(pid).net_connections("inet")
    return {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}


def test_the_clusters_of_these_tests_listen_on_loopback_only(local_cluster, serve):
    before = listening(os.getpid())
    with local_cluster(n_workers=1) as local, local.get_client() as client:
        scheduler, address = serve()
        worker, _ = serve(address)
        with cluster.dask_cluster(local.scheduler_address):
            for pid in os.getpid(), *client.run(os.getpid).values(), scheduler.pid, worker.pid:
                addresses = listening(pid) - before
                assert len(addresses) >= 2  # one for Dask's own messages, and one for HTTP
                assert {each.ip for each in addresses} == {"127.0.0.1"}


def test_a_scheduler_that_lacks_the_package(serve, run, tmp_path):
    _, address = serve(prelude=LACKING)
    status, _, error = run(*BUILD, "-o", tmp_path, "--scheduler", address)
    assert (status, error.count("\n")) == (1, 1)
    assert f"the scheduler at {address} lacks critical-constants" in error


def test_a_worker_that_lacks_the_package_and_joins_late_or_early(serve, address, run, tmp_path):
    with (
        pytest.warns(constants.ConstantsWarning, match="no workers"),
        cluster.dask_cluster(address) as executor,
    ):
        unit = executor.submit(abs, -1)
        _, worker = serve(address, LACKING)
        with pytest.raises(constants.ConstantsError, match=f"{worker} lacks critical-constants"):
            unit.result(60)
    status, _, error = run(*BUILD, "-o", tmp_path, "--scheduler", address)
    assert (status, error.count("\n"), f"{worker} lacks" in error) == (1, 1, True)


def test_a_worker_with_other_source_is_refused(serve, address, python, run, tmp_path):
    shutil.copytree(ROOT / "constants", tmp_path / "constants")
    program = "from constants._builder import cluster; print(cluster._release())"
    assert python(program) == cluster._release()
    with (tmp_path / "constants/_numerics/root.py").open("a") as file:
        file.write("# changed\n")
    _, worker = serve(address)
    status, _, error = run(*BUILD, "-o", tmp_path, "--scheduler", address)
    assert (status, f"{worker} has critical-constants {constants.__version__}" in error) == (
        1,
        True,
    )


def test_a_units_own_error_and_a_unit_that_kills_the_last_worker(serve, address, recwarn):
    serve(address)
    with cluster.dask_cluster(address) as executor:
        assert executor.submit(divmod, 7, 2).result(60) == (3, 1)
        with pytest.raises(ZeroDivisionError):
            executor.submit(divmod, 1, 0).result(60)
        with pytest.raises(constants.ConstantsError, match=r"want of memory.*resume"):
            executor.submit(os._exit, 1).result(60)
        deadline = time.monotonic() + 60
        while not any("no workers" in str(warning.message) for warning in recwarn):
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_a_killed_scheduler(serve, tmp_path):
    scheduler, address = serve()
    command = [sys.executable, "-m", "constants", *BUILD, "-o", tmp_path, "--scheduler", address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as build:
        assert "waits for one" in build.stderr.readline()
        build.stderr.readline()  # the label of the units, which have been sent
        scheduler.kill()
        error = build.stderr.read()
    assert (build.returncode, error.count("\n"), "was lost" in error) == (1, 1, True), error
