import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from constants import DomainError
from constants.procedures import Experiment, Replications, SimulationError, kim_nelson, rinott
from constants.procedures._runtime.journal import read_journal

SAMPLE = Path(__file__).with_name("journal_format_1.csv")
SYSTEMS = ["plain", 'a "b", c', "=1+1", (2, "é"), -3]
GOAL = {"delta": 1, "n0": 4, "best": "max"}


def model(system, rng):
    return SYSTEMS.index(system) + rng.random() * 3


def unpaid(*_):
    pytest.fail("paid twice")


def run(journal=None, model=model, systems=SYSTEMS, seed=7, crn=False, **options):
    source = Replications(model, seed=seed, crn=crn)
    return kim_nelson(source, systems, **GOAL, journal=journal, **options)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.csv"


def test_a_journal_of_format_1_opens_in_every_release(path):
    # It has a gap, a repeated line and a torn end. Never write this file again.
    shutil.copy(SAMPLE, path)
    asked = []

    def noted(system, rng):
        asked.append(system)
        return model(system, rng)

    resumed, fresh = run(path, noted), run()
    assert asked == ["=1+1", -3]
    assert all(list(resumed.observations[x]) == list(fresh.observations[x]) for x in SYSTEMS)
    assert str(run(path, unpaid)) == str(fresh)


def test_a_journal_is_plain_csv(path):
    chosen = run(path)
    frame = pd.read_csv(path, skiprows=1)
    assert list(frame["system"].unique()) == ["plain", 'a "b", c', "'=1+1", "(2, 'é')", "-3"]
    assert list(frame.query("system == '-3'")["value"]) == pytest.approx(chosen.observations[-3])
    assert frame.equals(pd.read_csv(path, comment="#"))


def test_a_journal_cut_at_any_byte_resumes(path):
    expected, whole = str(run(path)), path.read_bytes()
    for length in [*range(0, 260, 7), *range(len(whole) - 30, len(whole))]:
        path.write_bytes(whole[:length])
        assert (str(run(path)), path.read_bytes()) == (expected, whole)


@given(st.lists(st.text(max_size=4), min_size=2, max_size=4, unique=True), st.floats(-1e100, 1e100))
def test_any_labels_and_values_come_back(labels, value):
    with tempfile.TemporaryDirectory() as folder:
        options = GOAL | {"journal": Path(folder, "run.csv")}
        rinott(lambda i, n: [value / (1 + labels.index(i))] * n, labels, **options)
        observed = rinott(unpaid, labels, **options).observations
    assert [observed[x][3] for x in labels] == [value / (1 + i) for i in range(len(labels))]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX locks")
def test_a_journal_has_one_writer_and_survives_its_kill(path):
    program = f"""
import itertools, time
from constants.procedures import rinott
def simulate(i, n):
    yield from [0.5, 1.5]
    print(flush=True)
    time.sleep(100)
rinott(simulate, 2, journal={str(path)!r}, **{GOAL})
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            with pytest.raises(DomainError, match="in use"):
                rinott(unpaid, 2, journal=path, **GOAL)
        finally:
            child.kill()
    assert Experiment(rinott, 2, journal=path, **GOAL).ask() == [(0, 2, 2), (1, 0, 4)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 8}, "seed 7, and this one has seed 8"),
        ({"crn": True}, "crn=False"),
        ({"systems": SYSTEMS[1:]}, "other systems, with 'plain'"),
        ({"systems": [*SYSTEMS, "more"]}, "other systems, without 'more'"),
        ({"observations": {"plain": [9]}}, "already known as 9"),
    ],
)
def test_another_run_is_refused(change, message, path):
    run(path)
    path.write_bytes(before := path.read_bytes()[:-3])
    with pytest.raises(DomainError, match=message):
        run(path, unpaid, **change)
    with pytest.raises(DomainError, match="seed None"):
        kim_nelson(unpaid, SYSTEMS, journal=path, **GOAL)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: "my notes", "not a journal"),
        (lambda text: "# [1]\n", "not a journal"),
        (lambda text: text.replace('"seed": 7', '"seed": "7"'), "not a journal"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "has format 2"),
        (lambda text: text.replace("replication,value", "value,replication"), "line 2"),
        (lambda text: text.replace("plain,1,", "plain,1;"), "line 8"),
        (lambda text: text.replace("plain,1,", "plain,0,"), "line 8.*another value"),
        (lambda text: text.replace("plain,1,", "plain,-1,"), "line 8.*out of range"),
        (lambda text: text + "other,0,1\n", "known system"),
    ],
)
def test_a_foreign_or_damaged_file_is_left_alone(spoil, message, path):
    run(path)
    path.write_bytes(before := spoil(path.read_bytes().decode()).encode())
    with pytest.raises(DomainError, match=message):
        run(path, unpaid)
    assert path.read_bytes() == before


def test_a_bad_path_costs_no_observation(tmp_path):
    for journal in (tmp_path, tmp_path / "none" / "run.csv", True):
        with pytest.raises(DomainError, match="journal"):
            run(journal, unpaid)


def test_a_full_disk_loses_no_observation_and_tears_no_line(path, monkeypatch):
    write, paid = os.write, []

    def limited(number, data):
        if (room := 400 - os.fstat(number).st_size) <= 0:
            raise OSError("no space left")
        return write(number, data[:room])

    def noted(system, rng):
        paid.append(system)
        return model(system, rng)

    monkeypatch.setattr(os, "write", limited)
    with ThreadPoolExecutor(2) as pool, pytest.raises(SimulationError, match="no space") as caught:
        run(path, noted, executor=pool)
    monkeypatch.undo()
    assert sum(np.isfinite(x).sum() for x in caught.value.observations.values()) == len(paid)
    assert path.read_bytes().endswith(b"\n") and str(run(path)) == str(run())


def test_given_observations_join_the_journal(path):
    chosen = run()
    run(path, unpaid, observations=chosen.observations)
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert run(path, unpaid, systems=SYSTEMS[::-1]).best == chosen.best


def test_an_experiment_goes_on_from_a_journal(path):
    source = Replications(model, seed=7, crn=True)
    run(path, crn=True, max_observations=20)
    while requests := (experiment := Experiment(rinott, SYSTEMS, journal=path, **GOAL)).ask():
        system, start, count = requests[-1]
        experiment.tell(system, source(system, count, start=start))
    assert str(experiment.result) == str(rinott(source, SYSTEMS, **GOAL))
    with pytest.raises(DomainError, match="seed 7"):
        Experiment(rinott, SYSTEMS, seed=8, journal=path, **GOAL)


def test_a_generator_that_yields_too_many_leaves_none(path):
    with pytest.raises(SimulationError, match="yielded more"):
        rinott(lambda i, n: iter(np.arange(n + i)), 2, journal=path, **GOAL)
    with path.open("rb") as file:
        kept = read_journal(file, path.name).observations
    assert [len(values) for values in kept.values()] == [4, 0]
