"""One folder for each paper: its design, printed tables, deviations, claims and errata."""

from importlib import import_module
from pkgutil import iter_modules

from replication.papers.paper import Paper


def all_papers() -> dict[str, Paper]:
    """Return each paper by the name of its folder, in which it describes itself as ``PAPER``."""
    folders = [module.name for module in iter_modules(__path__) if module.ispkg]
    return {name: import_module(f"{__name__}.{name}").PAPER for name in folders}
