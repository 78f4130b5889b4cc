"""Locks between processes. They are SQLite's own, so they work on every system and die with their holder."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from vadose.errors import StoreError
from vadose.store.database import explain

SERVICE = "service"


class TakenError(StoreError):
    """Another process or thread holds the lock."""


def _path(folder: Path, name: str) -> Path:
    return folder / f".{name}.lock"


def _is_busy(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


@contextmanager
def hold(folder: Path, name: str, wait_s: float = 1.0) -> Iterator[None]:
    path = _path(folder, name)
    try:
        db = sqlite3.connect(path, wait_s, isolation_level=None, check_same_thread=False)
    except sqlite3.Error as error:
        raise explain(path, error) from error
    with closing(db):
        try:
            db.execute("PRAGMA journal_mode = MEMORY")  # the file stays empty, so a full disk is no obstacle
            db.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if not _is_busy(error):
                raise explain(path, error) from error
            who = "a `vadose run`" if name == SERVICE else f"another sender to {name}"
            raise TakenError(f"{who} is already running on {folder}. Stop that one first") from None
        yield


def is_held(folder: Path, name: str) -> bool:
    try:
        with closing(
            sqlite3.connect(f"{_path(folder, name).absolute().as_uri()}?mode=ro", 0, uri=True)
        ) as db:
            db.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return _is_busy(error)
    return False
