"""What our copy of the paper gets wrong, each with its evidence."""

from replication.papers.gompertz.errata.formulas import in_formulas
from replication.papers.gompertz.errata.results import in_tables

__all__ = ["in_formulas", "in_tables"]
