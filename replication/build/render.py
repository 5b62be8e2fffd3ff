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
UNWANTED = re.compile(
    # The theme preloads its icon fonts in a way that browsers refuse under file://.
    r'<link rel="preload" as="font"[^>]*>'
    # Sphinx numbers figures through the whole book, whatever its settings; each page has its own.
    r'|<span class="caption-number">[^<]*</span>'
)
Renderer = subprocess.Popen[str]


@contextmanager
def waiting_renderer(cores: int = 1, imports: Sequence[str] = ()) -> Iterator[Renderer]:
    """Jupyter Book takes seconds to load, which it can spend while the notebooks run."""
    # The package's own interpreter, whether or not its scripts are on the PATH.
    script = Path(__file__).with_name("sphinx_main.py")
    command = [sys.executable, "-P", str(script), str(cores), *imports]
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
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
    """Warnings are errors. A chapter rendered ``alone`` has no other pages to link to."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["sphinx"]["extra_extensions"].append("__main__")  # which is sphinx_main.py
    if quick:
        config["html"]["announcement"] = QUICK_BANNER
    if alone:
        del config["bibtex_bibfiles"]
    shutil.copytree(ROOT / "book" / "_static", source / "book" / "_static", dirs_exist_ok=True)
    shutil.copy(STYLESHEET, source / "book" / "_static")
    for name, content in (("_config.yml", config), ("_toc.yml", dict(contents))):
        (source / name).write_text(yaml.safe_dump(content), encoding="utf-8")
    print("Rendering", file=sys.stderr, flush=True)
    assert renderer.stdin is not None
    renderer.stdin.write(json.dumps(str(source)))
    with progress("Rendering", delay=2):
        errors = wait_for_process(renderer).stderr
    if renderer.returncode:
        problems = [line for line in errors.splitlines() if "WARNING" in line or "ERROR" in line]
        raise RunFailed("Jupyter Book failed:\n" + ("\n".join(problems) or errors[-3000:]))
    (source / "_build" / "html").rename(target)
    for page in target.rglob("*.html"):
        page.write_text(UNWANTED.sub("", page.read_text(encoding="utf-8")), encoding="utf-8")
    if not alone:
        add_citation_tags(target / "index.html", config)
