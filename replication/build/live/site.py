"""JupyterLite as static files, with the notebooks and the Python that runs them."""

import json
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from replication.build import sources
from replication.build.live.distribution import write_distribution
from replication.build.live.licenses import write_licenses
from replication.build.live.notebooks import for_browser
from replication.build.live.runtime import runtime_files
from replication.build.waiting import run_command
from replication.errors import InputError, RunFailed

# The modules that the extra "live" installs.
NEEDED = ("jupyterlite_core", "jupyterlite_pyodide_kernel", "jupyter_server")
KERNEL = "@jupyterlite/pyodide-kernel-extension"
# JupyterLite's own configuration, and then the changes to JupyterLab's settings.
CONFIG = {
    "appName": "Censored life tests",
    # As window.jupyterapp, through which the tests drive it.
    "exposeAppInBrowser": True,
    # Without this, a missing package would be fetched from another site.
    "litePluginSettings": {f"{KERNEL}:kernel": {"disablePyPIFallback": True}},
}
SETTINGS = {
    # A link cannot lead to a heading or a table that has not been drawn.
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    # An uploaded file would otherwise open in front of the notebook that is to read it.
    "@jupyterlab/filebrowser-extension:browser": {"autoOpenUploads": False},
}
# If JupyterLite's build fails, so many of its last characters are shown.
ERROR_TAIL_LENGTH = 3000


def write_site(target: Path, pyodide: Path | None = None) -> None:
    """Build JupyterLite in ``target``, with Pyodide from the mirror or the folder ``pyodide``."""
    if not all(find_spec(module) for module in NEEDED):
        raise InputError('--live needs the live extra: pip install ".[live]", or use make site.')
    runtime = runtime_files(pyodide)
    with TemporaryDirectory() as scratch:
        source = Path(scratch)
        write_distribution(source / "static" / "pyodide", runtime)
        _write_notebooks(source / "files")
        _write_settings(source)
        _build_jupyterlite(source, target)
    _add_link_script(target)
    write_licenses(target)


def _write_notebooks(folder: Path) -> None:
    """Write the browser's copy of every notebook to a new ``folder``."""
    folder.mkdir()
    for name in sources.notebook_names():
        nbformat.write(for_browser(name), folder / f"{name}.ipynb")


def _write_settings(source: Path) -> None:
    """Write the two files from which JupyterLite's build takes its settings."""
    config = {"jupyter-lite-schema-version": 0, "jupyter-config-data": CONFIG}
    (source / "jupyter-lite.json").write_text(json.dumps(config), encoding="utf-8")
    (source / "overrides.json").write_text(json.dumps(SETTINGS), encoding="utf-8")


def _build_jupyterlite(source: Path, target: Path) -> None:
    """Run JupyterLite's own build on the folder ``source``, which writes the site to ``target``."""
    options = [f"--output-dir={target}", "--apps=lab", "--no-sourcemaps"]
    # Of the extensions that happen to be installed, only the kernel is shipped.
    kernel = Path(sys.prefix) / "share" / "jupyter" / "labextensions" / KERNEL
    options += ["--ignore-sys-prefix", f"--LiteBuildConfig.federated_extensions={kernel}"]
    print("Building JupyterLite", file=sys.stderr, flush=True)
    command = [sys.executable, "-m", "jupyterlite_core", "build", *options]
    done = run_command(command, source)
    if done.returncode:
        raise RunFailed(f"JupyterLite failed:\n{done.stderr[-ERROR_TAIL_LENGTH:]}")


def _add_link_script(site: Path) -> None:
    """Have JupyterLab's page load ``links.js``, which completes the links to the book."""
    shutil.copy(Path(__file__).with_name("links.js"), site)
    page = site / "lab" / "index.html"
    script = '<script src="../links.js"></script>'
    html = page.read_text(encoding="utf-8")
    page.write_text(html.replace("</head>", f"{script}</head>", 1), encoding="utf-8")
