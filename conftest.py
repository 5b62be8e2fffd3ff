"""The docstrings' examples assume ``import replication as rp``."""

import pytest

import replication as rp


@pytest.fixture(autouse=True)
def _rp_in_doctests(doctest_namespace):
    doctest_namespace["rp"] = rp
