"""Field notes, refills, and the record of readings that a user voided or corrected."""

from typing import Literal, NamedTuple

from vadose.site.base import EARLIEST_S, LATEST_S
from vadose.store.database import Store

Kind = Literal["note", "refill", "edit"]


class Note(NamedTuple):
    time_s: int
    kind: Kind
    channel: str | None
    text: str


def save_note(store: Store, note: Note) -> None:
    store.db.execute("INSERT INTO note (time, kind, channel, text) VALUES (?, ?, ?, ?)", note)


def load_notes(store: Store, first_s: int = EARLIEST_S, last_s: int = LATEST_S) -> list[Note]:
    query = "SELECT time, kind, channel, text FROM note WHERE time BETWEEN ? AND ? ORDER BY time, id"
    return [Note(*row) for row in store.db.execute(query, (first_s, last_s))]


def refills_s(store: Store, channel: str) -> list[int]:
    query = "SELECT time FROM note WHERE kind = 'refill' AND channel = ? ORDER BY time"
    return [time_s for (time_s,) in store.db.execute(query, (channel,))]
