"""Kill the service 200 times, among other faults, and count what is lost."""

import tempfile
from pathlib import Path

from benchmarks.common import Row
from tests.support.faults import run_faults


def run(kills: int = 200) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        outcome = run_faults(Path(folder), kills)
    faults = ", ".join(f"{count} {name}" for name, count in outcome.faults.most_common())
    ours = (
        f"{outcome.readings.total():,} readings: {outcome.lost} lost, {outcome.doubled} doubled, "
        f"{outcome.unequal} unequal in InfluxDB, {outcome.unpublished} not on MQTT; store {outcome.integrity}"
    )
    return [Row(f"Faults: {faults}", ours, "", "none lost, doubled or unequal", outcome.sound)]
