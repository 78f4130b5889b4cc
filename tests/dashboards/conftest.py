import shutil

import pytest

from tests.support.dashboard import SETTINGS, client_of, example, rebuild
from tests.support.record import Record


@pytest.fixture(scope="session")
def record(tmp_path_factory):
    """Shared, so tests only read it."""
    shared = example(tmp_path_factory.mktemp("example"))
    rebuild(shared.folder)
    return shared


@pytest.fixture
def client(record):
    return client_of(record)


@pytest.fixture
def own_record(record, tmp_path):
    """A copy to change. Nothing has been rebuilt in it."""
    own = Record(tmp_path / "own", SETTINGS)
    shutil.copy(record.folder / "swcc.csv", own.folder)
    with record.open() as store:
        store.copy_to(own.site.store_path)
    return own
