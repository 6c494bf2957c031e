"""A declaration is all that a procedure needs, and it agrees with the signature."""

import functools
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from constants import DomainError
from constants import procedures as P
from constants._core.parameters import Choice
from constants.procedures._declare import declaration_of

ROOT = Path(__file__).parents[2]
DECLARED = {name: d for name in P.__all__ if (d := declaration_of(getattr(P, name)))}
GOAL = {"delta": 2, "n0": 3, "best": "max"}

COMPARISON = '''
from ..._core.parameters import Choice
from .._data.samples import read_groups
from .._declare import comparison
from .._options import number
from .pairwise import tukey_kramer


@comparison(Choice("end", "Which groups to keep.", ("first", "last")), number("keep", "How many."))
def toy_pairs(samples, *, end, keep=2, group=None, value=None, confidence=None, alpha=None):
    """Compare the groups at one end."""
    from .. import Summary

    groups = read_groups(samples, "raise", group=group, value=value)
    kept = slice(keep) if end == "first" else slice(-keep, None)
    means, sds, sizes = (x[kept] for x in (groups.means, groups.sds, groups.sizes))
    summary = Summary(means=means, sds=sds, sizes=sizes, labels=groups.labels[kept])
    return tukey_kramer(summary, confidence=confidence, alpha=alpha)
'''
SELECTION = '''
from .._arguments import direction, read_level
from .._options import number
from .._runtime.driver import Plan, selection
from .._runtime.run import Run, one_stage, read_systems


@selection(number("n", "The observations of each."))
def toy_leader(
    simulate, k, *, n, best, confidence=None, alpha=None,
    executor=None, observations=None, journal=None
):
    """Select the leader after n observations."""
    run = Run(read_systems(k), None, 0, sign=direction(best))
    return Plan(run, one_stage(run, "Toy", read_level(confidence, alpha), n))
'''
PROGRAM = """
import runpy
from constants.procedures import Experiment, for_each, toy_leader, toy_pairs

print(Experiment(toy_leader, 2, n=4, best="min").ask())
print(for_each(toy_pairs, {"g": [*"aabbcc"], "y": range(6)}, group="g", value=["y"], end="last"))
for call in (lambda: toy_pairs([], conf_level=0.9), lambda: toy_leader(print, 2, conf_level=0.9)):
    try:
        call()
    except TypeError as error:
        print(error)
print(runpy.run_path("docs/api_pages.py")["page"]("constants.procedures"))
"""


def test_one_file_and_its_export_make_a_procedure(tmp_path):
    def python(*words):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        done = subprocess.run([sys.executable, *words], **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    for name in ("constants", "tables", "docs"):
        shutil.copytree(ROOT / name, tmp_path / name)
    folder = tmp_path / "constants/procedures"
    (folder / "_compare/toy.py").write_text(COMPARISON)
    (folder / "_select/toy.py").write_text(SELECTION)
    exports = "from ._compare.toy import toy_pairs\nfrom ._select.toy import toy_leader\n"
    exports += '__all__ = ["toy_leader", "toy_pairs", '
    text = (folder / "__init__.py").read_text(encoding="utf-8")
    (folder / "__init__.py").write_text(text.replace("__all__ = [", exports), encoding="utf-8")
    (tmp_path / "y.csv").write_text("a,b,c\n1.5,4.5,9.5\n2.5,7.5,8.5\n")

    def command(words):
        return python("-m", "constants", *words.split())

    assert re.search(r"\nb - c +-3\.0", command("compare toy-pairs y.csv --end last"))
    assert "How many.  [default: 2]" in command("compare toy-pairs --help")
    assert "Toy selects c" in command("select toy-leader y.csv -n 2 --best max")
    output = python("-c", PROGRAM)
    assert "Request(system=1, start=0, count=4)" in output and "\ny: b - c" in output
    for name, group in (("toy_pairs", "compare"), ("toy_leader", "select")):
        assert f"{name}() has no argument conf_level: write confidence=0.95" in output
        assert f"autofunction:: {name}\n" in output
        assert f"constants {group} {name.replace('_', '-')} FILE" in output


@pytest.mark.parametrize("name", DECLARED)
def test_a_declaration_agrees_with_its_signature(name):
    function, declaration = getattr(P, name), DECLARED[name]
    signature = inspect.signature(function)
    assert (signature.return_annotation == "Selection") == (declaration.command == "select")
    for keyword, option in declaration.options.items():
        annotation = signature.parameters[keyword].annotation
        assert option.meaning
        if isinstance(option, Choice) and "Literal" in annotation:
            assert re.findall(r"['\"]([\w-]+)['\"]", annotation) == list(option.options)


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: P.kim_nelson(print, 3, **GOAL, conf_level=0.9), "write confidence=0.95"),
        (lambda: P.Experiment(P.nsgs, 3, **GOAL, conf_level=0.9), "write confidence=0.95"),
        (lambda: P.rinott(print, 3, **GOAL, seed=1), r"Replications\(model, seed="),
        (lambda: P.rinott(print, 3, **GOAL, n_jobs=2), "executor="),
        (lambda: P.bechhofer_kulkarni(print, 3, 1.5), "Name every option"),
        (lambda: P.tukey_kramer({"y": [1]}, by="site"), r"for_each\(procedure"),
    ],
)
def test_a_guess_gets_its_cure(call, hint):
    with pytest.raises(DomainError, match=hint) as caught:
        call()
    assert isinstance(caught.value, TypeError)


def best_of(simulate, k, **options):
    return P.rinott(simulate, k, **GOAL, **options).best


@pytest.mark.parametrize("wrapper", [functools.partial(P.rinott, **GOAL), best_of])
def test_an_experiment_takes_a_wrapper_around_a_selection(wrapper):
    experiment = P.Experiment(wrapper, 2, observations=[[1, 1.1, 1.3], [5, 5.2]])
    assert experiment.ask() == [P.Request(1, 2, 1)]
    experiment.tell(1, 5.1)
    assert experiment.result.best == 1
