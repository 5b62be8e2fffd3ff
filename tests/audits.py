"""A one-column table on which to try the verdict rule."""

from replication.audit.deviations import Deviation
from replication.audit.printed import Cell, Printed
from replication.audit.verdicts import audit
from replication.simulation.measures import Value

COLUMN = [Cell(1, str(row), "x") for row in range(10)]


def simulated(value):
    """Its tolerance is 0.04, against two printed decimals and 100 replications."""
    return Value(value, 0, 0.1)


def in_column(values):
    return dict(zip(COLUMN, values, strict=False))


FAR_OFF = {name: in_column([simulated(99)] * 10) for name in ("far", "farther")}


def judge(printed, ours, *arguments, **options):
    texts = in_column(Printed(f"{value:.2f}") for value in printed)
    return audit(texts, in_column(ours), lambda _: 100, *arguments, **options)


def slip(*values, **more):
    """A deviation whose placebos fail, unless ``more`` gives others."""
    return [Deviation("slip", "", in_column(values), **{"placebos": FAR_OFF} | more)]
