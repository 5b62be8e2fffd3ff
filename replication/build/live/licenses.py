"""The licence of every part that the browser downloads, in one folder with an index."""

import re
from html import escape
from importlib.metadata import Distribution, distribution
from pathlib import Path
from zipfile import ZipFile

from replication.build.live.distribution import OWN_NAME
from replication.build.live.runtime import PINS, name_and_version

LICENSE_FILE = re.compile(r"(^|/)(LICEN[CS]E|COPYING|NOTICE)[^/]*(?<!\.py)$", re.IGNORECASE)
# The runtime's own files hold no licence, so this package carries their texts.
TEXTS = Path(__file__).with_name("texts")
RUNTIME_PARTS = {
    f"Pyodide {PINS['pyodide']['version']}": "pyodide.txt",
    "CPython, in Pyodide": "python.txt",
    "Emscripten, in Pyodide": "emscripten.txt",
}
INSTALLED_PARTS = (OWN_NAME, "jupyterlite-core", "jupyterlite-pyodide-kernel")


def write_licenses(site: Path) -> None:
    """Write the folder ``licenses`` in JupyterLite's ``site``, which must already be built."""
    folder = site / "licenses"
    folder.mkdir()
    links = {}
    for part, text in _license_texts(site).items():
        file = re.sub(r"[^\w.]+", "-", part.lower()) + ".txt"
        (folder / file).write_bytes(text)
        links[part] = file
    # JupyterLite lists the licences of its own scripts.
    for listing in sorted(site.rglob("third-party-licenses.json")):
        path = listing.relative_to(site).as_posix()
        scripts = path.rsplit("/", maxsplit=1)[0]
        links[f"The JavaScript in {scripts}"] = f"../{path}"
    (folder / "index.html").write_text(_index_page(links), encoding="utf-8")


def _license_texts(site: Path) -> dict[str, bytes]:
    """Return the licence of the runtime's parts and of each Python package, by the part's title."""
    texts = {part: (TEXTS / file).read_bytes() for part, file in RUNTIME_PARTS.items()}
    for name in INSTALLED_PARTS:
        installed = distribution(name)
        texts[f"{name} {installed.version}"] = _licenses_of_installed(installed)
    for wheel in sorted((site / "static" / "pyodide").glob("*.whl")):
        name, version = name_and_version(wheel.name)
        if name.replace("_", "-") != OWN_NAME:
            texts[f"{name} {version}"] = _licenses_in_wheel(wheel)
    return texts


def _licenses_of_installed(package: Distribution) -> bytes:
    """Return the licence files in an installed package's metadata, one after the other."""
    files = package.files or ()
    texts = [file.read_binary() for file in files if ".dist-info/licenses/" in file.as_posix()]
    return b"\n\n".join(texts)


def _licenses_in_wheel(wheel: Path) -> bytes:
    """Return the licences of a package and of what it has bundled, each under its file's name."""
    texts = []
    with ZipFile(wheel) as archive:
        for name in archive.namelist():
            if LICENSE_FILE.search(name):
                texts.append(f"== {name} ==\n\n".encode() + archive.read(name))
    return b"\n\n".join(texts)


def _index_page(links: dict[str, str]) -> str:
    """Return the HTML page that lists the ``links``, which are addresses by their titles."""
    items = "\n".join(
        f'<li><a href="{address}">{escape(part)}</a></li>' for part, address in links.items()
    )
    return f"""<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><title>Licences</title>
<h1>The licences of what runs in your browser</h1>
<p>Pyodide's source is that of its release, at <code>github.com/pyodide/pyodide</code>. PyYAML is
shipped without its compiled part. No other package is changed.</p>
<ul>
{items}
</ul></html>
"""
