"""The driver against a pymodbus server, with two pseudo-terminals joined as the cable."""

import asyncio
import threading
import time
from types import SimpleNamespace

import pytest
from pymodbus.server import ModbusSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

from tests.support.instruments import channel, poll_once, raws, source
from tests.support.pty import Pty
from vadose.errors import InstrumentError

# -35.2 is C20CCCCD as a float32, and C04199999999999A as a float64.
HOLDING = [0xFEA0, 0xC20C, 0xCCCD, 0xC20C, 0xFFFE, 0x7960, 0xA0FE, 0x7FC0, 0, 0xC041, 0x9999, 0x9999, 0x999A]
FIRST = channel("first", register=0, type="int16")


def device(address, holding, inputs):
    bits = [[SimData(0, values=False, datatype=DataType.BITS)] for _ in range(2)]
    words = [[SimData(0, values=values, datatype=DataType.REGISTERS)] for values in (holding, inputs)]
    return SimDevice(address, simdata=(*bits, *words))


@pytest.fixture
def cable(tmp_path):
    cable = SimpleNamespace(echo=False, fault=lambda reply: reply)

    def to_server(request):
        if request[0] in (1, 7):  # the server would answer for an absent device too
            far.send(request)
        return request if cable.echo else b""

    def to_driver(reply):
        near.send(cable.fault(reply))
        return b""

    async def start():
        devices = [device(1, HOLDING, [215]), device(7, [77], [0])]
        server = ModbusSerialServer(devices, port=far.path, baudrate=9600)
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    with (
        Pty(tmp_path / "near", SimpleNamespace(feed=to_server)) as near,
        Pty(tmp_path / "far", SimpleNamespace(feed=to_driver)) as far,
    ):
        server = asyncio.run_coroutine_threadsafe(start(), loop).result(60)
        cable.poll = lambda channels, **keys: poll_once(source("modbus", channels, port=near.path, **keys))
        yield cable
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(60)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


@pytest.mark.parametrize("echo", [False, True])
def test_types_orders_functions_and_devices(cable, echo):
    cases = [
        ({"register": 0, "type": "int16", "scale": 0.1}, -352),  # raw: the scale is applied later
        ({"register": 0, "type": "uint16"}, 65184),
        ({"register": 1, "type": "float32"}, -35.2),
        ({"register": 2, "type": "float32", "word_order": "little"}, -35.2),
        ({"register": 4, "type": "int32"}, -100_000),
        ({"register": 4, "type": "uint32"}, 2**32 - 100_000),
        ({"register": 6, "type": "int16", "byte_order": "little"}, -352),
        ({"register": 9, "type": "float64"}, -35.2),
        ({"register": 0, "type": "int16", "function": 4}, 215),
        ({"register": 0, "type": "int16", "function": "input"}, 215),
        ({"register": 0, "type": "int16", "address": 7}, 77),
    ]
    cable.echo = echo
    poll = cable.poll([channel(f"c{n}", **keys) for n, (keys, _) in enumerate(cases)], framing="8E1")
    assert [reading.raw for reading in poll.readings] == [value for _, value in cases]


def test_what_fails_is_named_and_the_rest_is_read(cable):
    channels = [
        channel("absent", register=0, type="int16", address=9),
        channel("absent too", register=1, type="int16", address=9),
        channel("manual", register=40001, type="int16"),
        channel("nan", register=7, type="float32"),
        FIRST,
    ]
    poll = cable.poll(channels, timeout_s=0.4)
    assert raws(poll) == {"first": -352}
    absent, manual, nan = poll.problems
    assert absent == "device 9: no reply at 9600 8N1"
    assert "40001 is 0" in manual
    assert "not a finite number" in nan


@pytest.mark.parametrize(("bad_replies", "expected"), [(1, {"first": -352}), (99, {})])
def test_a_damaged_reply_gives_no_value(cable, bad_replies, expected):
    left = [True] * bad_replies
    cable.fault = lambda reply: reply[:3] + b"\x01" + reply[4:] if left and left.pop() else reply
    assert raws(cable.poll([FIRST])) == expected


def test_a_late_reply_is_not_taken_for_the_next_register(cable):
    cable.fault = lambda reply: time.sleep(0.6) or reply
    poll = cable.poll([FIRST, channel("second", register=4, type="int16")], timeout_s=0.45, retries=6)
    assert raws(poll) == {"first": -352, "second": -2}


def test_a_dead_line_asks_to_be_opened_again(cable):
    with pytest.raises(InstrumentError, match="no reply"):
        cable.poll([FIRST], address=9, timeout_s=0.1)
