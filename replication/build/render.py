"""Jupyter Book over pages that are already executed."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from replication.build.citation import add_citation_tags
from replication.build.sources import ROOT
from replication.build.waiting import wait_for_process
from replication.errors import RunFailed
from replication.progress import progress
from replication.report.verdicts import STYLESHEET

QUICK_BANNER = (
    "This is a quick run, with few replications and wide tolerances. Cite only a full run."
)
# What is removed from every page that Sphinx has written.
UNWANTED = re.compile(
    # The theme preloads its icon fonts in a way that browsers refuse under file://.
    r'<link rel="preload" as="font"[^>]*>'
    # Sphinx numbers figures through the whole book, whatever its settings; each page has its own.
    r'|<span class="caption-number">[^<]*</span>'
)
# If Jupyter Book fails without naming a problem, so many of its last characters are shown.
ERROR_TAIL_LENGTH = 3000
# A process that runs ``sphinx_main.py``.
Renderer = subprocess.Popen[str]


@contextmanager
def waiting_renderer(cores: int = 1, imports: Sequence[str] = ()) -> Iterator[Renderer]:
    """Start Jupyter Book, and yield its process, which waits for one call of `render`.

    Jupyter Book takes seconds to load, which it can spend while the notebooks run. It also loads
    the modules ``imports`` meanwhile.
    """
    # The package's own interpreter, whether or not its scripts are on the PATH.
    script = Path(__file__).with_name("sphinx_main.py")
    command = [sys.executable, "-P", str(script), str(cores), *imports]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def render(
    renderer: Renderer,
    source: Path,
    target: Path,
    contents: Mapping[str, Any],
    quick: bool,
    alone: bool = False,
) -> None:
    """Render the pages in the folder ``source`` as a site in the new folder ``target``.

    ``contents`` is the table of contents. Warnings are errors. A ``quick`` run gets a banner on
    every page. A chapter rendered ``alone`` has no other pages to link to.
    """
    config = _config(quick, alone)
    (source / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    (source / "_toc.yml").write_text(yaml.safe_dump(dict(contents)), encoding="utf-8")
    static = source / "book" / "_static"
    shutil.copytree(ROOT / "book" / "_static", static, dirs_exist_ok=True)
    shutil.copy(STYLESHEET, static)

    _run_jupyter_book(renderer, source)

    (source / "_build" / "html").rename(target)
    for page in target.rglob("*.html"):
        html = page.read_text(encoding="utf-8")
        page.write_text(UNWANTED.sub("", html), encoding="utf-8")
    if not alone:
        add_citation_tags(target / "index.html", config)


def _config(quick: bool, alone: bool) -> dict[str, Any]:
    """Return the settings of ``_config.yml``, as this run needs them."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["sphinx"]["extra_extensions"].append("__main__")  # which is sphinx_main.py
    if quick:
        config["html"]["announcement"] = QUICK_BANNER
    if alone:
        del config["bibtex_bibfiles"]
    return config


def _run_jupyter_book(renderer: Renderer, source: Path) -> None:
    """Have the waiting ``renderer`` build the folder ``source``, and fail with its complaints."""
    print("Rendering", file=sys.stderr, flush=True)
    assert renderer.stdin is not None
    renderer.stdin.write(json.dumps(str(source)))
    with progress("Rendering", delay=2):
        done = wait_for_process(renderer)
    if done.returncode:
        lines = done.stderr.splitlines()
        problems = [line for line in lines if "WARNING" in line or "ERROR" in line]
        details = "\n".join(problems) or done.stderr[-ERROR_TAIL_LENGTH:]
        raise RunFailed(f"Jupyter Book failed:\n{details}")
