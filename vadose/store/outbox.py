"""The outbox: which readings each target has yet to confirm."""

from collections.abc import Iterable

from vadose.store.database import Store


def enqueue(store: Store, channel: int, spans: Iterable[tuple[int, int, int]]) -> None:
    """Owe every target each (first time, last time, count), in the transaction that changed the readings."""
    store.db.executemany(
        "INSERT INTO outbox (target, channel, first, last, readings) SELECT id, ?, ?, ?, ? FROM target",
        [(channel, *span) for span in spans],
    )
