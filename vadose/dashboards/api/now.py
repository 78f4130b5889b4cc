"""The site, its latest values and its health."""

import time
from typing import Any

from flask import Blueprint

from vadose.dashboards.context import chosen_channels, iso, store
from vadose.site.flags import Flag, flag_names
from vadose.site.units import UNITS
from vadose.store import readings

routes = Blueprint("now", __name__)


def healthz() -> dict[str, Any]:
    store()
    return {"ok": True}


@routes.get("/latest")
def latest() -> list[dict[str, Any]]:
    rows = []
    for key, c in chosen_channels().items():
        if last := readings.latest(store(), key, flags_below=Flag.VOID):
            rows.append(
                {"time": iso(last.time_ms), "station": c.station, "channel": c.name, "quantity": c.quantity}
                | {"depth_m": c.depth_m, "value": last.value, "unit": UNITS[c.quantity], "raw": last.raw}
                | {"flags": flag_names(last.flags), "age_s": int(time.time()) - last.time_ms // 1000}
            )
    return rows
