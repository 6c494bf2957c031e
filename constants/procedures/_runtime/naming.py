"""The text that stands for a system outside this process: in a journal, and in its random stream.

Stored journals and seeded results rest on these names, so they must never change.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable

import numpy as np

from .._arguments import Labels

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|, |.""", re.DOTALL)
# Text, dates and most objects hash differently in each process. Numbers keep their order in a set.
_UNSTABLE = re.compile(r"""['"<]|None|datetime""")


def names_of(labels: Labels) -> list[str]:
    """Return distinct names. Labels that read alike are distinguished by their positions."""
    names = [name_of(label) for label in labels]
    while len(times := Counter(names)) < len(names):
        names = [f"{name} #{i}" if times[name] > 1 else name for i, name in enumerate(names)]
    return names


def name_of(label: Hashable) -> str:
    """Return a label as one line that is the same in every process."""
    name = _spelt(label, nested=False)
    if name.isprintable():
        return name
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name)


def _spelt(label: object, nested: bool) -> str:
    if isinstance(label, np.number | np.str_ | np.bool_):
        label = label.item()
    if isinstance(label, str):
        return repr(str(label)) if nested else str(label)
    if isinstance(label, tuple):
        return f"({', '.join(_spelt(part, True) for part in label)})"
    if isinstance(label, frozenset):  # the order of a set changes from process to process
        return f"{{{', '.join(sorted(_spelt(part, True) for part in label))}}}"
    return with_sorted_sets(_ADDRESS.sub("", str(label)))


def with_sorted_sets(text: str) -> str:
    """Sort the members of each set in an object's text, if their order depends on the process."""
    if "{" not in text:
        return text
    # For each bracket that is open: its text, and the tokens of each member so far.
    stack: list[tuple[str, list[list[str]]]] = [("", [[]])]
    for token in _TOKEN.findall(text):
        if token in "{([":
            stack.append((token, [[]]))
        elif token == ", ":
            stack[-1][1].append([])
        elif token in "})]" and len(stack) > 1:
            opening, members = stack.pop()
            texts = ["".join(member) for member in members]
            is_dict = ":" in members[0] and members[0][0] != "<"  # an Enum has a colon too
            if opening == "{" and not is_dict and _UNSTABLE.search("".join(texts)):
                texts.sort()
            stack[-1][1][-1].append(opening + ", ".join(texts) + token)
        else:
            stack[-1][1][-1].append(token)
    return "".join(opening + ", ".join(map("".join, members)) for opening, members in stack)


def as_stored(labels: Labels, names: list[str], stored: list[str]) -> list[str]:
    """Return the names as a journal has them. An older one has sets in any order."""
    ours = set(names)
    old = {with_sorted_sets(name): name for name in stored if name not in ours}
    return [
        name if isinstance(label, str) else old.get(name, name)
        for label, name in zip(labels, names, strict=True)
    ]
