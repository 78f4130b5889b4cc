"""Which columns give a row's time, and their cells as one text."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import takewhile

from vadose.tables.dates import is_date
from vadose.tables.names import name_key
from vadose.tables.numbers import is_missing

TIME_NAMES = (
    "timestamp",
    "datetime",
    "date and time",
    "date",
    "dates",
    "time",
    "measurement time",
    "datum",
    "ts",
)
_PARTS = ("year|yyyy|yr|yearrtm", "month|mon|mo", "day|dd", "hour|hr|hh", "minute|min", "second|sec")
_DAY_OF_YEAR = re.compile("doy|dayofyear|julianday|julian|jday|yday|dayrtm")
_CLOCK = re.compile(
    r"\d\d?(?:[:.h]\d\d(?::\d\d)?(?:[.,]\d+)?|(?=\s*[ap]))\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|[+-][\d:]+)?", re.I
)
_CLOCK_NAME = re.compile(
    r"(local)?(time(ofday)?|hour|clock|uhrzeit|zeit|heure|hora|hhmm|hourminute(rtm)?)(h|hhmm|hhmmss|local|utc.*|gmt.*)?"
)
_MIDNIGHT = re.compile(r"[T ]0?0:00(?::00(?:\.0+)?)?$| 12:00(?::00)? AM$")


def find_time_columns(names: list[str], rows: list[list[str]], named: int | None = None) -> list[int]:
    """One column, a date and its clock time, or year, month, day and so on. Empty if none is plain.

    `named` is a column that the user chose, which is completed by its other half if it has one.
    """
    keys = [name_key(name) for name in names]
    samples = [[row[i].strip() for row in rows[:50] if not is_missing(row[i])] for i in range(len(keys))]
    dated = [i for i, cells in enumerate(samples) if cells and 2 * sum(map(_is_day, cells)) >= len(cells)]
    clocks = [i for i, key in enumerate(keys) if i not in dated and _is_named_clock(key, samples[i])]
    if named is not None and _holds_clocks(samples[named]):
        clocks = [named]
    elif named is not None and named not in clocks:
        return _with_clock(named, clocks, samples)
    known = [i for name in TIME_NAMES for i, key in enumerate(keys) if key == name_key(name)]
    known += [i for i, key in enumerate(keys) if re.match("date|time(?!zone)|unix|epoch", key)]
    if candidates := [i for i in known if i in dated] or dated or [i for i in known if i not in clocks]:
        candidates = [i for i in candidates if _has_clock(samples[i])] or candidates
        plain = len(candidates) == 1 or candidates[0] in known
        return _with_clock(candidates[0], clocks, samples) if plain else []
    parts = _named(keys, _PARTS)
    if len(parts) == 1 and (days := [i for i, key in enumerate(keys) if _DAY_OF_YEAR.fullmatch(key)]):
        return [*parts, days[0], *(_named(keys, _PARTS[3:]) or clocks[:1])]
    if len(parts) >= 3:
        return parts if parts[3:] else parts + clocks[:1]
    return clocks[:1] if named is not None or not rows else []


def _named(keys: list[str], patterns: Sequence[str]) -> list[int]:
    """The column of each pattern, up to the first that has none."""
    places = (next((i for i, key in enumerate(keys) if re.fullmatch(part, key)), None) for part in patterns)
    return [i for i in takewhile(lambda place: place is not None, places) if i is not None]


def _with_clock(day: int, clocks: list[int], samples: list[list[str]]) -> list[int]:
    if _has_clock(samples[day]):
        return [day]
    beside = [day + 1] if day + 1 < len(samples) and _holds_clocks(samples[day + 1]) else []
    return [day, *(clocks or beside)[:1]]


def _is_day(cell: str) -> bool:
    return is_date(cell) and not cell.startswith("1899")  # a spreadsheet's day for a bare time


def _has_clock(dates: list[str]) -> bool:
    return any(":" in _MIDNIGHT.sub("", cell) or (cell.isdecimal() and len(cell) > 8) for cell in dates)


def _holds_clocks(cells: list[str]) -> bool:
    return bool(cells) and all(":" in cell and _CLOCK.fullmatch(_as_clock(cell)) for cell in cells)


def _is_named_clock(key: str, cells: list[str]) -> bool:
    """Mistyped times are then reported, where leaving the column out would move them to midnight unseen."""
    short = sum(bool(re.match(r"\d{1,4}(?!\d)", cell)) for cell in cells)
    return bool(_CLOCK_NAME.fullmatch(key)) and 2 * short >= len(cells)


def joined(
    names: Sequence[str], places: Sequence[int], column: Callable[[int], Sequence[str]]
) -> Sequence[str]:
    """The cells of the time columns as one text for each row."""
    columns = [column(place) for place in places]
    if places[1:] and _DAY_OF_YEAR.fullmatch(name_key(names[places[1]])):
        pairs = list(map(_month_and_day, columns[0], columns[1]))
        columns[1:2] = [month for month, _ in pairs], [day for _, day in pairs]
    if len(columns) == 1:
        return columns[0]
    if re.search("hhmm$|hourminute", name_key(names[places[-1]])):  # 30 is half past midnight
        columns[-1] = [cell.strip().zfill(4) if cell.strip().isdecimal() else cell for cell in columns[-1]]
    if len(columns) == 2:
        days = {cell: _as_day(cell) for cell in set(columns[0])}
        clocks = {cell: "" if is_missing(cell) else " " + _as_clock(cell) for cell in set(columns[1])}
        return [days[day] and days[day] + clocks[clock] for day, clock in zip(*columns, strict=True)]
    return [_from_parts([cell.strip() for cell in cells]) for cells in zip(*columns, strict=True)]


def _month_and_day(year: str, day_of_year: str) -> tuple[str, str]:
    """Anything but a day of that year is left in the month's place, to be reported as no date."""
    if re.fullmatch(r"(19|20)\d\d \d{1,3}", f"{year.strip()} {day_of_year.strip()}"):
        day = date(int(year), 1, 1) + timedelta(int(day_of_year) - 1)
        if day.year == int(year):
            return str(day.month), str(day.day)
    return day_of_year and f"day {day_of_year}", ""


def _from_parts(cells: list[str]) -> str:
    clock = ":".join(cells[3:]) if cells[4:] else "".join(map(_as_clock, cells[3:]))
    return f"{'-'.join(cells[:3])} {clock}" if any(cells) else ""


def _as_day(cell: str) -> str:
    cell = cell.strip()
    if re.fullmatch(r"[0-9]{5}(?:[.,]0*)?", cell):
        return str(date(1899, 12, 30) + timedelta(int(cell[:5])))
    return re.sub(r"[T ]\d\d?:\d\d.*", "", cell)


def _as_clock(cell: str) -> str:
    """Spreadsheets also keep a time as a share of a day, or on a day of their own; people write 830 and 8."""
    cell = re.sub(r"^(?:1899-12-3[01]|1900-01-0[01]|1970-01-01)[T ]", "", cell.strip())
    if re.fullmatch(r"0[.,][0-9]+(?:[eE]-[0-9]+)?", cell) and not re.fullmatch(r"0\.(00|15|30|45)", cell):
        minutes, seconds = divmod(round(float(cell.replace(",", ".")) * 86400), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if re.fullmatch(r"[0-9]{1,4}", cell):
        return f"{cell}:00" if len(cell) <= 2 else f"{cell[:-2]}:{cell[-2:]}"
    return cell
