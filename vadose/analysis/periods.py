"""Seasons, months, years and date ranges, as runs of local days."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date
from itertools import pairwise
from typing import Literal

from vadose.site.days import day_date, day_number

By = Literal["season", "year", "month", "day", "range"]
DATED = ("day", "range")  # these are named by their dates, and never recur

_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class Period:
    name: str
    year: int  # in which it began
    first_day: int
    last_day: int

    @property
    def days(self) -> int:
        return self.last_day - self.first_day + 1


def period_names(seasons: Mapping[str, str], by: By = "season") -> list[str]:
    """In the calendar's order. A site without seasons has one, called "year"."""
    return [name for _, name in _beginnings(seasons, by)]


def periods(seasons: Mapping[str, str], by: By, first_day: int, last_day: int) -> list[Period]:
    """The whole periods that hold these days, in order."""
    first, last = day_date(first_day), day_date(last_day)
    if by == "range":
        return [Period(f"{first} to {last}" if first < last else str(first), first.year, first_day, last_day)]
    if by == "day":
        return [Period(str(day_date(n)), day_date(n).year, n, n) for n in range(first_day, last_day + 1)]
    starts = [
        (day_number(date.fromisoformat(f"{year:04}-{day}")), name, year)
        for year in range(max(first.year - 1, MINYEAR), min(last.year + 1, MAXYEAR) + 1)
        for day, name in _beginnings(seasons, by)
    ]
    return [
        Period(name, year, start, stop - 1)
        for (start, name, year), (stop, _, _) in pairwise(starts)
        if start <= last_day and stop > first_day
    ]


def _beginnings(seasons: Mapping[str, str], by: By) -> list[tuple[str, str]]:
    if by == "month":
        return [(f"{number:02}-01", name) for number, name in enumerate(_MONTHS, 1)]
    if by == "season" and seasons:
        return sorted((day, name) for name, day in seasons.items())
    return [("01-01", "year")]
