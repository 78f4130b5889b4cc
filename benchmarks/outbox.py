"""Sending a backlog to InfluxDB, beside a pandas script that writes the same points."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import sites
from benchmarks.common import Cost, Row, in_turns, measure, scaling, vadose
from tests.support.servers import Influx
from tests.support.service import to_influx

CHANNELS = 10

# The client's write API needs /api/v2/write, which the server here lacks, so its serialiser feeds /write.
PEER = """
import sys
import pandas as pd
from influxdb_client import InfluxDBClient
from influxdb_client.client.write.dataframe_serializer import data_frame_to_list_of_points
from influxdb_client.client.write_api import PointSettings

path, url = sys.argv[1:]
wide = pd.read_csv(path, parse_dates=["time"], index_col="time").tz_localize("Africa/Addis_Ababa")
with InfluxDBClient(url) as client:
    for number, name in enumerate(wide):
        frame = pd.DataFrame({"suction_kpa": wide[name] * -0.1, "raw": wide[name], "flags": 0})
        frame = frame.assign(depth_m=round(0.2 * (number % 8 + 1), 1), site="synthetic")
        frame = frame.assign(station=f"pit{number // 8}", channel=name)
        lines = data_frame_to_list_of_points(
            frame, PointSettings(), "ms", data_frame_measurement_name="soil",
            data_frame_tag_columns=["site", "station", "channel"],
        )
        for start in range(0, len(lines), 5000):
            client.api_client.call_api(
                "/write", "POST", query_params=[("db", "vadose"), ("precision", "ms")],
                header_params={"Content-Type": "text/plain"}, body="\\n".join(lines[start : start + 5000]).encode(),
            )
"""


def _to_new_server(rows: int, work: Callable[[str], Cost]) -> Cost:
    """The cost of a work that must bring every point to a server of its own."""
    with tempfile.TemporaryDirectory() as name, Influx(Path(name)) as server:
        server.query("CREATE DATABASE vadose")
        cost = work(server.url)
        assert server.query("SELECT count(suction_kpa) FROM soil")[0]["count"] == rows * CHANNELS
    return cost


def _peer(rows: int) -> Cost:
    return _to_new_server(rows, lambda url: measure("-c", PEER, sites.logger_csv(rows, CHANNELS), url))


def _ours(site: Path, rows: int) -> Cost:
    def sync(url: str) -> Cost:
        (site / "site.toml").write_text(sites.settings(CHANNELS, to_influx(url)))
        return vadose("sync", "--resend", "--site", site)

    return _to_new_server(rows, sync)


def run(rows: int = 100_000) -> list[Row]:
    with tempfile.TemporaryDirectory() as name:
        small, large = (
            sites.fill(sites.empty_site(Path(name, str(size)), CHANNELS), size, CHANNELS)
            for size in (rows, 10 * rows)
        )
        ours, peer = in_turns(3, lambda: _ours(small, rows), lambda: _peer(rows))
        tenfold = _ours(large, 10 * rows)
    work = f"Send {rows * CHANNELS:,} values to InfluxDB from the outbox"
    return [
        Row(
            work, str(ours), f"pandas and influxdb-client: {peer}", "no slower", ours.seconds <= peer.seconds
        ),
        scaling("Catch-up", ours, tenfold),
    ]
