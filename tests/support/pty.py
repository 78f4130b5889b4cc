"""A simulated instrument on a real pseudo-terminal, so that the real serial code runs."""

import os
import select
import threading
from contextlib import suppress

import pytest


class Pty:
    """Serves `device` behind the symlink `path`, which stays the same across unplug() and replug().

    `device.feed(bytes)` gives the bytes to send back, as vadose.demo.sdi12.SimulatedBus does:

        with Pty(tmp_path / "ttyUSB0", SimulatedBus({"1": lambda: [-35.2, 21.0]})) as pty:
            settings = f'port = "{pty.path}"'

    While `hung` is set, what arrives is lost.
    """

    def __init__(self, path, device):
        self.path = str(path)
        self.device = device
        self.hung = False
        self.received = b""
        self._thread = None

    def replug(self):
        tty = pytest.importorskip("tty", reason="this system has no pseudo-terminals")
        # The far end stays open here too, or reading would fail whenever the driver has it closed.
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        os.symlink(os.ttyname(self._slave), self.path)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._thread:
            os.unlink(self.path)
            self._stop.set()
            self._thread.join()
            self._thread = None
            os.close(self._master)
            os.close(self._slave)

    def send(self, data):
        """Speak unasked. What does not fit the buffer is lost, as on a wire."""
        with suppress(BlockingIOError):
            os.write(self._master, data)

    def _serve(self):
        while not self._stop.is_set():
            if select.select([self._master], [], [], 0.02)[0]:
                with suppress(BlockingIOError):
                    data = os.read(self._master, 4096)
                    self.received += data
                    if not self.hung:
                        self.send(self.device.feed(data))

    def __enter__(self):
        self.replug()
        return self

    def __exit__(self, *_):
        self.unplug()
