"""Rules of style that a machine can check: the reference is whole, and the code is not squeezed."""

import ast
import inspect
import re

import pytest
from support import ROOT

import replication as rp

SOURCES = sorted((ROOT / "replication").rglob("*.py"))
# The classes whose instances come from a function, so that a user never calls the class.
RESULTS = {"Assessment", "Fit", "GoodnessOfFit", "Interval", "RemovalFit", "Sample", "Study"}


def public_callables():
    """Every function, class and method on the reference page, by its name there."""
    page = (ROOT / "book" / "api.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"autoclass:: replication\.(\w+).*\n +:members:(.*)", page))
    found = {name: getattr(rp, name) for name in rp.__all__ if name != "measures"}
    for owner, members in listed.items():
        owner_class = getattr(rp, owner)
        names = re.findall(r"\w+", members) or [n for n in vars(owner_class) if n[0] != "_"]
        for name in names:
            if inspect.isroutine(method := getattr(owner_class, name, None)) and callable(method):
                found[f"{owner}.{name}"] = method
    for name, function in inspect.getmembers(rp.measures, inspect.isfunction):
        if function.__module__ == rp.measures.__name__ and name[0] != "_":
            found[f"measures.{name}"] = function
    return found


PUBLIC = public_callables()


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_callable_has_full_numpydoc_with_an_example(name):
    parts = re.split(r"^(\w+)\n-+$", inspect.getdoc(PUBLIC[name]), flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    assert ">>> " in sections.get("Examples", "")
    if name in RESULTS or name == "InputError":
        return
    headings = re.findall(r"^\S[^:\n]*", sections.get("Parameters", ""), re.MULTILINE)
    described = set(re.findall(r"\w+", " ".join(headings)))
    assert described == set(inspect.signature(PUBLIC[name]).parameters) - {"self"}
    assert inspect.isclass(PUBLIC[name]) or "Returns" in sections


def is_squeezed(node):
    """Several assignments in one statement, or a loop that only stands for an ``if``."""
    if isinstance(node, ast.Assign):
        return isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)
    return isinstance(node, ast.For) and isinstance(node.body[-1], ast.Raise)


def test_the_package_has_one_statement_a_line():
    squeezed = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_bytes()))
        if is_squeezed(node)
    ]
    assert squeezed == []
