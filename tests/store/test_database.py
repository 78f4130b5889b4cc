import sqlite3
from contextlib import closing

import pytest

from tests.support.record import Record, by_hand, suction
from vadose.errors import StoreError
from vadose.store import schema
from vadose.store.database import Store


@pytest.fixture
def record(tmp_path):
    record = Record(tmp_path, by_hand(suction()))
    record.add("t", [10, 11])
    return record


def test_commits_are_flushed(record):
    with record.open() as store:
        assert store.db.execute("PRAGMA synchronous").fetchone() == (2,)
        assert store.db.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_a_newer_store_is_refused_untouched(record):
    path = record.site.store_path
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(StoreError, match="format 99, newer"):
        Store(path)
    assert path.read_bytes() == before


def test_a_migration_runs_once_and_keeps_the_readings(record, monkeypatch):
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, "CREATE TABLE later (x);\n"])
    assert record.values("t") == record.values("t") == [10, 11]
    with record.open() as store:
        assert store.db.execute("PRAGMA user_version").fetchone() == (len(schema.MIGRATIONS),)
        assert store.db.execute("SELECT count(*) FROM later").fetchone() == (0,)


def test_a_failed_migration_changes_nothing(record, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, "DROP TABLE reading;\nnonsense;\n"])
        with pytest.raises(StoreError):
            Store(record.site.store_path)
    assert record.values("t") == [10, 11]


@pytest.mark.parametrize("content", [b"", b"not a database" * 500])
def test_a_damaged_store_is_never_overwritten(record, content):
    record.site.store_path.write_bytes(content)
    with pytest.raises(StoreError, match=r"damaged.*vadose restore"):
        Store(record.site.store_path)
    assert record.site.store_path.read_bytes() == content


@pytest.mark.parametrize("statement", ["DELETE FROM reading", "UPDATE reading SET raw = 1"])
def test_raw_readings_cannot_be_changed(record, statement):
    with pytest.raises(StoreError, match="never"), record.open() as store:
        store.db.execute(statement)


def test_a_reader_does_not_wait_for_a_writer(record):
    with record.open() as writer, writer.transaction():
        writer.put("busy", True)
        assert record.values("t") == [10, 11]
