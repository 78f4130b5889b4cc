"""WeeWX on its own simulator, as the peer of the service at rest."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from configobj import ConfigObj

from tests.support.servers import wait_for


@contextmanager
def weewx_after_a_report() -> Iterator[psutil.Process]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        create = "weectl", "station", "create", name, "--no-prompt", "--driver=weewx.drivers.simulator"
        subprocess.run([sys.executable, "-m", *create], capture_output=True, check=True)
        settings = ConfigObj(str(folder / "weewx.conf"), encoding="utf-8")
        settings["StdArchive"]["archive_interval"] = 60  # the least it takes; each record starts a report
        settings["Logging"] = {"root": {"handlers": ["console"]}}
        settings.write()
        page = folder / "public_html" / "index.html"
        command = [sys.executable, "-m", "weewxd", settings.filename]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
            try:
                process = psutil.Process(child.pid)
                wait_for(lambda: page.exists() and process.num_threads() == 1, 180)
                yield process
            finally:
                child.kill()
