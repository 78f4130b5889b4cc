"""A seeded run of faults against real InfluxDB and Mosquitto: short in the tests, long in the benchmarks.

Three sources feed the service all the while: a sensor on a pseudo-terminal, a logger's growing file and MQTT.
"""

import json
import random
import sqlite3
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from datetime import datetime

from tests.support.pty import Pty
from tests.support.record import HEAD
from tests.support.servers import Influx, Mosquitto, wait_for
from tests.support.service import (
    Process,
    Subscriber,
    counting_bus,
    health_of,
    nest,
    replicated,
    stored,
    to_influx,
    to_mqtt,
)

SOURCES = """
[[sources]]
name = "logger"
driver = "table"
inbox = "inbox"
every = "1s"
channels = [{{ name = "file", column = "kpa", quantity = "suction", unit = "kPa", depth_m = 1, offset = {offset} }}]

[[sources]]
name = "radio"
driver = "mqtt"
port = {port}
topic = "field/node"
time_path = "time"
channels = [{{ name = "pushed", path = "kpa", quantity = "suction", unit = "kPa", depth_m = 2 }}]
"""


@dataclass
class Outcome:
    faults: Counter = field(default_factory=Counter)
    readings: Counter = field(default_factory=Counter)
    lost: int = 0  # once seen committed, written to the file or accepted by the broker, yet not in the store
    doubled: int = 0
    unequal: int = 0  # points that are not the same in the store and in InfluxDB
    unpublished: int = 0
    integrity: str = ""

    @property
    def sound(self):
        return (self.lost, self.doubled, self.unequal, self.unpublished, self.integrity) == (0, 0, 0, 0, "ok")


class Feeder(threading.Thread):
    """Publishes readings and appends rows, in bursts, with a time and a value of their own."""

    def __init__(self, path, client):
        super().__init__(daemon=True)
        self._path, self._client = path, client
        self.given, self.stopping = set(), threading.Event()
        path.parent.mkdir()
        path.write_text("time,kpa\n")

    def run(self):
        start_s, count = int(time.time()) - 80_000, 0
        while not self.stopping.wait(0.15):
            count += 1
            time_s, kpa = start_s + count, round(30 + count / 1000, 3)
            message = self._client.publish("field/node", json.dumps({"time": time_s, "kpa": kpa}), 1)
            message.wait_for_publish(60)
            self.given.add(("pushed", time_s * 1000, kpa))
            if count % 40 < 10:
                with self._path.open("a") as file:
                    file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S', time.gmtime(time_s))},{kpa}\n")
                self.given.add(("file", time_s * 1000, kpa))


def run_faults(folder, kills, seed=1):
    draw, outcome, site = random.Random(seed), Outcome(), folder / "site"
    for name in ("site", "influx", "broker"):
        (folder / name).mkdir()
    with (
        Influx(folder / "influx") as influx,
        Mosquitto(folder / "broker", "allow_anonymous true\nmax_queued_messages 0") as broker,
        Pty(folder / "ttyUSB0", counting_bus()) as pty,
        Subscriber(broker) as subscriber,
    ):

        def configure():
            sources = nest(pty.path) + SOURCES.format(
                offset=outcome.faults["recalibrations"], port=broker.port
            )
            (site / "draft").write_text(HEAD + sources + to_influx(influx.url) + to_mqtt(broker))
            (site / "draft").replace(site / "site.toml")

        def run_once():
            subprocess.run(
                [sys.executable, "-m", "vadose", "run", "--once"], cwd=site, check=True, capture_output=True
            )

        configure()
        feeder = Feeder(site / "inbox" / "logger.csv", subscriber.client)
        run_once()  # from here on the broker keeps messages for the service
        feeder.start()
        committed, plugged = set(), True
        while outcome.faults["service kills"] < kills:
            service = Process(site).start()
            try:
                if draw.random() < 0.8:  # the others die while they start
                    assert service.url
                for _ in range(2):
                    time.sleep(draw.uniform(0, 1.5))
                    fault = draw.choice(["InfluxDB kills", "unpluggings", "recalibrations"])
                    if influx.process.poll() is not None:
                        influx.start()
                    elif not plugged:
                        pty.replug()
                        plugged = True
                    else:
                        outcome.faults[fault] += 1
                        {"InfluxDB kills": influx.kill, "unpluggings": pty.unplug}.get(fault, configure)()
                        plugged = fault != "unpluggings"
                time.sleep(draw.uniform(0, 1))
                committed |= {point[:3] for point in stored(site)}
                assert service.process.poll() is None, service.stderr
            finally:
                service.kill()
            outcome.faults["service kills"] += 1

        feeder.stopping.set()
        feeder.join()
        if influx.process.poll() is not None:
            influx.start()
        if not plugged:
            pty.replug()
        run_once()
        wait_for(lambda: not any(target.backlog for target in health_of(site).outbox), 1)
        points = stored(site)
        outcome.readings = Counter(point.channel for point in points)
        outcome.lost = len((committed | feeder.given) - {point[:3] for point in points})
        outcome.doubled = len(points) - len({(point.channel, point.raw) for point in points})
        outcome.unequal = len(set(points) ^ set(replicated(influx)))
        # The broker keeps order, so this mark comes after all that the service published.
        subscriber.client.publish("vadose/end", "end", 1)
        wait_for(lambda: subscriber.texts("end"))
        heard = {
            (m["channel"], int(datetime.fromisoformat(m["time"]).timestamp()), m["raw"], m["value"])
            for m in subscriber.json("readings")
        }
        outcome.unpublished = len({(p.channel, p.time_ms // 1000, p.raw, p.value) for p in points} - heard)
    with closing(sqlite3.connect(site / "vadose.db")) as db:
        outcome.integrity = db.execute("PRAGMA integrity_check").fetchone()[0]
    return outcome
