import json
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from tests.support.instruments import channel, source
from vadose.drivers.mqtt.payload import Content

SIX_UTC = 1714543201  # 2024-05-01 06:00:01
# Invented messages in the two networks' layouts.
THINGS = {
    "end_device_ids": {"device_id": "pit1", "dev_eui": "0004A30B001C0530"},
    "received_at": "2024-05-01T06:00:01.123456789Z",
    "uplink_message": {"decoded_payload": {"kpa": -12.3}, "rx_metadata": [{"rssi": -36}]},
}
CHIRPSTACK = {
    "time": "2024-05-01T06:00:01.775023242+00:00",
    "deviceInfo": {"deviceName": "pit1", "devEui": "0004a30b001c0530"},
    "object": {"kpa": -12.3},
}


def decode(payload, time_path=None, **keys):
    settings = source("mqtt", [channel("v", **{"topic": "a/b"} | keys)], time_path=time_path)
    data = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
    return settings.decode("a/b", data, ZoneInfo("Africa/Addis_Ababa"))


@pytest.mark.parametrize(
    ("payload", "path"),
    [
        (b"-12.3", ""),
        (b"\xef\xbb\xbf -012.30\r\n\0", ""),
        (b'"-12.3"', ""),
        ({"soil": {"kpa": -12.3}}, "soil.kpa"),
        ({"soil": [1, {"kpa": "-12.3"}]}, "$.soil[1].kpa"),
        ({"kpa_1.4m": -12.3}, "kpa_1.4m"),
        ([0, -12.3], "1"),
    ],
)
def test_numbers_and_paths(payload, path):
    assert decode(payload, path=path) == Content(None, {"v": -12.3})


@pytest.mark.parametrize("message", [THINGS, CHIRPSTACK])
@pytest.mark.parametrize("device", ["pit1", "0004A30B001C0530", "*"])
def test_networks(message, device):
    assert decode(message, topic="a/+", path="kpa", device=device) == Content(SIX_UTC, {"v": -12.3})


def test_a_path_may_reach_the_envelope():
    assert decode(THINGS, path="uplink_message.rx_metadata[0].rssi").values == {"v": -36}


def test_another_device_or_topic_is_not_ours():
    stranger = Content(problems=["no channel has this device; add one, or narrow the topic"])
    assert decode(THINGS, topic="#", path="kpa", device="pit2") == stranger
    assert decode(b"1", topic="a/+", device="c") == stranger
    assert decode(b"1", topic="a/c") == Content()
    assert decode(b"1", topic="a/+", device="b").values == {"v": 1}


@pytest.mark.parametrize(
    "time", [SIX_UTC, SIX_UTC * 1000 + 7, str(SIX_UTC), "2024-05-01T06:00:01Z", "2024-05-01 09:00:01"]
)
def test_times(time):
    assert decode({"v": 1, "at": time}, "at", path="v").time_s == SIX_UTC


def test_an_unnamed_time_counts_only_if_it_is_plain():
    times = [SIX_UTC, "2024-05-01 09:00:01", 86_000]
    assert [decode({"v": 1, "ts": t}, path="v").time_s for t in times] == [SIX_UTC, None, None]


@pytest.mark.parametrize("time", [None, 0, 86_000, "1970-01-01T00:10:00Z", "01/05/2024 09:00", "2024-05-01"])
def test_a_named_time_must_be_sound(time):
    content = decode({"v": 1, "at": time}, "at", path="v")
    assert not content.values
    assert "time" in content.problems[0]


@pytest.mark.parametrize(
    "payload",
    [
        *(
            b'{"v": %s}' % v
            for v in (b"NaN", b"1e999", b"true", b"null", b'"12,5"', b'"1_0"', b"[1]", b"9" * 400)
        ),
        *(b'{"w": 1}', b'{"v": 1', b"\xff\xfe", b"[" * 100_000, b'{"v": 1}' + b" " * 300_000),
    ],
    ids=lambda payload: repr(payload[:14]),
)
def test_bad_payloads_give_a_cause_and_no_value(payload):
    content = decode(payload, path="v")
    assert (content.values, len(content.problems)) == ({}, 1)


@given(st.recursive(st.none() | st.floats() | st.text(), lambda x: st.dictionaries(st.sampled_from("vt"), x)))
def test_any_message_gives_a_value_or_a_cause(document):
    content = decode(document, "t", path="v.v")
    assert bool(content.values) != bool(content.problems)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "needs a topic"),
        ({"topic": "a/+"}, "add its device"),
        ({"topic": "a/#/b"}, "whole level"),
        ({"topic": "a", "host": "mqtt://broker:1883"}, "only the name"),
        ({"topic": "a", "password_env": "X"}, "needs a username"),
        ({"topic": "a", "password": "secret"}, "password_env"),
        ({"topic": "a", "tls": False, "ca_file": "ca.pem"}, "need tls"),
    ],
)
def test_doubtful_settings_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        source("mqtt", [channel("v")], **keys)
