"""Daily levels and small sites for the analysis' tests."""

from datetime import date

import numpy as np

from tests.support.record import Record, by_hand, suction
from vadose.analysis.daily import Level
from vadose.site.days import day_number

SEASONS = {"belg": "02-01", "kiremt": "06-01", "bega": "10-01"}
SEASONS_TOML = "[seasons]\n" + "".join(f'{name} = "{day}"\n' for name, day in SEASONS.items())
SOIL_TOML = '[[soils]]\nname = "clay"\ntop_m = 0\nbottom_m = 3\nswcc = "lab.csv"\nmodel = "vg"\n'
LAB_KPA = np.array([1, 3, 10, 30, 60, 100, 300, 1000, 1500.0])


def day(text):
    return day_number(date.fromisoformat(text))


def level(
    values, depth_m=1.0, quantity="suction", first="2023-01-01", days=None, cavitated=(), station="pit"
):
    values = np.array(values, float)
    days = day(first) + (np.arange(len(values)) if days is None else np.array(days, int))
    return Level(
        station, quantity, depth_m, days, values, values, values, day(first) + np.array(cavitated, int)
    )


def water(name="w", depth_m=1.0, more=""):
    return f'name = "{name}", quantity = "water_content", unit = "%", depth_m = {depth_m}' + (
        more and f", {more}"
    )


def theta_pct(suction_kpa):
    """A van Genuchten clay."""
    return 10 + 40 * (1 + (0.02 * np.maximum(suction_kpa, 0)) ** 1.5) ** (-1 / 3)


def write_lab(path, column="theta_pct", convert=lambda pct: pct):
    lines = [f"{kpa},{value}\n" for kpa, value in zip(LAB_KPA, convert(theta_pct(LAB_KPA)), strict=True)]
    path.write_text(f"suction_kpa,{column}\n" + "".join(lines))
    return path


def paired_site(folder, site="", soil=SOIL_TOML, more=()):
    """Forty days from 2023-11-14, twice a day: suction rises, then falls; water is 2 points under the lab curve."""
    record = Record(folder, by_hand(suction(), water(), *more, site=site) + soil)
    write_lab(folder / "lab.csv")
    kpa = np.r_[np.linspace(20, 70, 50), np.linspace(68, 25, 30)]
    record.add("t", kpa, 43200)
    record.add("w", theta_pct(kpa) - 2, 43200)
    return record


def solling(folder, data, more=""):
    tensiometer = 'sensor = "tensiometer", unit = "hPa", sign = "negative"'
    channels = [
        f'name = "s{cm}", column = "mpot_{cm}cm", {tensiometer}, depth_m = {cm / 100}'
        for cm in (10, 20, 40, 100, 180)
    ] + [
        water(name, int(name[:2]) / 100, f'column = "swc_{name}"')
        for name in ("20cm_a", "20cm_b", "60cm", "70cm")
    ]
    entries = "".join(f"{{ {channel} }},\n" for channel in channels)
    record = Record(
        folder,
        '[site]\nname = "solling"\ntimezone = "Europe/Berlin"\n[seasons]\nsummer = "05-01"\nwinter = "11-01"\n'
        f'[[sources]]\nname = "soil"\ndriver = "table"\nchannels = [\n{entries}]\n{more}',
    )
    record.take(data / "solling/slb1_swc_mpot.csv", "soil")
    return record
