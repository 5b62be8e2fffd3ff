"""Measure how many small faults in a part of the package its own quick tests would catch.

    python -m benchmarks.mutations studies --count 50 --seed 1
    python -m benchmarks.mutations studies --count 50 --seed 1 --only 3 17

Every possible mutation of the part is listed: an operator or a comparison exchanged, a number
changed, a negation dropped, or ``min`` put for ``max``. A seeded sample of them is drawn. Each is
made alone in a copy of the project, and is killed if one of the tests that reach its line fails.
The notebooks and the chapters' tests are not run, so the share killed is a lower bound.

The sample depends on the source, so ``--only`` finds the same mutations while only tests change.
"""

import argparse
import ast
import os
import random
import shutil
import subprocess
import sys
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import coverage
import pytest

ROOT = Path(__file__).parents[1]
# The folder of each part, and the tests that are meant to cover it. Its doctests run too.
PARTS = {
    "studies": ("replication/studies", ["tests/studies"]),
    "report": ("replication/report", ["tests/report"]),
    "audit": ("replication/audit", ["tests/audit"]),
    "intervals": ("replication/estimators/intervals", ["tests/estimators"]),
    "reading": ("replication/samples/reading", ["tests/samples"]),
}
# A mutation can make a loop endless. Tests that run this long are taken to have failed.
TIMEOUT_SECONDS = 300
EXCHANGES = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
}
PAIRS = [("min", "max"), ("minimum", "maximum"), ("any", "all"), ("argmin", "argmax")]
OPPOSITES = dict(PAIRS) | {second: first for first, second in PAIRS}


@dataclass(frozen=True)
class Mutation:
    """One expression of a file, and what is put in its place."""

    path: Path
    statement: ast.stmt
    original: ast.expr
    replacement: ast.expr

    def applied_to(self, source: bytes) -> bytes:
        """Return the file's text with the expression replaced."""
        lines = source.splitlines(keepends=True)
        node = self.original
        start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
        end = sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset
        return source[:start] + f"({ast.unparse(self.replacement)})".encode() + source[end:]

    def __str__(self) -> str:
        before = ast.unparse(self.original)[:70]
        after = ast.unparse(self.replacement)[:70]
        return f"{self.path}:{self.original.lineno}: {before}  ->  {after}"


def mutated(node: ast.AST) -> ast.expr | None:
    """Return a faulty version of the expression, or None if we know of none."""
    changed = copy(node)
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) if type(op) in EXCHANGES:
            changed.op = EXCHANGES[type(op)]()
        case ast.Compare(ops=[first, *others]):
            changed.ops = [EXCHANGES[type(first)](), *others]
        case ast.UnaryOp(operand=operand):
            return operand
        case ast.Constant(value=bool(value)):
            changed.value = not value
        case ast.Constant(value=int(value) | float(value)):
            changed.value = 2 * value or 1
        case ast.Call(func=ast.Name(id=name)) if name in OPPOSITES:
            changed.func = ast.Name(OPPOSITES[name])
        case ast.Call(func=ast.Attribute(value=owner, attr=name)) if name in OPPOSITES:
            changed.func = ast.Attribute(owner, OPPOSITES[name])
        case _:
            return None
    return changed


def mutations_within(node: ast.AST, path: Path, statement: ast.stmt | None) -> Iterator[Mutation]:
    """Yield every mutation of the node and of its children."""
    # Before Python 3.12, the positions of the parts of an f-string are not reliable.
    if isinstance(node, ast.JoinedStr):
        return
    if isinstance(node, ast.stmt):
        statement = node
    replacement = mutated(node)
    if replacement is not None:
        yield Mutation(path, statement, node, replacement)
    for child in ast.iter_child_nodes(node):
        yield from mutations_within(child, path, statement)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item: pytest.Item) -> None:
    """Credit what a fixture runs to the whole file, since later tests may share it."""
    coverage.Coverage.current().switch_context(item.nodeid.partition("::")[0])


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """Credit what a test runs to that test function."""
    coverage.Coverage.current().switch_context(item.nodeid.partition("[")[0])


def run_in(project: Path, *arguments: str, timeout: int | None = None) -> int:
    """Run a Python module on the copy of the project, and return its exit code."""
    environment = os.environ | {"PYTHONPATH": str(project)}
    command = [sys.executable, "-m", *arguments]
    done = subprocess.run(
        command, cwd=project, env=environment, capture_output=True, timeout=timeout
    )
    return done.returncode


def record_coverage(project: Path, folder: str, tests: list[str]) -> coverage.CoverageData:
    """Run the tests unchanged, and record which of them reach each line."""
    tracing = ["coverage", "run", f"--include={folder}/*"]
    if run_in(project, *tracing, "-m", "pytest", "-p", "benchmarks.mutations", *tests, folder):
        sys.exit("The tests fail without any mutation.")
    record = coverage.CoverageData(project / ".coverage")
    record.read()
    return record


def tests_reaching(mutation: Mutation, by_line: dict[int, list[str]]) -> list[str]:
    """Return the tests that run the mutated statement."""
    # A decorator stands above the line that its statement counts as its first.
    first = min(mutation.statement.lineno, mutation.original.lineno)
    lines = range(first, mutation.original.end_lineno + 1)
    tests = {test for line in lines for test in by_line.get(line, [])}
    # The empty name stands for the time of import. A constant matters wherever its file is used.
    if "" in tests:
        tests = {test for reaching in by_line.values() for test in reaching}
    return sorted(tests - {""})


def is_killed(project: Path, mutation: Mutation, tests: list[str]) -> bool:
    """Make the mutation in the copy, run the tests, and undo it."""
    path = project / mutation.path
    source = path.read_bytes()
    # Python would take its cache for current if the size and the second were the same.
    shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)
    path.write_bytes(mutation.applied_to(source))
    try:
        return run_in(project, "pytest", "-x", *tests, timeout=TIMEOUT_SECONDS) != 0
    except subprocess.TimeoutExpired:
        return True
    finally:
        path.write_bytes(source)
        shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", type=int, nargs="+", help="numbers from an earlier run")
    options = parser.parse_args()
    folder, tests = PARTS[options.part]

    with TemporaryDirectory() as scratch:
        project = Path(scratch).resolve() / "project"
        shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns(".*", "_build", "__pycache__"))
        possible = []
        for path in sorted((project / folder).rglob("*.py")):
            tree = ast.parse(path.read_bytes())
            possible.extend(mutations_within(tree, path.relative_to(project), None))
        drawn = random.Random(options.seed).sample(possible, options.count)
        record = record_coverage(project, folder, tests)

        numbers = options.only or range(len(drawn))
        killed = 0
        for number in numbers:
            mutation = drawn[number]
            by_line = record.contexts_by_lineno(str(project / mutation.path))
            reaching = tests_reaching(mutation, by_line)
            if not reaching:
                outcome = "UNREACHED"
            elif is_killed(project, mutation, reaching):
                outcome = "killed"
                killed += 1
            else:
                outcome = "SURVIVED"
            print(f"{number:3} {outcome:9} {mutation}", flush=True)
    print(f"{killed} of {len(numbers)} killed; {len(possible)} mutations are possible.")


if __name__ == "__main__":
    main()
