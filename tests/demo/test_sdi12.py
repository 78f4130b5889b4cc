from tests.support.instruments import channel, poll_once, raws, source
from vadose.demo.sdi12 import BusServer, SimulatedBus


def test_replies_are_those_of_the_specification():
    bus = SimulatedBus({"0": lambda: [3.14, 2.718, 1.414]})
    assert bus.feed(b"0M") + bus.feed(b"C!0D0!0D1!1M!") == b"00003\r\n0+3.14+2.718+1.414Ipz\r\n0AP@\r\n"


def test_it_says_that_it_is_simulated():
    assert b"simulated" in SimulatedBus({"0": list}).feed(b"0I!")


def test_the_driver_reads_it_over_tcp_again_and_again():
    with BusServer(SimulatedBus({"1": lambda: [-35.123456789]})) as server:
        settings = source("sdi12", [channel("v", address=1)], port=server.url)
        assert [raws(poll_once(settings)) for _ in range(2)] == [{"v": -35.12346}] * 2
