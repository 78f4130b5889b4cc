"""The real driver on a real pseudo-terminal. Only the sensors and their faults are simulated."""

import itertools
import threading
import time
from contextlib import ExitStack, closing

import pytest
from pydantic import ValidationError
from serial.urlhandler import protocol_socket

from tests.support.instruments import FaultyBus, channel, poll_once, raws, source
from tests.support.pty import Pty
from vadose.demo.sdi12 import BusServer
from vadose.errors import InstrumentError
from vadose.site.flags import Flag

PAIR = [channel("kpa", address="1", value=1), channel("c", address="1", value=2)]
TRUE = {"kpa": -31.5, "c": 21.1}
SENSOR = {"1": lambda: [-31.5, 21.1]}


@pytest.fixture
def plug(tmp_path):
    with ExitStack() as stack:
        yield lambda device: stack.enter_context(Pty(tmp_path / "tty", device))


@pytest.fixture
def poll(plug):
    return lambda bus, channels=PAIR, **keys: poll_once(
        source("sdi12", channels, port=plug(bus).path, **keys)
    )


def at_first(command, reply):
    return lambda asked, true, n: reply if (asked, n) == (command, 1) else true


def always(command, reply):
    return lambda asked, true, n: reply if asked == command else true


def test_defaults_need_only_m_and_d0(plug):
    pty = plug(FaultyBus(SENSOR))
    result = poll_once(source("sdi12", PAIR, port=pty.path))
    assert (raws(result), result.problems, pty.received) == (TRUE, [], b"1M!1D0!")


@pytest.mark.parametrize(
    ("keys", "sent"),
    [
        ({"crc": True}, "1MC!"),
        ({"command": "C"}, "1C!"),
        ({"command": "CC!"}, "1CC!"),
        ({"command": "M2", "crc": True}, "1MC2!"),
    ],
)
def test_kinds_of_measurement(poll, keys, sent):
    values = [-12.1, 5.1]  # whose CRC ends in 0x7F
    bus = FaultyBus({"1": lambda: values, "12": lambda: values})
    assert raws(poll(bus, **keys)) == {"kpa": -12.1, "c": 5.1}
    assert bus.commands == [sent, "1D0!"]


def test_values_spread_over_all_ten_replies(poll):
    values = [1000.125 + n for n in range(80)]
    bus = FaultyBus({"z": lambda: values})
    result = poll(bus, [channel(f"v{n}", address="z", value=n + 1) for n in range(80)], command="CC")
    assert [reading.raw for reading in result.readings] == values
    assert bus.commands[-1] == "zD9!"


def test_a_service_request_ends_the_wait(plug):
    requested = []

    def fault(command, reply, n):
        if command == "1M!":
            threading.Timer(0.3, lambda: (requested.append(True), pty.send(b"1\r\n"))).start()
            return "19992\r\n"  # 999 s, which is past the test's own limit
        return reply if requested else "1-1-1\r\n"

    pty = plug(FaultyBus(SENSOR, fault))
    assert raws(poll_once(source("sdi12", PAIR, port=pty.path))) == TRUE


@pytest.mark.parametrize(("command", "promise"), [("M", "10012\r\n2\r\n"), ("C", "100102\r\n")])
def test_without_its_service_request_the_promised_time_is_sat_out(poll, command, promise):
    times = {}

    def fault(asked, reply, n):
        times.setdefault(asked[1], time.monotonic())
        return reply if asked == "1D0!" else promise

    assert raws(poll(FaultyBus(SENSOR, fault), command=command)) == TRUE
    assert times["D"] - times[command] >= 1


def test_concurrent_sensors_start_together_and_are_not_cancelled(poll):
    bus = FaultyBus({"1": lambda: [1], "11": lambda: [11], "2": lambda: [2]})
    channels = [channel("a", address=1, command="M1"), channel("b", address=1), channel("c", address=2)]
    assert raws(poll(bus, channels, command="C")) == {"a": 11, "b": 1, "c": 2}
    assert bus.commands == ["1C!", "2C!", "1D0!", "2D0!", "1M1!", "1D0!"]


@pytest.mark.parametrize("command", ["M", "C"])
def test_a_silent_sensor_does_not_cost_the_others(poll, command):
    result = poll(FaultyBus(SENSOR), [channel("gone", address="7"), *PAIR], timeout_s=0.2, command=command)
    assert raws(result) == TRUE
    assert result.problems == [f"sensor 7: 7{command}! failed: no reply"]


BAD_REPLIES = {
    "bare address": "1\r\n",
    "lost start": ".5+21.1\r\n",
    "lost start that leaves the address": "1+21.1\r\n",
    "lost start that leaves a decimal": "1.5+21.1\r\n",
    "junk in place of the start": "\xff1+21.1\r\n",
    "lost end": "1-31.5+2",
    "lost sign": "1-3121.1\r\n",
    "junk inside": "1-3\xfe.5+21.1\r\n",
    "last digit unreadable": "1-31.5+21.\0\r\n",
    "another sensor": "2-77+19\r\n",
    "a value too many": "1-3+1.5+21.1\r\n",
    "adapter's complaint": "No response\r\n",
    "silence": "",
}


@pytest.mark.parametrize("bad", BAD_REPLIES.values(), ids=BAD_REPLIES)
def test_a_bad_reply_is_asked_for_again(poll, bad):
    result = poll(FaultyBus(SENSOR, at_first("1D0!", bad)), timeout_s=0.2, retries=1)
    assert (raws(result), result.problems) == (TRUE, [])


@pytest.mark.parametrize("bad", BAD_REPLIES.values(), ids=BAD_REPLIES)
def test_a_reply_that_stays_bad_gives_no_value(poll, bad):
    result = poll(FaultyBus(SENSOR, always("1D0!", bad)), timeout_s=0.1, retries=0)
    assert result.readings == []
    assert result.problems[0].startswith("sensor 1: ")


@pytest.mark.parametrize("junk", ["\0", "\xff", "\x7f", "?", "x\0\x80", "\r\n"])
def test_junk_before_the_address(poll, junk):
    assert raws(poll(FaultyBus(SENSOR, lambda command, reply, n: junk + reply))) == TRUE


def test_a_cancelled_measurement_is_begun_again(poll):
    bus = FaultyBus(SENSOR)
    bus.fault = lambda asked, reply, n: "1\r\n" if "D" in asked and bus.commands.count("1M!") < 2 else reply
    assert raws(poll(bus, retries=1)) == TRUE


@pytest.mark.parametrize(
    "damage",
    [lambda r: r[:-3] + "\r\n", lambda r: r[:-5] + "\r\n", lambda r: r.replace("31.5", "3.5")],
    ids=["last CRC character lost", "no CRC", "digit lost"],
)
@pytest.mark.parametrize(("bad_replies", "expected"), [(1, TRUE), (99, {})])
def test_crc_faults(poll, damage, bad_replies, expected):
    bus = FaultyBus(
        SENSOR, lambda asked, reply, n: damage(reply) if "D" in asked and n <= bad_replies else reply
    )
    assert raws(poll(bus, crc=True, retries=0)) == expected


def test_a_late_reply_to_d0_is_not_taken_for_d1(poll):
    def fault(command, reply, n):
        if command == "1D0!":
            time.sleep(0.6)
        return {"1D0!": "1-31.5\r\n", "1D1!": "1+21.1\r\n"}.get(command, reply)

    assert raws(poll(FaultyBus(SENSOR, fault), timeout_s=0.45)) == TRUE


def test_every_second_reading_all_zeros(plug):
    readings = itertools.cycle([[0, 0], [-31.5, 21.1]])
    pty = plug(FaultyBus({"1": lambda: next(readings)}))
    with closing(source("sdi12", PAIR, port=pty.path).connect(None)) as poller:
        assert [raws(poller.poll()) for _ in range(4)] == [TRUE] * 4


def test_zeros_that_persist_are_kept_but_flagged(poll):
    result = poll(FaultyBus({"1": lambda: [0, 0]}))
    assert [(r.raw, r.flags) for r in result.readings] == [(0, Flag.SENSOR_STATUS)] * 2
    assert "every value is zero" in result.problems[0]


@pytest.mark.parametrize(
    ("replies", "expected"), [([[0.0]], 0), ([[0.0, 18.5]], 0), ([[0.0], [-31.5]], -31.5)], ids=str
)
def test_a_true_zero_is_real(poll, replies, expected):
    readings = itertools.cycle(replies)
    (reading,) = poll(FaultyBus({"1": lambda: next(readings)}), PAIR[:1]).readings
    assert (reading.raw, reading.flags) == (expected, 0)


def test_a_zero_that_cannot_be_confirmed_is_not_a_reading(poll):
    readings = iter([[0.0], [], []])
    assert poll(FaultyBus({"1": lambda: next(readings)}), PAIR[:1]).readings == []


def test_a_dry_rain_gauge_is_read_once(poll):
    bus = FaultyBus({"1": lambda: [0, 0]})
    (reading,) = poll(bus, [channel("rain", address=1, quantity="rain")]).readings
    assert (reading.raw, reading.flags, bus.commands) == (0, 0, ["1M!", "1D0!"])


def test_a_position_past_the_reply_is_a_problem(poll):
    result = poll(FaultyBus(SENSOR), [*PAIR, channel("third", address=1, value=3)])
    assert (raws(result), result.problems) == (TRUE, ["third: 1M! gives 2 values, so no value 3"])


class Adapter(FaultyBus):
    """Passes on only what is framed as it expects, once it has started."""

    def __init__(self, echo=lambda data: b"", before=b"", after=b"", answers=b"", start_s=0):
        super().__init__(SENSOR)
        self.echo, self.before, self.after, self.answers = echo, before, after, answers
        self.ready_at = time.monotonic() + start_s

    def feed(self, data):
        if time.monotonic() < self.ready_at or not (
            data.startswith(self.before) and data.endswith(self.after)
        ):
            return b""
        return self.echo(data) + self.answers + super().feed(data[len(self.before) :])


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ({"echo": lambda data: data}, {}),
        ({"echo": lambda data: data + b"\r\n"}, {}),
        ({"echo": lambda data: b"\0" + data}, {"adapter": "uart"}),
        ({"after": b"\r\n"}, {"adapter": "tekbox"}),
        (
            {"echo": lambda data: data, "before": b"T ", "after": b"\r", "answers": b"R1: "},
            {"prefix": "T ", "terminator": "\r", "reply_prefix": "R1: "},
        ),
        ({"start_s": 0.5}, {"startup_delay_s": 0.6, "retries": 0}),
        ({"start_s": 2.5}, {}),
    ],
    ids=["echo", "echo line", "uart", "tekbox", "prefixes", "start-up delay", "slow start by default"],
)
def test_adapters(poll, kind, keys):
    assert raws(poll(Adapter(**kind), **keys)) == TRUE


def test_a_bare_uart_breaks_and_tries_three_times_before_it_breaks_again(monkeypatch):
    # A pseudo-terminal carries no break, so the port's calls are recorded instead.
    calls = []
    port = protocol_socket.Serial
    monkeypatch.setattr(
        port, "_update_break_state", lambda s: calls.append((s._break_state, time.monotonic()))
    )
    monkeypatch.setattr(port, "write", lambda s, data: calls.append((data, time.monotonic())))
    with BusServer(FaultyBus({})) as server, pytest.raises(InstrumentError, match="no reply"):
        poll_once(source("sdi12", PAIR, port=server.url, adapter="uart", retries=2, timeout_s=0.1))
    what, when = zip(*calls, strict=True)
    assert what == (True, False, b"1M!", b"1M!", b"1M!") * 3
    assert when[1] - when[0] >= 0.012
    assert when[2] - when[1] >= 0.00833
    assert when[4] - when[1] > 0.1


def test_a_model_gives_the_order_and_error_codes_pass_unchanged(poll):
    channels = [
        channel("c", address=1, sensor="TEROS 21", quantity="temperature"),
        channel("kpa", address=1, sensor="TEROS 21"),
    ]
    assert raws(poll(FaultyBus({"1": lambda: [-9999, 21.1]}), channels)) == {"kpa": -9999, "c": 21.1}


@pytest.mark.parametrize(
    ("reply", "keys", "flags"),
    [
        ([-31.5, 21.1, 0], {}, 0),
        ([-31.5, 21.1, 16], {}, Flag.SENSOR_STATUS),
        ([-31.5, 21.1], {}, 0),
        ([-31.5, 21.1, 16], {"status_value": 0}, 0),
        ([-31.5, 21.1, 0, 1], {"status_value": 4}, Flag.SENSOR_STATUS),
    ],
)
def test_a_tensiometer_reports_its_own_trouble(poll, reply, keys, flags):
    channels = [channel("kpa", address=1, sensor="teros32", **keys)]
    (reading,) = poll(FaultyBus({"1": lambda: reply}), channels).readings
    assert (reading.raw, reading.flags) == (-31.5, flags)


def test_a_sentek_probe_goes_on_with_m1(poll):
    bus = FaultyBus({"a": lambda: [20.12345 + n for n in range(9)], "a1": lambda: [30, 0.73284, -1000]})
    channels = [channel(f"w{n}", address="a", sensor="sentek", value=n) for n in (1, 9, 10, 11, 12)]
    assert raws(poll(bus, channels)) == {
        "w1": 20.12345,
        "w9": 28.12345,
        "w10": 30,
        "w11": 0.73284,
        "w12": -1000,
    }


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ([channel("a", address="10")], "not an SDI-12 address"),
        ([channel("a", address=1, command="XR3")], "not a measurement"),
        ([channel("a", address=1), channel("b", address=1)], "give each its value"),
        ([channel("a", address=1, sensor="teros12", value=3)], "add its quantity"),
        ([channel("a", address=1, sensor="teros21", quantity="voltage")], "add its value"),
    ],
)
def test_doubtful_settings_are_refused(channels, message):
    with pytest.raises(ValidationError, match=message):
        source("sdi12", channels, port="unopened")
