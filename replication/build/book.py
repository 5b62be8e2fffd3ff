"""Build the whole book, run one chapter, or check the ledger.

Throughout, ``workers`` holds those of the notebook parameters ``jobs`` and ``scheduler`` that the
user has set.
"""

import shutil
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from joblib import effective_n_jobs

from replication.audit import ledger
from replication.build import notebooks, sources
from replication.build.explorer import write_explorer
from replication.build.kernels import CAN_FORK
from replication.build.layout import write_page
from replication.build.live.site import write_site
from replication.build.pages import write_findings, write_guides
from replication.build.processes import contained
from replication.build.provenance import copy_downloads
from replication.build.publishing import staging, written_in
from replication.build.render import Renderer, render, waiting_renderer
from replication.build.waiting import wait_for_futures
from replication.errors import InputError, unknown
from replication.papers import all_papers

# What the three templates simulate in a quick run. Each paper names its own.
QUICK_TEMPLATES = {
    "your_data": {"test_repeats": 99},
    "your_study": {"replications": 200},
    "your_plan": {"replications": 1_000},
}
# How many notebooks a full run executes side by side. A quick run executes one for each core.
FULL_NOTEBOOKS_AT_ONCE = 2
# The notebook parameters that name a file of the user's.
INPUT_PARAMETERS = ("data", "printed")


class Verification(NamedTuple):
    """The outcome of comparing a run with the released ledger."""

    compared: int  # the number of released rows
    differences: list[str]  # a line of text for each row that differs


def build_book(
    output: Path,
    quick: bool,
    workers: Mapping[str, Any],
    live: bool = False,
    pyodide: Path | None = None,
) -> Path:
    """Build ``html`` and ``results`` in the folder ``output``, and return the front page's path.

    A ``live`` book also has JupyterLite, with Pyodide from a mirror or from ``pyodide``.
    """
    # Sphinx works in parallel by forking.
    render_cores = _cores(workers) if CAN_FORK else 1
    with (
        staging(output, ["html", "results"]) as scratch,
        # The reference page is made from the package's docstrings.
        waiting_renderer(render_cores, imports=["replication"]) as renderer,
    ):
        # This part needs the network, so it is the first to be given the chance to fail.
        if live:
            write_site(scratch / "live", pyodide)
        executed = scratch / "executed"
        results = scratch / "results"
        # This process would only wait while the kernels start, so it draws the guides meanwhile.
        with ThreadPoolExecutor(1) as background:
            guides = background.submit(write_guides, scratch / "source")
            seconds = execute_all(sources.notebook_names(), executed, results, quick, workers)
            wait_for_futures([guides])
        render_book(renderer, scratch, seconds, quick, live)
        if live:
            (scratch / "live").rename(scratch / "html" / "live")
    return output / "html" / "index.html"


def render_book(
    renderer: Renderer, scratch: Path, seconds: Mapping[str, float], quick: bool, live: bool
) -> None:
    """Make the folder ``html`` in ``scratch``, from its ``executed`` notebooks and ``results``.

    The guides must already be in its folder ``source``. ``seconds`` is what each notebook took.
    """
    source = scratch / "source"
    executed = scratch / "executed"
    results = scratch / "results"
    site = scratch / "html"

    shutil.copytree(sources.ROOT / "book", source / "book")
    (source / "notebooks").mkdir()
    for path in executed.iterdir():
        write_page(path.stem, path, source / "notebooks" / path.name, live=live)
    write_findings(source, results, paper_names(), seconds, quick)

    # At the top of the site the front page is index.html itself, not a redirect.
    contents = sources.table_of_contents()
    (source / f"{contents['root']}.md").rename(source / "index.md")
    contents["root"] = "index"
    render(renderer, source, site, contents, quick)

    write_explorer(site, ledger.read_ledger(results / "ledger.csv"))
    copy_downloads(site, results, executed)
    # The theme's download button must give a notebook that runs, which a rearranged page is not.
    shutil.copytree(executed, site / "_sources" / "notebooks", dirs_exist_ok=True)


def run_chapter(
    name: str, given: Sequence[Sequence[str]], output: Path, workers: Mapping[str, Any]
) -> Path:
    """Execute and render one notebook in ``output/runs/NAME``, and return its page's path.

    ``given`` holds the name and the text of each parameter that was set. If one of them is
    ``output``, it takes the place of that argument.
    """
    parameters = _accepted_by(name, workers) | notebooks.parse_parameters(name, given)
    chosen_output = parameters.pop("output", "")
    runs = Path(chosen_output or output) / "runs"
    _refuse_to_replace_input(runs / name, parameters)

    paper = all_papers().get(name)
    with staging(runs, [name]) as scratch, waiting_renderer() as renderer:
        folder = scratch / name
        folder.mkdir()
        executed = folder / f"{name}.ipynb"
        run = notebooks.Run(name, executed, parameters | {"output": str(folder)})
        notebooks.execute_in_threads([run])

        quick = False
        if paper:
            (folder / f"{name}.csv").rename(folder / "ledger.csv")
            settings = notebooks.defaults(name) | parameters
            quick = paper.is_quick(settings.get("replications", 0))

        source = scratch / "source"
        source.mkdir()
        write_page(name, executed, source / "index.ipynb", alone=True)
        contents = {"format": "jb-article", "root": "index"}
        render(renderer, source, folder / "html", contents, quick, alone=True)
        # As in the book, the download button gives the notebook that runs.
        shutil.copy(executed, folder / "html" / "_sources" / "index.ipynb")
    return runs / name / "html" / "index.html"


def _refuse_to_replace_input(folder: Path, parameters: Mapping[str, Any]) -> None:
    """Refuse a run that reads one of the results in ``folder``, which it would then replace."""
    replaced = {(folder / file).resolve() for file in written_in(folder)}
    inputs = [parameters[key] for key in INPUT_PARAMETERS if parameters.get(key)]
    if any(Path(path).resolve() in replaced for path in inputs):
        raise InputError(
            "The data are a result that this run would replace: choose another --output."
        )


def verify(names: Sequence[str], existing: Path | None, workers: Mapping[str, Any]) -> Verification:
    """Compare the papers ``names``, or all if there are none, with the released ledger.

    Their rows come from the ledger at ``existing``, or else from executing their notebooks.
    """
    known = paper_names()
    chosen = list(dict.fromkeys(names)) or known
    for name in chosen:
        if name not in known:
            raise unknown("paper", name, known)

    if existing is None:
        with TemporaryDirectory() as scratch, contained():
            folder = Path(scratch)
            execute_all(chosen, folder, folder, quick=False, workers=workers)
            found = ledger.read_ledger(folder / "ledger.csv")
    else:
        found = ledger.read_ledger(existing)
        if names:
            found = [row for row in found if row["paper"] in chosen]

    all_released = ledger.read_ledger(sources.RELEASED_LEDGER)
    released = [row for row in all_released if row["paper"] in chosen]
    return Verification(len(released), ledger.differences(released, found))


def paper_names() -> list[str]:
    """Return the names of the notebooks that reproduce a paper, in the book's order."""
    return [name for name in sources.notebook_names() if name in all_papers()]


def execute_all(
    names: Sequence[str], folder: Path, results: Path, quick: bool, workers: Mapping[str, Any]
) -> dict[str, float]:
    """Execute the notebooks ``names`` into ``folder``, and return the seconds that each took.

    The papers write their results to ``results``, where their ledgers are then joined.
    """
    at_once = _notebooks_at_once(len(names), quick, workers)
    if at_once > 1:
        workers = {**workers, "jobs": _cores(workers) // at_once}

    folder.mkdir(parents=True, exist_ok=True)
    # A long chapter that starts last would leave the other core idle.
    longest_first = sorted(names, key=_cost, reverse=True)
    runs = [
        notebooks.Run(name, folder / f"{name}.ipynb", _parameters(name, results, quick, workers))
        for name in longest_first
    ]
    durations = notebooks.execute_in_threads(runs, at_once)

    _join_ledgers(results, [name for name in names if name in all_papers()])
    seconds = dict(zip(longest_first, durations, strict=True))
    return {name: seconds[name] for name in names}


def _cores(workers: Mapping[str, Any]) -> int:
    """Return the number of cores that ``jobs`` allows, which by default is all."""
    return effective_n_jobs(workers.get("jobs", -1))


def _notebooks_at_once(count: int, quick: bool, workers: Mapping[str, Any]) -> int:
    """Return how many of ``count`` notebooks are executed side by side.

    Much of a chapter is serial, and nearly all of a quick one, so chapters share the cores. With
    a cluster, they take turns.
    """
    if workers.get("scheduler"):
        return 1
    possible = min(_cores(workers), count)
    return possible if quick else min(possible, FULL_NOTEBOOKS_AT_ONCE)


def _cost(name: str) -> int:
    """Return a notebook's running time relative to the others'. A template counts as 0."""
    paper = all_papers().get(name)
    return paper.cost if paper else 0


def _parameters(
    name: str, results: Path, quick: bool, workers: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the parameters that a build of the book sets in the notebook ``name``."""
    paper = all_papers().get(name)
    parameters = _accepted_by(name, workers)
    if paper:
        parameters["output"] = str(results)
    if quick:
        parameters |= paper.quick if paper else QUICK_TEMPLATES.get(name, {})
    return parameters


def _accepted_by(name: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the ``parameters`` that the notebook ``name`` has."""
    accepted = notebooks.defaults(name)
    return {key: value for key, value in parameters.items() if key in accepted}


def _join_ledgers(results: Path, names: Sequence[str]) -> None:
    """Write the ledgers of the papers ``names``, if there are any, as one ``ledger.csv``."""
    if not names:
        return
    rows = []
    for name in names:
        rows += ledger.read_ledger(results / f"{name}.csv")
    ledger.write_ledger(results / "ledger.csv", rows)
