"""Sources built from their keys, and a simulated SDI-12 bus whose replies can be damaged."""

from collections import Counter
from contextlib import closing

from vadose.demo.sdi12 import SimulatedBus
from vadose.drivers import source_type


def channel(name, **keys):
    """A channel's keys. Where the quantity does not matter, it is one that needs no unit or depth."""
    return {"name": name} | ({"depth_m": 1.0} if "sensor" in keys else {"quantity": "voltage"}) | keys


def source(driver, channels, **keys):
    return source_type(driver).model_validate({"name": "s", "driver": driver, "channels": channels} | keys)


def poll_once(settings):
    with closing(settings.connect(None)) as poller:
        return poller.poll()


def raws(poll):
    return {reading.channel: reading.raw for reading in poll.readings}


class FaultyBus(SimulatedBus):
    """`fault(command, reply, n)` gives what is sent instead, the nth time (from 1) that a command comes."""

    def __init__(self, sensors, fault=lambda command, reply, n: reply):
        super().__init__(sensors)
        self.fault = fault
        self.commands = []

    def answer(self, command):
        self.commands.append(command)
        return self.fault(command, super().answer(command), Counter(self.commands)[command])
