from pathlib import Path

import pytest

from rig._tables import TableOptions, read_table

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="session")
def samples():
    return ROOT / "tests" / "fixtures" / "tables"


@pytest.fixture(scope="session")
def outside():
    folder = ROOT.parent / "shared" / "outside-data"
    if not folder.is_dir():
        pytest.skip("the files of other laboratories are not here")
    return folder


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Save text or bytes, and give the path."""
    path = tmp_path_factory.mktemp("tables") / "sheet.csv"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def table_of(saved):
    """The one table in some text, read with these [table] settings."""
    return lambda content, **settings: read_table(saved(content), TableOptions(**settings))


@pytest.fixture(scope="session")
def contents():
    """A table as {name: (unit, numbers)}, with None where a number is missing."""
    return lambda table: {
        column.name: (column.unit, [None if x != x else x for x in column.numbers().tolist()])
        for column in table.columns
    }
