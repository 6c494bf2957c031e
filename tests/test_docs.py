"""The examples in the README, the manual and the docstrings give the output that they show."""

import doctest
import importlib
import re
import runpy
import shlex
from pathlib import Path

import pytest
from freeze_release import MODULES

import constants
from constants._catalog.entries import CONSTANTS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
PUBLIC = [
    (module, name)
    for module in (importlib.import_module(f"constants{suffix}") for suffix in MODULES)
    for name in module.__all__
    if callable(getattr(module, name))
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.name)
def test_python_examples(page, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert attempted > failed == 0


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        pytest.param(command, shown, id=command)
        for page in PAGES
        for block in blocks(page, "console")
        for command, shown in re.findall(r"^\$ constants (.*)\n((?:(?!\$ ).*\n)*)", block, re.M)
    ],
)
def test_commands(run, command, shown, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    status, output, error = run(*shlex.split(command, comments=True))
    assert bool(status) == shown.startswith("Error"), error
    assert doctest.OutputChecker().check_output(shown, error if status else output, FLAGS), output


@pytest.mark.parametrize(
    ("module", "name"), PUBLIC, ids=lambda each: getattr(each, "__name__", each)
)
def test_docstring_examples(module, name):
    thing = getattr(module, name)
    names = {**getattr(thing, "__globals__", {}), **{n: getattr(module, n) for n in module.__all__}}
    runner = doctest.DocTestRunner(optionflags=FLAGS)
    for test in doctest.DocTestFinder().find(thing, name, module=False, globs=names):
        runner.run(test)
    assert runner.failures == 0
    assert runner.tries or isinstance(thing, type)


def test_the_reference_has_every_public_name():
    script = runpy.run_path(ROOT / "docs/api_pages.py")
    assert {f"constants{suffix}" for suffix in MODULES} <= set(script["MODULES"])
    overview = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert [title for title in script["MODULES"] if f"| `{title}` |" not in overview] == []
    pages = {title: script["page"](title) for title in script["MODULES"]}
    assert [name for module, name in PUBLIC if f":: {name}\n" not in pages[module.__name__]] == []


def test_each_constant_has_references_and_relatives():
    modules = (constants.tail, constants.pcs, constants.power, constants.precise, constants.stats)
    things = [getattr(module, name) for module, name in PUBLIC if module in modules]
    for thing in [*things, *(each.documented for each in CONSTANTS.values())]:
        assert "See Also\n" in thing.__doc__ and "References\n" in thing.__doc__, thing


def test_every_work_cited_is_in_the_bibliography():
    name = r"(?:O')?[A-ZŠ][^\W\d_]+(?:-[A-Z][^\W\d_]+)?"
    citation = re.compile(rf"((?:(?:{name}, )*{name} and )?{name})(?:'s)? \((\d{{4}})\)")
    listed = (ROOT / "docs/bibliography.md").read_text(encoding="utf-8")
    missing = [
        (path.name, authors, year)
        for path in [*PAGES, *(ROOT / "constants").rglob("*.py")]
        for authors, year in citation.findall(" ".join(path.read_text(encoding="utf-8").split()))
        if f"**{authors} ({year}).**" not in listed
    ]
    assert missing == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\((docs/[^)#]+\.md)\)", PAGES[0].read_text(encoding="utf-8"))
    assert {ROOT / each for each in listed} == set(PAGES[1:]) - {ROOT / "docs/index.md"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
