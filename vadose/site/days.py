"""Local calendar days, numbered from 1970-01-01."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache

from vadose.site.base import moment_s

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def local_time(time_ms: int, zone: tzinfo) -> datetime:
    """A stored time as the site's clock showed it. The milliseconds only number the readings of one second."""
    return (_EPOCH + timedelta(seconds=time_ms // 1000)).astimezone(zone)


def day_number(day: date) -> int:
    return day.toordinal() - _EPOCH.toordinal()


def day_date(number: int) -> date:
    return date.fromordinal(number + _EPOCH.toordinal())


def day_of(time_ms: int, zone: tzinfo) -> int:
    return day_number(local_time(time_ms, zone).date())


@lru_cache(maxsize=1024)  # each channel of a file asks for the same days
def day_start_ms(number: int, zone: tzinfo) -> int:
    return moment_s(day_date(number), zone) * 1000
