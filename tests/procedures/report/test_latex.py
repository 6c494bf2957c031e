import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from constants import procedures as P
from constants._tabular import tex


def latex(*labels):
    return P.Means(range(len(labels)), 1, labels=labels).to_latex()


@pytest.mark.parametrize(
    ("label", "source"),
    [
        ("TNF-α", r"TNF-$\alpha$"),
        ("Δ ≥ 5", r"$\Delta$ $\geq$ 5"),
        ("CO₂", r"CO\textsubscript{2}"),
        ("10⁻⁶", r"10\textsuperscript{$\mathord-$}\textsuperscript{6}"),
        ("x\u0304 β\u0302", r"\={x} $\hat{\beta}$"),
        ("e\u0301 Ⅳ ㎎ ㎡ 1⅓", r"é IV mg m² 1\ 1⁄3"),
        ("Dąb", r"D{\fontencoding{T1}\selectfont\k{a}}b"),
        ("é 5 µg ± 2 °C", "é 5 µg ± 2 °C"),
    ],
)
def test_labels_are_written_for_pdflatex(label, source):
    table = latex(label, "other")
    assert table.splitlines()[5].split(" & ")[0].strip() == source
    assert "XeLaTeX" not in table


@pytest.mark.parametrize("label", ["対照", "контроль", "ضابط", "🐭", "Việt"])
def test_other_scripts_are_kept_and_the_engine_is_named(label):
    _, note, table = latex(label, "α").split("\n", 2)
    assert note.startswith("% This needs XeLaTeX or LuaLaTeX") and label in table
    assert not note.isascii() and "α" not in note


@given(st.text("\\{}$%#_^~a\u0301\u0338α≥₂﹨＄", max_size=8))
def test_braces_and_dollars_are_balanced(label):
    source = tex.escaped(label)
    for literal in r"\{", r"\}", r"\$", r"\%":
        source = source.replace(literal, "")
    assert (source.count("{"), source.count("$") % 2) == (source.count("}"), 0)
    assert "%" not in source


def test_a_table_of_constants_escapes_its_titles(run):
    words = "table williams --doses 2 --df 10 --control-ratio 1,2 --alpha 0.05 --format latex"
    assert r"control\_ratio & value \\" in run(*words.split())[1]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_sets_every_character_that_draws_no_note(tmp_path):
    characters = filter(str.isprintable, map(chr, range(0x20000)))
    accented = [base + chr(mark) for base in "xβ<" for mark in range(0x300, 0x370)]
    labels = [c for c in (*characters, *accented) if not tex.engine_note(tex.escaped(c))]
    assert len(labels) > 1000
    pages = "\n".join(latex(*labels[i : i + 40], "last") for i in range(0, len(labels), 40))
    document = rf"\documentclass{{article}}\begin{{document}}{pages}\end{{document}}"
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=batchmode", "-draftmode", "all.tex"]
    status = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120).returncode
    log = (tmp_path / "all.log").read_text(errors="replace")
    assert (status, "Missing character" in log) == (0, False), log[-2000:]
