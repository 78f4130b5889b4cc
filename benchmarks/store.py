"""The store's size, and what a poll writes to the disk."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import psutil

from benchmarks import sites
from benchmarks.common import Row
from vadose.ingest.write import write_readings
from vadose.site.readings import Reading
from vadose.site.settings import STORE_FILE
from vadose.store.database import Store

CHANNELS, POLLS = 32, 960


def _bare_bytes(folder):
    """Of a reading in a table of channel, time and raw number, with no index."""
    with closing(sqlite3.connect(folder / "bare.db")) as db, db:
        db.execute("CREATE TABLE reading (channel INTEGER, time INTEGER, raw REAL)")
        for times_s, raw in sites.stretches(sites.ROWS_A_YEAR, CHANNELS):
            for key, column in enumerate(raw.T):
                rows = zip(times_s.tolist(), column.tolist(), strict=True)
                db.executemany(f"INSERT INTO reading VALUES ({key}, ?, ?)", rows)
    return (folder / "bare.db").stat().st_size / (sites.ROWS_A_YEAR * CHANNELS)


def _bytes_a_poll(folder, channels):
    """Everything handed to the system, checkpoints included, on a store that holds a year."""
    path = shutil.copy(sites.big_site(1) / STORE_FILE, folder / f"{channels}.db")
    before = psutil.Process().io_counters().write_chars
    with Store(path) as store:
        for poll, raw in enumerate(next(sites.stretches(POLLS, channels))[1].tolist()):
            write_readings(store, map(Reading, sites.names(channels), raw), sites.END_S + poll * sites.STEP_S)
    return (psutil.Process().io_counters().write_chars - before) / POLLS


def run():
    ours = (sites.big_site(10) / STORE_FILE).stat().st_size / (10 * sites.ROWS_A_YEAR * CHANNELS)
    with tempfile.TemporaryDirectory() as name:
        bare, few, many = _bare_bytes(Path(name)), *(_bytes_a_poll(Path(name), n) for n in (4, CHANNELS))
    return [
        Row(
            "Store size, with values, flags and summaries",
            f"{ours:.1f} bytes a reading",
            f"a bare SQLite table: {bare:.1f}",
            "at most 40",
            ours <= 40,
        ),
        Row(
            "Written to the store by a poll",
            f"{few / 1e3:.0f} kB for 4 channels, {many / 1e3:.0f} kB for {CHANNELS} "
            f"({many * 96 * 365 / 1e9:.1f} GB a year at 15 minutes)",
            "",
            "stated",
            None,
        ),
    ]
