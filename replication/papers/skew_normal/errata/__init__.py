"""What our copy of the paper gets wrong, each with its evidence."""

from replication.papers.skew_normal.errata.formulas import in_formulas
from replication.papers.skew_normal.errata.results import in_tables

__all__ = ["in_formulas", "in_tables"]
