"""One constant from the command line."""

import json
import math
import random
import shlex
import signal
import subprocess
import sys

import pytest

import constants
from constants._catalog.entries import CONSTANTS, CONTINUOUS, PCS_ENTRIES, SHIPPED_TABLES
from constants._cli import parsing

COMMAND = [sys.executable, "-m", "constants"]


def test_standard_output_holds_the_number_alone():
    words = shlex.split("rinott -k 4 --n0 20 --confidence 0.9")
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("2.720149882\n", "")


@pytest.mark.parametrize(
    "path",
    [
        *([name] for name in CONSTANTS),
        *(["table", name] for name in CONSTANTS),
        *(["tail", name] for name in CONTINUOUS),
        *(["pcs", name] for name in PCS_ENTRIES),
        *([], ["tail"], ["pcs"], ["table"], ["info"]),
    ],
    ids=" ".join,
)
def test_the_example_in_each_help_runs(run, path):
    _, text, _ = run(*path, "--help")
    example = text.partition("Example:\n")[2].splitlines()[0]
    status, output, error = run(*shlex.split(example)[1:])
    assert (status, error) == (0, "")
    assert any(character.isdigit() for character in output)


@pytest.mark.parametrize(
    ("words", "output"),
    [
        ("studentized-range -k 2 --df 1 --confidence 0.9999", "9003.163088"),
        ("studentized_range -k 2e0 --df Inf --alpha 5e-2", "2.771807649"),
        ("rinott -k 1e6 --n0 51 --confidence 0.975 --method solve", "8.423864727"),
        ("equicoordinate --dim 1 --rho 0 --sides 1 --alpha 1/2", "0"),
        ("matejcik-nelson --sizes '20, 20 20,20' --alpha .1", " ".join(["2.720149882"] * 4)),
        ("dunnett --sizes 2, 2 --sides 2 --control -1 --alpha 0.05", "4.30265273"),
        ("equicoordinate-corr --corr '[[1, 0], [0, 1]]' --sides 1 --alpha 0.75", "0"),
        ("kim-nelson -k 3 --n0 3 --confidence 0.9", "4.5 18"),
        ("multinomial-n -k 2 --theta 2 --confidence 2/3", "1"),
        ("tail bonferroni -1 -m 1 --df 1 --sides 1", "0.75"),
        ("tail gupta -inf -k 3", "1"),
        ("rinott -k 2 --n0 2 --confidence 0.75 --digits 25", "2." + "0" * 24),
        ("gupta -k 2 --df 1 --alpha 0.25 --digits 20", "1." + "0" * 19),
        ("max-modulus --dim 1 --df 1 --alpha 0.5 --digits 20", "1." + "0" * 19),
        # The root of 2 times the normal's upper 2.5% point, 1.95996398454005423552459.
        ("bechhofer-h -k 2 --alpha 0.025 --digits 20", "2.7718076486993558906"),
        ("--version", f"critical-constants, version {constants.__version__}"),
    ],
)
def test_what_people_type(run, words, output):
    assert run(*shlex.split(words)) == (0, output + "\n", "")


def test_json(run):
    _, output, _ = run("gupta", "-k", 4, "--alpha", 0.05, "--json")
    assert json.loads(output) == {
        "value": constants.gupta(4, alpha=0.05),
        "error": 1e-10,
        "source": "table",
        "arguments": {"k": 4, "df": "inf", "alpha": 0.05},
    }
    _, output, _ = run("multinomial-n", "-k", 3, "--theta", 1.4, "--alpha", 0.05, "--json")
    assert json.loads(output)["achieved"] == pytest.approx(0.9503246, abs=1e-7)
    assert [table["name"] for table in json.loads(run("info", "--json")[1])] == [*SHIPPED_TABLES]


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("rinott -k 4 --n0 20 --confidence 95", 2, "0.95"),
        ("rinott -k 4 --n0 20 --confidence 95%", 2, "percent sign: 0.95"),
        ("rinott -k 4 --n0 20 --confidence 0,95", 2, "comma, for decimals: 0.95"),
        ("rinott -k 1,000 --n0 20 --alpha 0.1", 2, "without commas"),
        ("rinott -k 2..5 --n0 20 --alpha 0.1", 2, "constants table"),
        ("rinott -k 4 --n0 1e999 --alpha 0.1", 2, "fit in a float"),
        ("rinott -k nan --n0 20 --alpha 0.1", 2, "got nan"),
        ("rinott -k 4 --n0 20", 2, "neither"),
        ("rinott -k 4 --n0 20 --alpha 1e-12 --method table", 1, "1e-09"),
        ("rinott -k 4 --n0 20 --alpha 0.1 --digits 1e6", 1, "digits"),
        ("rinott -k 4 --n0 20 --alpha 0.1 --digits 2.5", 2, "digits"),
        ("equicoordinate-corr --corr 1,0;0 --sides 1 --alpha 0.1", 2, "one length"),
        ("table rinott -k 2..4 --n0 20 --confidence 0,95", 2, "comma"),
        ("table rinott -k 2..1e15 --n0 20 --alpha 0.1", 1, "100,000"),
        ("table rinott -k 2..999 --n0 2..999 --alpha 0.1", 1, "100,000 cells"),
        ("table rinott -k 7..2 --n0 20 --alpha 0.1", 2, "rising"),
        ("table rinott -k 1..3 --n0 20 --alpha 0.1", 2, "got 1"),
        ("table multinomial-n -k 2 --theta 1.2..3 --alpha 0.1", 2, "needs a step"),
        ("gupta -k 4 --confidence 0.25 --digits 20", 2, "1/k"),
        ("build rinot -o x", 2, "'rinot'"),
        ("build rinott --rho 0.3 -o x", 2, "rho applies to none"),
        ("build multinomial-n -k 12 -o x", 2, "theta"),
    ],
)
def test_bad_input_gets_one_message(run, words, status, cause):
    found, output, error = run(*words.split())
    assert (found, output, error.count("\n")) == (status, "", 1)
    assert cause in error


def test_ranges_are_exact():
    assert parsing.numbers("theta", "1.1..1.4:0.1, 7 .. 9 inf") == [
        1.1,
        1.2,
        1.3,
        1.4,
        7,
        8,
        9,
        1e999,
    ]


def test_the_range_parser_survives_damaged_input():
    generator = random.Random(6)
    pieces = [*"0123456789..,,:-+e/ %;[]\n\0", "..", "inf", "nan", "1e308", "1e-320", "٣", "²", "∞"]
    outcomes = set()
    for _ in range(4000):
        text = list(generator.choice(["2..7,10", "1.2..3:0.2", "0.9, 0.95", "1,0.5;0.5,1"]))
        for _ in range(generator.randrange(1, 4)):
            at = generator.randrange(len(text) + 1)
            text[at : at + generator.randrange(2)] = generator.choice(pieces)
        try:
            rows = parsing.matrix("alpha", "".join(text))
            outcomes |= {type(value) for row in rows for value in row}
        except constants.ConstantsError as error:
            outcomes.add(type(error))
    assert outcomes == {float, constants.DomainError, constants.LimitError}


def test_a_closed_pipe_ends_it_quietly():
    words = shlex.split("table gupta -k 2..20000 --alpha 0.1 --format csv")
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as p:
        p.stdout.close()
        assert p.stderr.read() == b""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_long_solve_shows_progress_on_a_terminal_and_ends_quietly_on_ctrl_c():
    import os
    import pty

    terminal, its_end = pty.openpty()
    words = shlex.split("multinomial-n0 -k 5 --theta 1.21 --confidence 0.95")
    with subprocess.Popen(
        [*COMMAND, *words],
        stderr=its_end,
        # A test run in the background would hand down an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(its_end)
        assert b"multinomial_n0:" in os.read(terminal, 100)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert b"Traceback" not in os.read(terminal, 10_000)
    os.close(terminal)


def test_digits_keeps_every_digit_of_the_arguments(run):
    # Two coordinates both stay below 0 with probability 1/4 + asin(rho) / (2 pi).
    words = ["equicoordinate", "--dim", 2, "--sides", 1, "--confidence", "1/3", "--digits", 25]
    half, more = (float(run(*words, "--rho", rho)[1]) for rho in ("1/2", "0.5" + "0" * 18 + "1"))
    assert abs(half) < 1e-24
    assert more == pytest.approx(-1e-20 / math.sqrt(1.5 * math.pi), rel=1e-3, abs=0)


@pytest.mark.parametrize(
    "words", ["dunnett --alpha 0.05", "tail dunnett 2.5", "dunnett --alpha 0.05 --digits 8"]
)
@pytest.mark.parametrize("treatments", [1, 3])
def test_treatments_stand_for_equal_sizes(run, words, treatments):
    shared = *words.split(), "--df", 20, "--sides", 2
    status, output, _ = run(*shared, "--treatments", treatments)
    assert (status, output) == run(*shared, "--sizes", "6" + ",6" * treatments)[:2]
    assert status == 0


def test_a_table_by_treatments(run):
    words = "table dunnett --treatments 2..3 --df 5 --sides 1 --alpha 0.05 --decimals 2"
    rows = run(*words.split(), "--format", "csv")[1].split()
    assert rows == ["treatments,df,sides,alpha,value", "2,5,1,0.05,2.44", "3,5,1,0.05,2.68"]


@pytest.mark.parametrize(
    "command", ["dunnett --alpha 0.05", "tail dunnett 2", "table dunnett --alpha 0.05"]
)
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--df 5", "give --sizes, or --treatments"),
        ("--treatments 3", "--treatments needs --df"),
        ("--treatments 2 --sizes 4,4,4", "leave out sizes"),
        ("--treatments 2 --df 5 --control 1", "leave out control"),
        ("--treatments 0 --df 5", "treatments must be a whole number"),
    ],
)
def test_treatments_are_refused_with_the_cause(run, command, flags, cause):
    status, output, error = run(*f"{command} --sides 1 {flags}".split())
    assert (status, output) == (2, "")
    assert cause in error
