"""Jupyter Book as a script, which loads its libraries and then waits to be told a folder.

Its first argument is the number of processes that write pages. The others name modules that the
pages will need.
"""

import gc
import json
import os
import sys
from importlib import import_module
from typing import Any

EXTENSIONS = ("jupyter_book.sphinx", "myst_nb.sphinx_ext", "sphinx_book_theme")


def setup(app: Any) -> dict[str, bool]:
    """Sphinx calls this, because `render` lists the running script among its extensions."""

    def write_in_parallel(*_: object) -> None:
        app.parallel = int(sys.argv[1])

    # Only once the pages are read, which some of Jupyter Book's extensions cannot do in parallel.
    app.connect("env-updated", write_in_parallel)
    return {"parallel_write_safe": True}


def main() -> None:
    # The process is short, and needs nearly all that it makes until its end.
    gc.disable()
    # Where it is installed, jsonschema spends seconds on importing this checker of addresses.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    from jupyter_book.cli.main import main as jupyter_book

    for name in (*EXTENSIONS, *sys.argv[2:]):
        import_module(name)
    if folder := sys.stdin.read():
        os.chdir(json.loads(folder))
        jupyter_book(["build", ".", "-W", "-n", "--keep-going", "-q"])


if __name__ == "__main__":
    main()
