"""Synthetic sites and files for the benchmarks, kept between runs in the system's temporary folder."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from tests.support.dashboard import retention_pct, write_lab_curve
from tests.support.ground import STRENGTH, VOIDS, soil
from vadose.drivers import load_site
from vadose.ingest.match import Repeats
from vadose.ingest.upkeep import open_record
from vadose.ingest.write import Arrival, write

CACHE = Path(tempfile.gettempdir()) / "vadose-benchmarks"
STEP_S = 900
END_S = 1_767_225_600  # 2026-01-01
ROWS_A_YEAR = 365 * 96


def names(channels):
    return [f"s{number:02}" for number in range(channels)]


def settings(channels, extra=""):
    """Tensiometers at eight depths in each station, logged in hPa with suction negative."""
    entries = "".join(
        f'  {{ name = "{name}", column = "{name}", quantity = "suction", unit = "hPa", sign = "negative", '
        f'sensor = "tensiometer", station = "pit{n // 8}", depth_m = {0.2 * (n % 8 + 1):.1f} }},\n'
        for n, name in enumerate(names(channels))
    )
    return (
        '[site]\nname = "synthetic"\ntimezone = "Africa/Addis_Ababa"\nsimulated = true\n'
        '[seasons]\nbelg = "02-01"\nkiremt = "06-01"\nbega = "10-01"\n'
        f'[[sources]]\nname = "logger"\ndriver = "table"\nchannels = [\n{entries}]\n{extra}'
    )


def stretches(rows, channels, size=20_000):
    """Times, and raw values with a column for each channel: a yearly wave with noise."""
    draw = np.random.default_rng(0)
    for start in range(0, rows, size):
        times_s = END_S - (rows - np.arange(start, min(start + size, rows))) * STEP_S
        level = np.arange(channels) % 8
        wave = np.sin(2 * np.pi * times_s[:, None] / (365.25 * 86400) - level / 4) * np.exp(-level / 8)
        yield times_s, -(400 + 300 * wave + draw.normal(0, 2, wave.shape)).round(2)


def logger_csv(rows, channels):
    path = CACHE / f"logger-{rows}x{channels}.csv"
    if not path.exists():
        CACHE.mkdir(exist_ok=True)
        draft = path.with_suffix(".part")
        with open(draft, "w") as file:
            file.write(",".join(["time", *names(channels)]) + "\n")
            for times_s, raw in stretches(rows, channels):
                local = np.datetime_as_string((times_s + 3 * 3600).astype("datetime64[s]"))
                for when, values in zip(local.tolist(), raw.tolist(), strict=True):
                    file.write(f"{when.replace('T', ' ')},{','.join(map(str, values))}\n")
        draft.rename(path)
    return path


def empty_site(folder, channels, extra=""):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "site.toml").write_text(settings(channels, extra))
    return folder


def fill(folder, rows, channels):
    with open_record(load_site(folder)) as store:
        for times_s, raw in stretches(rows, channels, 5000):
            columns = zip(names(channels), raw.T, strict=True)
            write(store, [Arrival(name, times_s, column, Repeats.CONFLICT) for name, column in columns])
    return folder


def big_site(years):
    """32 channels every 15 minutes. Benchmarks only read it."""
    folder = CACHE / f"site-{years}y"
    if not folder.exists():
        fill(empty_site(folder.with_suffix(".part"), 32), years * ROWS_A_YEAR, 32).rename(folder)
    return folder


def clay_site(years):
    """The big site with a soil and a daily water content profile, so that every page has something to show."""
    folder = CACHE / f"clay-{years}y"
    if folder.exists():
        return folder
    draft = shutil.copytree(big_site(years), folder.with_suffix(".part"), dirs_exist_ok=True)
    depths_m = [0.1, *(0.2 * n for n in range(1, 9))]
    entries = "".join(
        f'  {{ name = "w{n}", quantity = "water_content", station = "pit0", depth_m = {depth_m:.1f} }},\n'
        for n, depth_m in enumerate(depths_m)
    )
    tube = f'[[sources]]\nname = "tube"\ndriver = "manual"\nchannels = [\n{entries}]\n'
    (draft / "site.toml").write_text(settings(32, tube + soil(f'{STRENGTH}{VOIDS}swcc = "swcc.csv"')))
    write_lab_curve(draft)
    with open_record(load_site(draft)) as store:
        for times_s, raw in stretches(years * ROWS_A_YEAR, 8, 96 * 200):
            kpa = raw[::96] / -10
            # The top is too dry for a tensiometer.
            water = retention_pct(np.column_stack([3 * kpa[:, 0], kpa]))
            write(
                store,
                [Arrival(f"w{n}", times_s[::96], pct, Repeats.CONFLICT) for n, pct in enumerate(water.T)],
            )
    return draft.rename(folder)
