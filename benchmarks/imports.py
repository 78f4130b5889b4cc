"""Importing a logger's file, beside a pandas script that writes it to InfluxDB."""

import itertools
import tempfile
from pathlib import Path

from benchmarks import sites
from benchmarks.common import Row, in_turns, measure, vadose
from tests.support.servers import Influx
from vadose.site.settings import STORE_FILE
from vadose.store.database import Store

ROWS, CHANNELS = 100_000, 10

# The client's write API needs /api/v2/write, which the server here lacks, so its serialiser feeds /write.
PEER = """
import sys
import pandas as pd
from influxdb_client import InfluxDBClient
from influxdb_client.client.write.dataframe_serializer import data_frame_to_list_of_points
from influxdb_client.client.write_api import PointSettings

path, url, database = sys.argv[1:]
frame = pd.read_csv(path, parse_dates=["time"], index_col="time").tz_localize("Africa/Addis_Ababa")
lines = data_frame_to_list_of_points(frame, PointSettings(), "s", data_frame_measurement_name="soil")
with InfluxDBClient(url) as client:
    for start in range(0, len(lines), 5000):
        client.api_client.call_api(
            "/write", "POST", query_params=[("db", database), ("precision", "s")],
            header_params={"Content-Type": "text/plain"}, body="\\n".join(lines[start : start + 5000]).encode(),
        )
"""


def import_into(folder, rows):
    cost = vadose("import", sites.logger_csv(rows, CHANNELS), "--site", sites.empty_site(folder, CHANNELS))
    with Store(folder / STORE_FILE) as store:
        assert store.db.execute("SELECT count(value) FROM reading").fetchone() == (rows * CHANNELS,)
    return cost


def run():
    path, numbers = sites.logger_csv(ROWS, CHANNELS), itertools.count()
    with tempfile.TemporaryDirectory() as name, Influx(Path(name)) as server:

        def peer():
            database = f"peer{next(numbers)}"
            server.query(f"CREATE DATABASE {database}")
            cost = measure("-c", PEER, path, server.url, database)
            assert server.query("SELECT count(s09) FROM soil", database)[0]["count"] == ROWS
            server.query(f"DROP DATABASE {database}")
            return cost

        ours, theirs = in_turns(5, lambda: import_into(Path(name) / "site", ROWS), peer)
    return [
        Row(
            f"Import {ROWS * CHANNELS:,} values, flagged and durable",
            f"{ours} ({ours.seconds / theirs.seconds:.2f} times)",
            f"pandas and influxdb-client, a line a row: {theirs}",
            "at most 2 times, under 150 MiB",
            ours.seconds <= 2 * theirs.seconds and ours.mib < 150,
        )
    ]
