"""The licence of every part that the browser downloads, in one folder with an index."""

import re
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from zipfile import ZipFile

from replication.build.live.distribution import OWN_NAME
from replication.build.live.runtime import PINS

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
    texts = {part: (TEXTS / file).read_bytes() for part, file in RUNTIME_PARTS.items()}
    for name in INSTALLED_PARTS:
        installed = distribution(name)
        files = [f for f in installed.files or () if ".dist-info/licenses/" in f.as_posix()]
        texts[f"{name} {installed.version}"] = b"\n\n".join(f.read_binary() for f in files)
    for wheel in sorted((site / "static" / "pyodide").glob("*.whl")):
        name, version, *_ = wheel.name.split("-")
        if name.replace("_", "-") != OWN_NAME:
            texts[f"{name} {version}"] = _licenses_in(wheel)

    folder = site / "licenses"
    folder.mkdir()
    links = {}
    for part, text in texts.items():
        links[part] = re.sub(r"[^\w.]+", "-", part.lower()) + ".txt"
        (folder / links[part]).write_bytes(text)
    for listing in sorted(site.rglob("third-party-licenses.json")):
        inside = listing.relative_to(site).as_posix()
        links[f"The JavaScript in {inside.rsplit('/', 1)[0]}"] = f"../{inside}"
    (folder / "index.html").write_text(_index(links), encoding="utf-8")


def _licenses_in(wheel: Path) -> bytes:
    """Those of the package, and of what it has bundled, each under its file's name."""
    with ZipFile(wheel) as archive:
        names = filter(LICENSE_FILE.search, archive.namelist())
        return b"\n\n".join(f"== {name} ==\n\n".encode() + archive.read(name) for name in names)


def _index(links: dict[str, str]) -> str:
    items = "\n".join(f'<li><a href="{to}">{escape(part)}</a></li>' for part, to in links.items())
    return f"""<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><title>Licences</title>
<h1>The licences of what runs in your browser</h1>
<p>Pyodide's source is that of its release, at <code>github.com/pyodide/pyodide</code>. PyYAML is
shipped without its compiled part. No other package is changed.</p>
<ul>
{items}
</ul></html>
"""
