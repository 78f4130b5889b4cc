"""Seasonal profiles of ten years, beside pandas working from the logger's CSV."""

from benchmarks import sites
from benchmarks.common import Row, in_turns, measure, vadose

YEARS, CHANNELS = 10, 32

PEER = """
import sys
import numpy as np
import pandas as pd

frame = pd.read_csv(sys.argv[1], parse_dates=["time"], index_col="time") * -0.1

def seasons(index):
    season = np.select([index.month < 2, index.month < 6, index.month < 10], ["bega", "belg", "kiremt"], "bega")
    return [index.year - (index.month < 2), season]

days = frame.resample("D")
mean, low, high = days.mean(), days.min(), days.max()
by = seasons(mean.index)
grouped = mean.groupby(by)
parts = [grouped.count(), grouped.mean(), grouped.median(), grouped.quantile(0.05), grouped.quantile(0.95)]
parts += [low.groupby(by).min(), high.groupby(by).max()]
print(pd.concat([part.stack() for part in parts], axis=1).to_csv())
"""


def run():
    site, path = sites.big_site(YEARS), sites.logger_csv(YEARS * sites.ROWS_A_YEAR, CHANNELS)
    ours, peer = in_turns(
        5, lambda: vadose("profile", "--site", site, "--format", "csv"), lambda: measure("-c", PEER, path)
    )
    faster, share = peer.seconds / ours.seconds, ours.mib / peer.mib
    return [
        Row(
            f"Seasonal profiles of {YEARS * sites.ROWS_A_YEAR * CHANNELS:,} readings",
            f"{ours} ({faster:.1f} times faster, {share:.2f} of the memory)",
            f"pandas reading the CSV and grouping: {peer}",
            "1.5 times faster in a third of the memory",
            faster >= 1.5 and share <= 1 / 3,
        )
    ]
