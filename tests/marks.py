"""Run a few entries of a table in `make test`, and all of them in `make planted`."""

import pytest


def each_name(table, quick):
    marked = [
        pytest.param(name, marks=[] if name in quick else [pytest.mark.thorough]) for name in table
    ]
    return pytest.mark.parametrize("name", marked)
