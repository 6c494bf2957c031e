import math
import re
import runpy
import subprocess
import sys

import pytest

CELL = re.compile(r"([\d.]+|none) / ([\d.]+) ± ([\d.]+)( \*)?")
RECORDED_RUNS, RUNS = 2500, 40


def cells(text):
    """Return the table, row, published figure, rerun figure, error and star of every cell."""
    return [
        (table.partition("\n")[0], line.split("|")[1].strip(), *cell)
        for table in text.split("### ")
        for line in table.splitlines()
        for cell in CELL.findall(line)
    ]


@pytest.fixture
def recorded(pytestconfig):
    return cells((pytestconfig.rootpath / "examples/rerun_experiments.md").read_text("utf-8"))


def test_a_short_rerun_agrees_with_the_recorded_one(recorded, monkeypatch, capsys, pytestconfig):
    monkeypatch.setattr(sys, "argv", ["", "--replications", str(RUNS), "--seed", "2"])
    runpy.run_path(pytestconfig.rootpath / "examples/rerun_experiments.py", run_name="__main__")
    fresh = cells(capsys.readouterr().out)
    assert [cell[:3] for cell in fresh] == [cell[:3] for cell in recorded]
    assert len(fresh) == 228
    sums = {}
    for (table, row, _, new, *_), (*_, old, error, _) in zip(fresh, recorded, strict=True):
        # One failure more or less in a share near 1 is many standard errors, so two are allowed.
        whole = 1 if "Kelton" in table else 100
        is_share = float(old) <= whole and (whole == 1 or not 0 < float(old) < 5)
        spread = max(float(error), 1e-3 * float(old)) * math.sqrt(RECORDED_RUNS / RUNS)
        miss = float(new) - float(old)
        assert abs(miss) <= 4 * spread + is_share * 2 * whole / RUNS, (table, row, new, old)
        sums.setdefault(table, []).append(miss / spread if spread else 0)
    for table, misses in sums.items():  # a drift too small for one cell shows in its table
        assert abs(sum(misses)) / len(misses) < 1.2, table


def test_the_manual_reports_the_recorded_rerun(recorded, pytestconfig):
    manual = (pytestconfig.rootpath / "docs/experiments.md").read_text("utf-8")
    shown = CELL.findall(manual)
    assert len(shown) == 14 and set(shown) <= {cell[2:] for cell in recorded}
    starred = {(table.split()[-1], row.split(",")[0]) for table, row, *_, star in recorded if star}
    disagreements = {pair for pair in starred if pair[0] != "ceil(np)"}
    assert disagreements == {("case", "sars"), ("case", "samc"), ("step", "samc")}


def test_the_classifier_example_selects_a_nearly_best_one(capsys, pytestconfig):
    path = pytestconfig.rootpath / "examples/best_classifier.py"
    example = runpy.run_path(path, run_name="__main__")
    chosen = re.search("selects (.*), within delta", capsys.readouterr().out)[1]
    items = list(zip(example["POINTS"], example["CLASSES"], strict=True))
    accuracy = {
        name: sum(classify(point) == truth for point, truth in items) / len(items)
        for name, classify in example["CLASSIFIERS"].items()
    }
    assert accuracy[chosen] > max(accuracy.values()) - 0.02 > min(accuracy.values())


def test_the_queueing_example_selects_resumes_and_plots(tmp_path, pytestconfig):
    def run(*more):
        script = pytestconfig.rootpath / "examples/best_queue.py"
        words = ["--customers", "5", "--delta", "0.3", "--journal", "days.csv", *more]
        done = subprocess.run([sys.executable, script, *words], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    printed, journal = run("--workers", "2"), tmp_path / "days.csv"
    # With so few customers there is little waiting, and the fastest clerks win.
    assert "Kim-Nelson selects 2 experts" in printed and "Matejcik selects 2 experts" in printed
    lines = journal.read_bytes().splitlines()
    journal.write_bytes(b"\n".join(lines[:100]))
    assert run("--workers", "1", "--plot", "q.png") == printed
    assert sorted(journal.read_bytes().splitlines()) == sorted(lines)
    assert (tmp_path / "q.png").read_bytes().startswith(b"\x89PNG")
