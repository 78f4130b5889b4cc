"""From the wire to `vadose readings`, through the real service."""

import itertools

from paho.mqtt import publish

from tests.support.instruments import FaultyBus
from tests.support.pty import Pty

SITE = '[site]\nname = "pit"\ntimezone = "UTC"\n[[sources]]\nname = "s"\n'


def test_no_reported_sdi12_fault_stores_a_wrong_value(vadose, tmp_path):
    first_replies = {
        "1D0!": "\xff1-31.5+21.1\r\n",  # junk before the address
        "2D0!": "2\r\n",  # a bare address
        "3D0!": "3+21.1\r\n",  # what is left of 3-33+21.1
        "4D0!": "4-12.1+5.1FS\r\n",  # a CRC cut short
    }
    zero_first = itertools.cycle([[0, 0], [-35, 21.1]])
    sensors = {"1": lambda: [-31.5, 21.1], "2": lambda: [-32, 21.1], "3": lambda: [-33, 21.1]}
    sensors |= {"4": lambda: [-34, 21.1], "5": lambda: next(zero_first), "6": lambda: [-9999, 21.1]}
    bus = FaultyBus(sensors, lambda command, reply, n: first_replies.get(command, reply) if n == 1 else reply)
    channels = ",".join(
        f'{{ name = "s{a}", address = {a}, sensor = "teros21", depth_m = 1, crc = {str(a == "4").lower()} }}'
        for a in sensors
    )
    with Pty(tmp_path / "tty", bus) as pty:
        (tmp_path / "site.toml").write_text(
            f'{SITE}driver = "sdi12"\nport = "{pty.path}"\nchannels = [{channels}]'
        )
        vadose("run", "--once")
    stored = sorted((row["channel"], row["value"], row["flags"] or "") for row in vadose.rows("readings"))
    good = [("s1", 31.5, ""), ("s2", 32, ""), ("s3", 33, ""), ("s4", 34, ""), ("s5", 35, "")]
    assert stored == [*good, ("s6", None, "error_code")]


def test_a_retained_mqtt_reading_is_stored_once_at_its_own_time(vadose, tmp_path, mosquitto):
    (tmp_path / "site.toml").write_text(
        f'{SITE}driver = "mqtt"\nport = {mosquitto.port}\ntopic = "pit"\n'
        'channels = [{ name = "n", path = "hpa", quantity = "suction", unit = "hPa", depth_m = 1 }]'
    )
    message = '{"time": "2024-05-01T09:00:00+03:00", "hpa": 123}'
    publish.single("pit", message, 1, True, "127.0.0.1", mosquitto.port)
    for _ in range(2):
        vadose("run", "--once")
    stored = [(row["time"], row["value"]) for row in vadose.rows("readings")]
    assert stored == [("2024-05-01T06:00:00+00:00", 12.3)]
