"""A site and its store, filled and read in the test's own process."""

import numpy as np

from vadose.drivers import load_site
from vadose.ingest.files import choose_source, import_file
from vadose.ingest.match import Repeats
from vadose.ingest.upkeep import open_record, settle
from vadose.ingest.write import Arrival, write
from vadose.site.flags import flag_names
from vadose.store import readings
from vadose.store.channels import load_channels

START_S = 1_700_000_000 // 86400 * 86400  # 2023-11-14 00:00 UTC
HEAD = '[site]\nname = "test"\ntimezone = "UTC"\n'


def by_hand(*channels, site=""):
    """Settings with one manual source. Each channel is the inside of an inline table."""
    entries = "".join(f"  {{ {channel} }},\n" for channel in channels)
    return f'{HEAD}{site}\n[[sources]]\nname = "hand"\ndriver = "manual"\nchannels = [\n{entries}]\n'


def suction(name="t", depth_m=1.0, more="", unit="kPa"):
    return f'name = "{name}", quantity = "suction", unit = "{unit}", depth_m = {depth_m}' + (
        more and f", {more}"
    )


class Record:
    def __init__(self, folder, settings):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.configure(settings)

    def configure(self, settings):
        (self.folder / "site.toml").write_text(settings, "utf-8")
        self.site = load_site(self.folder)

    def open(self):
        return open_record(self.site)

    def add(self, name, raw, step_s=3600, start_s=START_S, times_s=None, repeats=Repeats.CONFLICT):
        times_s = start_s + step_s * np.arange(len(raw)) if times_s is None else np.array(times_s)
        with self.open() as store:
            (outcome,) = write(store, [Arrival(name, times_s, np.array(raw, float), repeats)])
            settle(store)
        return outcome

    def take(self, path, source=None):
        with self.open() as store:
            return import_file(store, self.site, choose_source(self.site, path, source), path)

    def rows(self, name):
        with self.open() as store:
            return readings.load(store, load_channels(store).id_of(name))

    def values(self, name):
        return self.rows(name)["value"].tolist()

    def flags(self, name):
        return [flag_names(flags) for flags in self.rows(name)["flags"].tolist()]

    def flagged(self, name):
        return {index: names for index, names in enumerate(self.flags(name)) if names}
