"""The files that must stay in step with each other, and the package's layers."""

import ast
import re
import tomllib
from graphlib import TopologicalSorter
from itertools import pairwise, permutations

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

import replication as rp
from replication.audit.ledger import read_ledger
from replication.audit.verdicts import grade
from replication.build import layout, notebooks, sources
from replication.papers import all_papers

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = (
    "cli",
    "build",
    "papers",
    "analysis",
    "studies",
    "report",
    "audit",
    "planning",
    "simulation",
    "estimators",
    "estimators.intervals",
    "estimators.methods",
    "estimators.ml",
    "estimators.objectives",
    "estimators.problem",
    "estimators.optimize",
    "distributions",
    "datasets",
    "samples",
    "text",
)
FIRST_PARTS = ["In brief", "The problem", "The derivation", "The simulation"]
HIDDEN = {"hide-input", "remove-input"}
# What fits the page in a window 1,280 pixels wide; notebooks/.ruff.toml formats to it.
LONGEST_LINE = 84


def test_environment_yml_matches_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert pip["pip"] == ["--constraint requirements.lock", *PROJECT["dependencies"], "-e ."]
    assert f"python={PROJECT['requires-python'].removeprefix('>=')}" in conda


def test_the_lock_pins_every_dependency():
    pins = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]
    assert all(str(pin.specifier).startswith("==") for pin in pins)
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [
            str(pin.specifier)[2:] for pin in pins if pin.name == canonicalize_name(wanted.name)
        ]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions), wanted


def test_one_version_everywhere():
    assert (
        PROJECT["version"]
        == rp.__version__
        == yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    )
    for name in sources.notebook_names():
        first = nbformat.read(sources.notebook_path(name), 4).cells[0]
        assert f"runs with version {rp.__version__} " in first.source
    assert f"Version {rp.__version__}" in (ROOT / "book" / "citing.md").read_text()


def imports():
    """Each module of the package, and those of them that it imports."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "replication").rglob("*.py")
    }
    return {
        module: {
            whole if (whole := f"{node.module}.{alias.name}") in paths else node.module
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("replication.")
            for alias in node.names
        }
        for module, path in paths.items()
    }


def depth(module):
    inside = [i for i, layer in enumerate(LAYERS) if module.startswith(f"replication.{layer}")]
    return max(inside, default=len(LAYERS))


def test_imports_point_down_and_make_no_circle():
    graph = imports()
    TopologicalSorter(graph).prepare()
    del graph["replication"], graph["replication.__main__"]
    assert not [(a, b) for a, used in graph.items() for b in used if depth(b) < depth(a)]


def test_the_reference_lists_the_public_names():
    assert sorted(
        re.findall(
            r":: replication\.(?:simulation\.)?(\w+)", (ROOT / "book" / "api.md").read_text()
        )
    ) == sorted(rp.__all__)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(f"book/{name}.md" for name in ("schemes", "fitting", "distributions", "planning")),
    ],
)
def test_the_manuals_python_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"rp": rp})


@pytest.mark.parametrize("name", sources.notebook_names())
def test_committed_notebooks_are_executed_and_clean(name):
    # nbval passes an unexecuted notebook, having compared nothing.
    code = [
        cell
        for cell in nbformat.read(sources.notebook_path(name), 4).cells
        if cell.cell_type == "code"
    ]
    assert [cell.execution_count is not None for cell in code] == [True] * len(code)
    outputs = [output for cell in code for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    images = [output for output in outputs if "image/png" in output.get("data", {})]
    assert images
    assert all(image.metadata["image/png"]["alt"] for image in images)


def tags(cell):
    return set(cell.metadata.get("tags", ()))


def sections(name):
    """Each second-level heading of the page, and the cells from it to the next."""
    found = {}
    for cell in layout.lifted(nbformat.read(sources.notebook_path(name), 4).cells):
        if "remove-cell" in tags(cell):
            continue
        if cell.cell_type == "markdown":
            found |= {title: [] for title in re.findall(r"^## (.*)", cell.source, re.MULTILINE)}
        if found:
            found[list(found)[-1]].append(cell)
    return found


@pytest.mark.parametrize("name", all_papers())
def test_a_chapter_has_its_method_before_its_audit_and_runs_at_full_size(name):
    headings = list(sections(name))
    assert headings[:4] == FIRST_PARTS
    assert set(headings[4:6]) == {"Real data", "Beyond the paper"}
    assert headings[6:] == ["Exercises", "The audit"]
    assert notebooks.defaults(name)["replications"] >= all_papers()[name].least_replications


@pytest.mark.parametrize("name", all_papers())
def test_the_audits_code_is_folded(name):
    is_in_fold = False
    for cell in sections(name)["The audit"]:
        if cell.cell_type == "code":
            assert is_in_fold or tags(cell) & HIDDEN, cell.source
        elif re.search(r"^#+ ", cell.source, re.MULTILINE):
            is_in_fold = layout.FOLD in tags(cell)


@pytest.mark.parametrize("name", all_papers())
def test_each_exercise_has_a_folded_solution_that_runs(name):
    cells = sections(name)["Exercises"]
    starts = [i for i, cell in enumerate(cells) if re.search(r"^### \d", cell.source, re.MULTILINE)]
    assert len(starts) in (2, 3)
    for start, end in pairwise([*starts, len(cells)]):
        _, heading, *solution = cells[start:end]
        assert (heading.source, tags(heading)) == ("#### Solution", {layout.FOLD})
        assert heading.metadata["jp-MarkdownHeadingCollapsed"]
        assert any(cell.get("outputs") for cell in solution)


@pytest.mark.parametrize("name", all_papers())
def test_every_figure_and_table_of_the_method_is_followed_by_words(name):
    pieces = []
    for cell in (cell for part in list(sections(name).values())[:6] for cell in part):
        if cell.cell_type == "markdown":
            pieces.append("heading" if cell.source.startswith("#") else "words")
        outputs = iter(() if "remove-output" in tags(cell) else cell.get("outputs", ()))
        for output in outputs:
            data = output.get("data", {})
            markup = data.get("text/html", "")
            if "image/png" in data:
                next(outputs)  # its caption
                pieces.append(f"figure in {cell.source}")
            elif "text/markdown" in data:
                pieces.append("words")
            # A check's table and a folded one speak for themselves.
            elif markup.startswith("<div") and "<th>Agree</th>" not in markup:
                pieces.append(f"table in {cell.source}")
    for piece, following in pairwise([*pieces, "heading"]):
        if piece.startswith(("figure", "table")):
            assert following == "words", piece


@pytest.mark.parametrize("name", all_papers())
def test_a_check_shows_what_it_compared(name):
    cells = nbformat.read(sources.notebook_path(name), 4).cells
    checks = [cell for cell in cells if "raises-exception" in tags(cell)]
    assert checks
    assert all(cell.outputs for cell in checks)
    assert not [cell for cell in cells if cell.cell_type == "code" and "assert" in cell.source]


@pytest.mark.parametrize("name", all_papers())
def test_a_chapters_equations_are_numbered_in_order_and_its_cells_fit_a_screen(name):
    cells, letter = nbformat.read(sources.notebook_path(name), 4).cells, all_papers()[name].letter
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    numbers = re.findall(r"\\tag\{(\w+)\}", prose)
    assert numbers == [f"{letter}{i + 1}" for i in range(len(numbers))]
    assert set(re.findall(rf"\(({letter}\d+)\)", "".join(c.source for c in cells))) <= set(numbers)
    assert max(len(c.source.splitlines()) for c in cells if c.cell_type == "code") <= 32


@pytest.mark.parametrize("name", sources.notebook_names())
def test_code_that_a_reader_can_see_fits_the_page(name):
    cells = nbformat.read(sources.notebook_path(name), 4).cells
    shown = [c for c in cells if c.cell_type == "code" and "remove-input" not in tags(c)]
    lines = [line for cell in shown for line in cell.source.splitlines()]
    assert [line for line in lines if len(line) > LONGEST_LINE] == []


def test_the_chapters_cite_every_entry_of_the_bibliography_and_no_other():
    entries = set(
        re.findall(r"^@\w+\{(\w+),", (ROOT / "book" / "references.bib").read_text(), re.M)
    )
    chapters = (sources.notebook_path(name).read_text(encoding="utf-8") for name in all_papers())
    assert {key for text in chapters for _, key in layout.SOURCE.findall(text)} == entries


def test_no_pages_title_is_the_start_of_anothers():
    titles = []
    for page in sources.pages():
        (path,) = ROOT.glob(f"{page}.*")
        is_notebook = path.suffix == ".ipynb"
        text = nbformat.read(path, 4).cells[0].source if is_notebook else path.read_text()
        titles.append(text.splitlines()[0])
    assert [(a, b) for a, b in permutations(titles, 2) if b.startswith(a)] == []


@pytest.mark.parametrize("name", all_papers())
def test_the_readmes_counts_are_the_ledgers(name):
    rows = [row for row in read_ledger(sources.RELEASED_LEDGER) if row["paper"] == name]
    grades = [grade(row["verdict"], row["reason"]) for row in rows]
    (line,) = re.findall(rf".*notebooks/{name}.ipynb.*", (ROOT / "README.md").read_text())
    assert f"| {len(rows):,} | {grades.count('firm'):,} | {grades.count('weak'):,} |" in line


def test_the_citation_file_names_the_packages_licences():
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())["license"]
    assert " AND ".join(cited) == PROJECT["license"]


def test_codecheck_lists_every_table_and_claims_no_check():
    record = yaml.safe_load((ROOT / "codecheck.yml").read_text())
    assert set(record) == {"version", "paper", "manifest"}
    listed = {entry["file"] for entry in record["manifest"]}
    for name, paper in all_papers().items():
        for table in paper.tables:
            assert f"_build/results/tables/{name}_table_{table.number}.csv" in listed
