"""The simulation's design: Section 4 of the paper."""

from dataclasses import dataclass
from typing import Any

from replication.audit.printed import Cell, label
from replication.distributions import get_distribution
from replication.distributions.naming import check_values
from replication.errors import InputError
from replication.papers.parameters import grid, sample_size
from replication.samples import Progressive

TRUTH = {"mu": 0.0, "sigma": 1.0}
METHODS = {"ML": "ml", "MML": "mml"}
SYMMETRIC_SCHEMES = (
    "(3,0,4,0,3)",
    "(2,0*8,3)",
    "(1*3,0*5,1*2)",
    "(5*2,0*6,5*2)",
    "(5,0*18,5)",
    "(1*5,0*10,1*5)",
    "(0*12,2*12,1)",
    "(5,0*38,5)",
    "(1*5,0*30,1*5)",
)
SKEWED_SCHEMES = (
    "(2*5)",
    "(0*9,5)",
    "(0*5,1*5)",
    "(2*10)",
    "(0*19,10)",
    "(1*5,0*10,1*5)",
    "(1*25)",
    "(0*39,10)",
    "(1*5,0*30,1*5)",
)


@dataclass(frozen=True)
class Setting:
    a: float
    b: float
    scheme: Progressive

    @property
    def shapes(self) -> dict[str, float]:
        return {"a": self.a, "b": self.b}

    @property
    def row(self) -> str:
        size = f"n={self.scheme.n}, m={self.scheme.m}"
        return label(f"a={self.a:g}, b={self.b:g}", size, self.scheme.notation)


def settings(shapes: Any, schemes: Any) -> dict[str, Setting]:
    """Each pair of shapes with each scheme; without ``schemes``, with the paper's for that pair."""
    chosen = []
    for pair in grid("shapes", shapes, width=2):
        a, b = check_values(
            get_distribution("jfst"), dict(zip("ab", pair, strict=True)), (), ()
        ).values()
        own = (SYMMETRIC_SCHEMES if a == b else SKEWED_SCHEMES) if schemes is None else schemes
        chosen += [Setting(a, b, _scheme(entry)) for entry in grid("schemes", own)]
    return {setting.row: setting for setting in chosen}


def _scheme(entry: Any) -> Progressive:
    match entry:
        case str(notation):
            scheme = Progressive.parse(notation)
        case [n, str(notation)]:
            scheme = Progressive.parse(notation, n)
        case _:
            raise InputError(
                f'A scheme is written "(2,0*8,3)" or [15, "(2,0*8,3)"], not {entry!r}.'
            )
    sample_size(scheme.n, least=2)
    if scheme.m < 2:
        raise InputError(
            f"The scheme {scheme.notation} has one failure, but two parameters need two."
        )
    return scheme


def no_effect(cell: Cell) -> float:
    return 0.95 if "coverage" in cell.column else float(cell.column.endswith("sigma | mean"))


def paper_replications(cell: Cell) -> float:
    """The paper ran 100,000 / m replications."""
    if cell.table == 5:
        return 1
    return 100_000 // int(cell.row.split("m=")[1].split(" ")[0])
