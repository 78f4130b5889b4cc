"""Tell new readings from those that the store already has."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from vadose.site.flags import Flag

NEW, KNOWN, CONFLICT, CROWDED = range(4)  # CROWDED: a second holds 1,000 readings already
SAME = 2e-6  # a spreadsheet rounds what it saves
SAME_SWIPE = 5e-4  # in scaled frequency, from a water content that was saved with two decimals


class Repeats(Enum):
    """What another value at a time that the store already has means."""

    CONFLICT = auto()  # a logger writes one value for a time, so one of the two is wrong
    READING = auto()  # a live source may send twice in a second
    EVENT = auto()  # dated on arrival, so even an equal value is one more, as with a gauge's tips
    SWIPE = auto()  # as READING, but even equal values count, and the seconds may be lost


@dataclass(frozen=True)
class Matched:
    verdict: NDArray[np.int8]
    time_ms: NDArray[np.int64]  # the stored time of each, whether it is new or known


def match(
    times_s: NDArray[np.int64], raw: NDArray[np.float64], stored: NDArray[np.void], repeats: Repeats
) -> Matched:
    """Judge readings, in order of time, against the stored ones of the same minutes."""
    window_s = 60 if repeats is Repeats.SWIPE else 1
    slot, stored_slot = times_s // window_s, stored["time"] // (1000 * window_s)
    start, stop = np.searchsorted(stored_slot, slot), np.searchsorted(stored_slot, slot, "right")
    verdict, time_ms = np.full(len(raw), NEW, np.int8), times_s * 1000
    alone = (np.diff(slot, prepend=slot[0] - 1) != 0) & (np.diff(slot, append=slot[-1] + 1) != 0)
    paired = np.flatnonzero(alone & (stop - start == 1) & (repeats is not Repeats.EVENT))
    paired = paired[np.isclose(raw[paired], stored["raw"][start[paired]], rtol=SAME, atol=0)]
    verdict[paired], time_ms[paired] = KNOWN, stored["time"][start[paired]]

    hard = np.flatnonzero((verdict == NEW) & (~alone | (stop > start)))
    for group in np.split(hard, np.flatnonzero(np.diff(slot[hard])) + 1) if len(hard) else ():
        present = stored[start[group[0]] : stop[group[0]]][["time", "raw", "flags"]].tolist()
        verdict[group], time_ms[group] = _one_slot(
            times_s[group].tolist(), raw[group].tolist(), present, repeats
        )
    return Matched(verdict, time_ms)


def _one_slot(
    times_s: list[int], raw: list[float], present: list[tuple[int, float, int]], repeats: Repeats
) -> tuple[list[int], list[int]]:
    rivals = () if repeats is Repeats.EVENT else present
    unclaimed = {time_ms: value for time_ms, value, flags in rivals if not flags & Flag.CLOCK}
    tolerance = SAME_SWIPE if repeats is Repeats.SWIPE else SAME
    seen: dict[float, int] = {}
    twins: list[int | None] = []
    for time_s, value in zip(times_s, raw, strict=True):
        same = (
            time_ms
            for time_ms, other in unclaimed.items()
            if math.isclose(value, other, rel_tol=tolerance)
            and (time_ms // 1000 == time_s or time_s % 60 == 0 or time_ms // 1000 % 60 == 0)
        )
        twins.append(twin := next(same, None))
        if twin is not None:
            del unclaimed[twin]
            seen[value] = twin
    # A file that has all the stored readings and one more only adds to them; one that lacks any contradicts them.
    standing = {time_ms for time_ms, _, flags in present if not flags & (Flag.VOID | Flag.CONFLICT)}
    contradicts = repeats is Repeats.CONFLICT and not standing.isdisjoint(unclaimed)
    following = {time_ms // 1000: time_ms + 1 for time_ms, _, _ in present}
    verdicts, stamps = [], []
    for time_s, value, twin in zip(times_s, raw, twins, strict=True):
        if twin is None and repeats in (Repeats.CONFLICT, Repeats.READING):
            twin = seen.get(value)
        stamp = following.get(time_s, time_s * 1000) if twin is None else twin
        if twin is not None:
            verdicts.append(KNOWN)
        elif stamp // 1000 != time_s:
            verdicts.append(CROWDED)
        else:
            verdicts.append(CONFLICT if contradicts else NEW)
            seen[value], following[time_s] = stamp, stamp + 1
        stamps.append(stamp)
    return verdicts, stamps
