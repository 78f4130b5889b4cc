"""Summaries of each local day and of each block of days, so that long views need not scan readings."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from vadose.site.flags import GOOD_BELOW, USABLE_BELOW, Flag
from vadose.store.database import Store

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

BLOCK_DAYS = 8  # a block begins on a day number that this divides
SUMMARY = [
    ("day", "i4"),
    ("channel", "i4"),
    ("readings", "i4"),  # all of them, flagged or not
    ("cavitated", "i4"),
    ("count", "i4"),  # those that enter sum, min and max, which are NaN if there are none
    ("sum", "f8"),
    ("min", "f8"),
    ("max", "f8"),
]


def _statistics(below: int) -> str:
    return ", ".join(
        f"{name}(value) FILTER (WHERE flags < {below})" for name in ("count", "sum", "min", "max")
    )


_DAY = "FROM reading WHERE channel = ?1 AND time >= ?3 AND time < ?4"
# Most days have no flag, and need a third of the sums.
_FROM_GOOD_READINGS = f"""
    INSERT INTO summary SELECT 1, ?2, ?1, n, 0, n, total, low, high, n, total, low, high FROM (
        SELECT count(*) AS n, sum(value) AS total, min(value) AS low, max(value) AS high, max(flags) AS worst {_DAY}
    ) WHERE worst < {GOOD_BELOW}"""
_FROM_READINGS = f"""
    INSERT INTO summary SELECT * FROM (
        SELECT 1, ?2, ?1, count(*) AS readings, count(*) FILTER (WHERE flags & {Flag.CAVITATION:d}),
            {_statistics(GOOD_BELOW)}, {_statistics(USABLE_BELOW)}
        {_DAY}
    ) WHERE readings > 0"""
_FROM_DAYS = f"""
    INSERT INTO summary SELECT {BLOCK_DAYS}, ?2, channel, sum(readings), sum(cavitated),
        sum(good), sum(good_sum), min(good_min), max(good_max),
        sum(usable), sum(usable_sum), min(usable_min), max(usable_max)
    FROM summary WHERE span = 1 AND channel = ?1
        AND day IN ({", ".join(f"?2 + {n}" for n in range(BLOCK_DAYS))})
    GROUP BY channel"""


def summarise(store: Store, channel: int, days: Sequence[tuple[int, int, int]]) -> None:
    """Summarise again each (day, its first millisecond, the next day's first)."""
    blocks = sorted({day - day % BLOCK_DAYS for day, _, _ in days})
    store.db.executemany(
        "DELETE FROM summary WHERE span = ? AND day = ? AND channel = ?",
        [(1, day, channel) for day, _, _ in days] + [(BLOCK_DAYS, block, channel) for block in blocks],
    )
    for day in days:
        if not store.db.execute(_FROM_GOOD_READINGS, (channel, *day)).rowcount:
            store.db.execute(_FROM_READINGS, (channel, *day))
    store.db.executemany(_FROM_DAYS, [(channel, block) for block in blocks])


def forget(store: Store, channel: int) -> None:
    store.db.execute("DELETE FROM summary WHERE channel = ?", (channel,))


def load_summaries(
    store: Store,
    channels: Collection[int],
    first_day: int = -(10**6),
    last_day: int = 10**6,
    *,
    flagged_too: bool = False,
    blocks: bool = False,
) -> NDArray[np.void]:
    """Days, or blocks, that have any reading, by day and channel, as an array with the fields of SUMMARY."""
    import numpy as np

    kind, span = "usable" if flagged_too else "good", BLOCK_DAYS if blocks else 1
    query = f"""SELECT day, channel, readings, cavitated, {kind}, {kind}_sum, {kind}_min, {kind}_max
        FROM summary WHERE span = ? AND day BETWEEN ? AND ?
        AND +channel IN ({", ".join(f"{channel:d}" for channel in channels)}) ORDER BY day, channel"""
    rows = store.db.execute(query, (span, first_day - first_day % span, last_day))
    flat = np.fromiter(chain.from_iterable(rows), float).reshape(-1, len(SUMMARY))  # twice as fast as by rows
    summaries = np.empty(len(flat), SUMMARY)
    for (name, _), column in zip(SUMMARY, flat.T, strict=True):
        summaries[name] = column
    return summaries
