"""Text and numbers in LaTeX that needs no package."""

from __future__ import annotations

import re

_ASCII = {ord(c): f"\\{c}" for c in "#$%&_{}"} | str.maketrans(
    {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r'\texttt{"}',
        # After the \\ that ends a row, these two would be read as its options.
        "[": "{[}",
        "*": "{*}",
    }
)
_LIGATURE = re.compile(r"([-`'!?,])(?=[-`',])")


def escaped(words: str) -> str:
    """Return text in which no character is a command."""
    return _LIGATURE.sub(r"\1{}", words.translate(_ASCII))


def number(cell: str) -> str:
    """Return a formatted number as mathematics, and any other cell as text."""
    if not re.fullmatch(r"<?-?(inf|[\d.]+(e[+-]\d+)?)", cell):
        return escaped(cell)
    powers = re.sub(r"e([+-]\d+)", lambda found: rf" \times 10^{{{int(found[1])}}}", cell)
    return "$" + powers.replace("inf", r"\infty") + "$"
