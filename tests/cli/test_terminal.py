"""A terminal is sent no control character from a label, and a file or pipe gets labels whole."""

import csv
import io
import re
import sys

import pytest

LABELS = ["a\x1b]0;title\x07", "b\x1b[2Jc", "d\x9b31m", "e\x08\x7f\u202ef"]
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")
COMMANDS = [
    "compare tukey-kramer --letters",
    "compare anom",
    "select rinott --n0 3 --best min --alpha 0.05 --delta 0.1",
    "select rinott --n0 3 --best min --alpha 0.05 --delta 100",
]


@pytest.fixture
def file(tmp_path):
    rows = (f"{label},{i + j * j}\n" for i, label in enumerate(LABELS) for j in range(3))
    (tmp_path / "data.csv").write_text("g,y\n" + "".join(rows), encoding="utf-8-sig")
    return tmp_path / "data.csv"


@pytest.mark.parametrize("style", ["text", "csv", "json", "markdown", "latex"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_terminal_gets_control_characters_spelt_out(run, file, monkeypatch, command, style):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    status, output, error = run(*command.split(), file, "--format", style)
    assert (status, CONTROL.findall(output + error)) == (0, [])
    assert "2Jc" in output


@pytest.mark.parametrize("command", COMMANDS[1:])
def test_a_pipe_gets_labels_whole(run, file, command):
    _, output, _ = run(*command.split(), file, "--format", "csv")
    assert [row[0] for row in csv.reader(io.StringIO(output))][1:] == LABELS
