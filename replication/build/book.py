"""The whole book, one chapter, or a check of the ledger."""

import shutil
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml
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


def paper_names() -> list[str]:
    """In the book's order."""
    return [name for name in sources.notebook_names() if name in all_papers()]


def execute_all(
    names: Sequence[str], folder: Path, results: Path, quick: bool, workers: Mapping[str, Any]
) -> dict[str, float]:
    """Execute into ``folder``, and join the papers' ledgers. Returns each notebook's seconds."""
    papers = all_papers()
    runs = []
    # Much of a chapter is serial, and nearly all of a quick one, so chapters share the workers.
    cores = effective_n_jobs(workers.get("jobs", -1))
    at_once = 1 if workers.get("scheduler") else min(cores, len(names), cores if quick else 2)
    workers = {**workers, "jobs": cores // at_once} if at_once > 1 else workers
    folder.mkdir(parents=True, exist_ok=True)
    # A long chapter that starts last would leave the other core idle.
    longest_first = sorted(names, key=lambda name: -papers[name].cost if name in papers else 0)
    for name in longest_first:
        accepted = notebooks.defaults(name)
        parameters = {key: value for key, value in workers.items() if key in accepted}
        if name in papers:
            parameters["output"] = str(results)
        if quick:
            parameters |= papers[name].quick if name in papers else QUICK_TEMPLATES.get(name, {})
        runs.append((name, folder / f"{name}.ipynb", parameters))
    seconds = dict(zip(longest_first, notebooks.execute_in_threads(runs, at_once), strict=True))
    _join_ledgers(results, [name for name in names if name in papers])
    return {name: seconds[name] for name in names}


def _join_ledgers(results: Path, names: Sequence[str]) -> None:
    if names:
        parts = [results / f"{name}.csv" for name in names]
        ledger.write_ledger(
            results / "ledger.csv", [row for part in parts for row in ledger.read_ledger(part)]
        )


def build_book(
    output: Path,
    quick: bool,
    workers: Mapping[str, Any],
    live: bool = False,
    pyodide: Path | None = None,
) -> Path:
    """A ``live`` book also has JupyterLite, with Pyodide from a mirror or from ``pyodide``."""
    cores = effective_n_jobs(workers.get("jobs", -1)) if CAN_FORK else 1
    # The reference page is made from the package's docstrings.
    renderer = waiting_renderer(cores, imports=["replication"])
    with staging(output, ["html", "results"]) as scratch, renderer as sphinx:
        # This part needs the network, so it is the first to be given the chance to fail.
        if live:
            write_site(scratch / "live", pyodide)
        executed = scratch / "executed"
        results = scratch / "results"
        # This process would only wait while the kernels start.
        with ThreadPoolExecutor(1) as background:
            guides = background.submit(write_guides, scratch / "source")
            seconds = execute_all(sources.notebook_names(), executed, results, quick, workers)
            wait_for_futures([guides])
        render_book(sphinx, scratch, seconds, quick, live)
        if live:
            (scratch / "live").rename(scratch / "html" / "live")
    return output / "html" / "index.html"


def render_book(
    sphinx: Renderer, scratch: Path, seconds: Mapping[str, float], quick: bool, live: bool
) -> None:
    """From ``executed`` and ``results`` in ``scratch``, and the guides, to its ``html``."""
    source = scratch / "source"
    executed = scratch / "executed"
    shutil.copytree(sources.ROOT / "book", source / "book")
    (source / "notebooks").mkdir()
    for path in executed.iterdir():
        write_page(path.stem, path, source / "notebooks" / path.name, live=live)
    write_findings(source, scratch / "results", paper_names(), seconds, quick)
    # At the top of the site the front page is index.html itself, not a redirect.
    contents = yaml.safe_load((sources.ROOT / "_toc.yml").read_text(encoding="utf-8"))
    (source / f"{contents['root']}.md").rename(source / "index.md")
    render(sphinx, source, scratch / "html", contents | {"root": "index"}, quick)
    write_explorer(scratch / "html", ledger.read_ledger(scratch / "results" / "ledger.csv"))
    copy_downloads(scratch / "html", scratch / "results", executed)
    # The theme's download button must give a notebook that runs, which a rearranged page is not.
    shutil.copytree(executed, scratch / "html" / "_sources" / "notebooks", dirs_exist_ok=True)


def run_chapter(
    name: str, given: Sequence[Sequence[str]], output: Path, workers: Mapping[str, Any]
) -> Path:
    accepted = notebooks.defaults(name)
    paper = all_papers().get(name)
    parameters = {k: v for k, v in workers.items() if k in accepted} | notebooks.parse_parameters(
        name, given
    )
    chosen = parameters.pop("output", "")
    runs = (Path(chosen) if chosen else output) / "runs"
    own = {(runs / name / file).resolve() for file in written_in(runs / name)}
    if any(Path(parameters[k]).resolve() in own for k in ("data", "printed") if parameters.get(k)):
        raise InputError(
            "The data are a result that this run would replace: choose another --output."
        )
    with staging(runs, [name]) as scratch, waiting_renderer() as sphinx:
        folder = scratch / name
        source = scratch / "source"
        folder.mkdir()
        source.mkdir()
        run = name, folder / f"{name}.ipynb", parameters | {"output": str(folder)}
        notebooks.execute_in_threads([run])
        if paper:
            (folder / f"{name}.csv").rename(folder / "ledger.csv")
        write_page(name, folder / f"{name}.ipynb", source / "index.ipynb", alone=True)
        replications = (accepted | parameters).get("replications", 0)
        quick = paper is not None and paper.is_quick(replications)
        contents = {"format": "jb-article", "root": "index"}
        render(sphinx, source, folder / "html", contents, quick, alone=True)
        shutil.copy(folder / f"{name}.ipynb", folder / "html" / "_sources" / "index.ipynb")
    return runs / name / "html" / "index.html"


def verify(
    names: Sequence[str], existing: Path | None, workers: Mapping[str, Any]
) -> tuple[int, list[str]]:
    """The number of released rows compared, and a line for each that differs."""
    chosen = list(dict.fromkeys(names)) or paper_names()
    for name in set(chosen) - set(paper_names()):
        raise unknown("paper", name, paper_names())
    if existing is None:
        with TemporaryDirectory() as scratch, contained():
            execute_all(chosen, Path(scratch), Path(scratch), False, workers)
            found = ledger.read_ledger(Path(scratch) / "ledger.csv")
    else:
        found = [row for row in ledger.read_ledger(existing) if not names or row["paper"] in chosen]
    released = [
        row for row in ledger.read_ledger(sources.RELEASED_LEDGER) if row["paper"] in chosen
    ]
    return len(released), ledger.differences(released, found)
