"""The time, and whether it can be trusted."""

import threading
import time
from typing import NamedTuple

from vadose.daemon import system
from vadose.site.services import ClockSettings
from vadose.store.database import Store

STEP_S = 2.0  # a larger change of the clock against the uptime means that something has set it
_BEHIND_S = 600


class Instant(NamedTuple):
    wall_s: float
    uptime_s: float
    doubt: str | None  # why `wall_s` may be wrong

    def earlier(self, seconds: float) -> "Instant":
        return Instant(self.wall_s - seconds, self.uptime_s - seconds, self.doubt)


def clock_problem(now: Instant) -> str | None:
    return now.doubt and (
        f"not trusted, since {now.doubt}. Readings are kept and flagged. Set the clock before the computer "
        'restarts, and they get their true time. If it is right, set trust = "always" under [clock]'
    )


class Clock:
    """Trusts the clock unless there is evidence against it. Lacking NTP is no evidence on a laptop or server."""

    def __init__(self, store: Store, settings: ClockSettings) -> None:
        self.settings = settings
        self._lock = threading.Lock()
        boot, booted_s, was_set, latest_s = store.get("clock", (None, None, False, 0))
        same_boot = boot == system.boot_id()
        self._booted_s: float | None = booted_s if same_boot else None
        self._was_set: bool = was_set and same_boot
        self._latest_s: float = latest_s  # the last time that was trusted

    def now(self) -> Instant:
        with self._lock:
            while True:  # again, if the process was held up between the two readings
                uptime_s, wall_s = system.uptime_s(), time.time()
                if system.uptime_s() - uptime_s < 0.2:
                    break
            if self._booted_s is not None and abs(wall_s - uptime_s - self._booted_s) > STEP_S:
                self._was_set = True
            self._booted_s = wall_s - uptime_s
            if not (doubt := self._doubt(wall_s)):
                self._latest_s = wall_s
            return Instant(wall_s, uptime_s, doubt)

    def save(self, store: Store) -> None:
        self.now()
        store.put("clock", (system.boot_id(), self._booted_s, self._was_set, self._latest_s))

    def _doubt(self, wall_s: float) -> str | None:
        if self.settings.trust == "always":
            return None
        if wall_s < system.PLAUSIBLE_S:
            return "it shows a date long past"
        self._was_set = self._was_set or system.is_synchronised()
        if self._was_set:
            return None
        if self.settings.trust == "once_set":
            return "it has not been set since the computer started"
        if not system.keeps_time():
            return "this computer has no clock battery, and the time has not been set since it started"
        return (
            "it is behind readings that were taken earlier" if wall_s < self._latest_s - _BEHIND_S else None
        )
