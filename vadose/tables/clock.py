"""From the times that a clock showed to Unix seconds, across changes of summer time."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

from vadose.tables.dates import DAY_S, NO_OFFSET, Integers, Stamps

_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Times:
    """Each row's Unix seconds. The two differ in the hour that a clock shows twice."""

    early_s: Integers
    late_s: Integers

    def __getitem__(self, rows: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Times":
        return Times(self.early_s[rows], self.late_s[rows])

    def __add__(self, other: "Times") -> "Times":
        return Times(np.append(self.early_s, other.early_s), np.append(self.late_s, other.late_s))

    @property
    def twice(self) -> NDArray[np.bool_]:
        return self.late_s > self.early_s

    @property
    def never(self) -> NDArray[np.bool_]:
        """In the hour that the clock skips. Such a time is taken as if the clock had not been changed yet."""
        return self.late_s < self.early_s

    def resolved(self) -> Integers:
        """One sensor's times, with those of the repeated hour told apart by the order of the rows."""
        if not self.twice.any():
            return self.early_s
        if np.sign(np.diff(self.early_s)).sum() < 0:
            return self[::-1]._oldest_first()[::-1]
        return self._oldest_first()

    def _oldest_first(self) -> Integers:
        times_s, rows = self.early_s.copy(), np.flatnonzero(self.twice)
        breaks = (np.diff(rows) > 1) | (np.abs(np.diff(self.early_s[rows])) > DAY_S)
        for run in np.split(rows, np.flatnonzero(breaks) + 1):
            second = run[self._second_pass(run)]
            times_s[second] = self.late_s[second]
        return times_s

    def _second_pass(self, run: NDArray[np.intp]) -> NDArray[np.bool_]:
        shown, place = self.early_s[run], np.arange(len(run))
        steps = np.diff(shown)
        if (steps < 0).any():
            return place > int(np.argmin(steps))
        if len(run) > 1 and not steps.any():  # hourly readings
            return place >= (len(run) + 1) // 2
        if len(run) % 2 == 0 and not steps[::2].any():  # sorted by a spreadsheet
            return (place % 2).astype(bool)
        # The hour occurs only once, so it goes with the neighbour that it runs on to.
        before_s = shown[0] - self.early_s[run[0] - 1] if run[0] else DAY_S
        after = run[-1] + 1
        after_s = self.early_s[after] - self.late_s[run[-1]] if after < len(self.early_s) else DAY_S
        return np.full(len(run), 0 < after_s <= 3600 < abs(before_s))


def in_zone(stamps: Stamps, zone: tzinfo) -> Times:
    """The zone applies to cells that state no offset of their own. Faulty cells get a meaningless time."""
    wall_s = stamps.wall_s.copy()
    wall_s[list(stamps.faults)] = 0
    offsets_s = np.stack([stamps.offset_s, stamps.offset_s])
    local = np.flatnonzero(stamps.offset_s == NO_OFFSET)
    days, which = np.unique(wall_s[local] // DAY_S, return_inverse=True)
    edges_s = [(_offset_s(zone, d * DAY_S, 0), _offset_s(zone, (d + 1) * DAY_S, 1)) for d in days.tolist()]
    morning_s, evening_s = np.array(edges_s, np.int64).reshape(-1, 2)[which].T
    offsets_s[:, local] = morning_s
    for index in local[morning_s != evening_s].tolist():
        offsets_s[:, index] = [_offset_s(zone, int(wall_s[index]), fold) for fold in (0, 1)]
    return Times(wall_s - offsets_s[0], wall_s - offsets_s[1])


def _offset_s(zone: tzinfo, wall_s: int, fold: int) -> int:
    offset = zone.utcoffset((_EPOCH + timedelta(seconds=wall_s)).replace(fold=fold))
    return int(offset.total_seconds()) if offset else 0
