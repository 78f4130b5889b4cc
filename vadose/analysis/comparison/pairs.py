"""Pairs of suction and water content, and how they are found in a site's record."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import tzinfo
from typing import Self

import numpy as np

from vadose.analysis.comparison.soils import SoilCurves
from vadose.analysis.curves.lab import LabCurve
from vadose.analysis.daily import Floats, Integers, Place, channel_places
from vadose.analysis.findings import listed_m
from vadose.site.days import day_of, day_start_ms
from vadose.site.flags import GOOD_BELOW, USABLE_BELOW
from vadose.site.settings import Site
from vadose.soil.retention.phases import Basis
from vadose.store import readings
from vadose.store.database import Store

BRANCHES = {0: None, 1: "drying", -1: "wetting"}
_DAY_S = 86400
_TURN_KPA = 0.2  # a smaller change in a day does not reverse the branch
_MEMORY_DAYS = 45


@dataclass(frozen=True, eq=False)
class Pairs:
    suction_kpa: Floats
    water_pct: Floats
    branch: Integers  # a key of BRANCHES
    time_s: Integers | None = None

    def __len__(self) -> int:
        return len(self.suction_kpa)

    def take(self, index: Integers) -> Self:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: array[index] for name, array in arrays.items() if array is not None})

    def thinned(self, most: int) -> Self:
        """Evenly through the record, and with the extremes."""
        if len(self) <= most:
            return self
        ends = [
            end(values) for values in (self.suction_kpa, self.water_pct) for end in (np.argmin, np.argmax)
        ]
        return self.take(np.union1d(np.linspace(0, len(self) - 1, max(most - 4, 2)).astype(int), ends))


@dataclass(frozen=True)
class Case:
    """The pairs of one depth, with the curve of their soil."""

    station: str | None
    soil: str
    depth_m: float | None
    pairs: Pairs
    lab: LabCurve
    basis: Basis = "volumetric"  # of the pairs' water content


def site_cases(
    site: Site,
    store: Store,
    curves: SoilCurves,
    notes: list[str],
    station: str | None = None,
    span_ms: tuple[int, int] = (readings.EARLIEST_MS, readings.LATEST_MS),
    *,
    flagged_too: bool = False,
) -> Iterator[Case]:
    """One depth at a time, so that a long record needs little memory. Appends to `notes` as it goes."""
    limits, below = site.settings.compare, USABLE_BELOW if flagged_too else GOOD_BELOW
    members: dict[Place, list[int]] = defaultdict(list)
    for key, place in channel_places(store, station).items():
        members[place].append(key)
    notes.append(
        f"A suction and a water content make a pair if they are at one station, within "
        f"{limits.depth_tolerance_m:g} m in depth and {limits.time_tolerance / 3600:.3g} h in time."
    )
    missing: dict[tuple[str, str], list[float]] = defaultdict(list)
    for place in (place for place in members if place.quantity == "suction"):
        partner = nearest_place(list(members), place, limits.depth_tolerance_m)
        if partner is None:
            want = "no water content is measured that near; see depth_tolerance_m in [compare]"
        elif isinstance(found := curves.at(place.station, place.depth_m), str):
            want = found
        else:
            suction, water = (_series(store, members[each], span_ms, below) for each in (place, partner))
            left, right = match_times(suction[0], water[0], limits.time_tolerance)
            if len(left):
                pairs = Pairs(suction[1][left], water[1][right], branches(*suction)[left], suction[0][left])
                yield Case(place.station, found[0], place.depth_m, pairs, found[1])
                continue
            want = "no good readings of the two lie that near in time; see time_tolerance in [compare]"
        missing[place.station, want].append(place.depth_m)
    notes += [
        f"{name}: nothing is compared at {listed_m(at)}: {want}." for (name, want), at in missing.items()
    ]
    notes += curves.notes
    if not any(place.quantity == "suction" for place in members):
        notes.append("There is no suction channel to compare.")


def nearest_place(places: Sequence[Place], to: Place, tolerance_m: float) -> Place | None:
    """Of the other quantity, at the same station."""
    near = [
        (gap, place)
        for place in places
        if place.station == to.station
        and place.quantity != to.quantity
        and (gap := round(abs(place.depth_m - to.depth_m), 6)) <= tolerance_m
    ]
    return min(near)[1] if near else None


def match_times(left_s: Integers, right_s: Integers, tolerance_s: float) -> tuple[Integers, Integers]:
    """Indices of the readings that are each other's nearest, so that none is used twice."""
    if not len(left_s) or not len(right_s):
        return left_s[:0], right_s[:0]
    partner = _nearest(right_s, left_s)
    mutual = _nearest(left_s, right_s)[partner] == np.arange(len(left_s))
    left = np.flatnonzero(mutual & (np.abs(right_s[partner] - left_s) <= tolerance_s))
    return left, partner[left]


def branches(time_s: Integers, suction_kpa: Floats) -> Integers:
    """By the change since a day before, which is blind to the daily swing. A steady spell keeps its branch."""
    before = np.searchsorted(time_s, time_s - 0.98 * _DAY_S, "right") - 1
    known = (before >= 0) & (time_s - time_s[before] <= _MEMORY_DAYS * _DAY_S)
    change = np.where(known, suction_kpa - suction_kpa[before], 0)
    turned = np.maximum.accumulate(
        np.where(~known | (np.abs(change) >= _TURN_KPA), np.arange(len(time_s)), 0)
    )
    return np.sign(change[turned]).astype(np.int64)


def local_days(time_s: Integers, zone: tzinfo) -> Integers:
    first, last = (day_of(int(end) * 1000, zone) for end in (time_s.min(), time_s.max()))
    starts_s = [day_start_ms(day, zone) // 1000 for day in range(first + 1, last + 1)]
    return first + np.searchsorted(np.array(starts_s, np.int64), time_s, "right")


def _nearest(among: Integers, to: Integers) -> Integers:
    return np.searchsorted(among[:-1] + among[1:], 2 * to)


def _series(store: Store, keys: list[int], span_ms: tuple[int, int], below: int) -> tuple[Integers, Floats]:
    """A depth's readings by second. Those of one second, from any of its channels, are averaged."""
    parts = (readings.load(store, key, *span_ms) for key in keys)
    rows = np.concatenate([part[(part["flags"] < below) & np.isfinite(part["value"])] for part in parts])
    time_s, index = np.unique(rows["time"] // 1000, return_inverse=True)
    return time_s, np.bincount(index, rows["value"]) / np.bincount(index)
