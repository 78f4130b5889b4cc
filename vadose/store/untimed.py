"""Readings taken by a clock that could not be trusted, with the uptime from which their true time follows."""

from collections.abc import Iterable
from typing import NamedTuple

from vadose.store.database import Store


class Untimed(NamedTuple):
    channel: int
    time_ms: int
    boot: str
    uptime_s: float


def save(store: Store, items: Iterable[Untimed]) -> None:
    store.db.executemany("INSERT OR REPLACE INTO untimed VALUES (?, ?, ?, ?)", items)


def load(store: Store, boot: str, most: int, *, of_this_boot: bool) -> list[Untimed]:
    """The latest first, since a clock is nearly always set forward: each then moves to a place that is free."""
    query = """SELECT channel, time, boot, uptime FROM untimed WHERE (boot = ?) = ?
        ORDER BY channel DESC, time DESC LIMIT ?"""
    return [Untimed(*row) for row in store.db.execute(query, (boot, of_this_boot, most))]


def remove(store: Store, items: Iterable[Untimed]) -> None:
    store.db.executemany("DELETE FROM untimed WHERE channel = ? AND time = ?", [item[:2] for item in items])


def count(store: Store) -> int:
    return int(store.db.execute("SELECT count(*) FROM untimed").fetchone()[0])
