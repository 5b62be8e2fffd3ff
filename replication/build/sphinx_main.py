"""Jupyter Book as a script, which loads its libraries and then waits to be told a folder.

Its first argument is the number of cores that it may use. The others name modules that the pages
will need.
"""

import atexit
import gc
import json
import os
import sys
from importlib import import_module
from typing import Any

EXTENSIONS = ("jupyter_book.sphinx", "myst_nb.sphinx_ext", "sphinx_book_theme")
# These keep nothing while pages are read, but do not say so, and Sphinx would then use one core.
SAFE_IN_PARALLEL = ("sphinx_multitoc_numbering", "sphinx-mathjax-offline")
# Sphinx gives each process an equal number of pages, and ours differ greatly in length.
PROCESSES_PER_CORE = 4


def setup(app: Any) -> dict[str, bool]:
    """Have Sphinx read and write the pages in parallel, if it may use several cores.

    Sphinx calls this, because `render` lists the running script among its extensions.
    """
    cores = int(sys.argv[1])

    def work_in_parallel(_: object) -> None:
        """Set the number of processes, and vouch for the extensions that would forbid them."""
        app.parallel = PROCESSES_PER_CORE * cores
        for name in SAFE_IN_PARALLEL:
            if name in app.extensions:
                app.extensions[name].parallel_read_safe = True

    # Jupyter Book has no option for this, so it is set once all the extensions are loaded.
    if cores > 1:
        app.connect("builder-inited", work_in_parallel)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def main() -> None:
    """Load Jupyter Book, and build the folder that standard input then names, as a JSON string."""
    # The process is short, and needs nearly all that it makes until its end.
    gc.disable()
    # Python would still spend a second on a last collection, which frozen objects are spared.
    atexit.register(gc.freeze)
    # Where it is installed, jsonschema spends seconds on importing this checker of addresses.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    from jupyter_book.cli.main import main as jupyter_book

    for name in (*EXTENSIONS, *sys.argv[2:]):
        import_module(name)
    request = sys.stdin.read()
    if request:
        os.chdir(json.loads(request))
        # Every warning is an error, a broken reference is a warning, and all are reported.
        jupyter_book(["build", ".", "-W", "-n", "--keep-going", "-q"])


if __name__ == "__main__":
    main()
