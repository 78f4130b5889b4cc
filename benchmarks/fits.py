"""The UNSODA batch of retention fits, beside unsatfit: processor time on one core, and accuracy."""

import csv
import io
import os
import subprocess
import sys
import time
import warnings
from collections import defaultdict

import numpy as np

from benchmarks.common import SHARED, Row

POINTS = SHARED / "unsoda" / "lab_drying.csv"
# With unsatfit's name for each.
PEER_MODELS = {"fx": "fx", "vg": "vg", "bc": "bc", "kosugi": "ln", "durner": "vg2"}


def _best_known():
    with open(POINTS.with_name("best_known_rmse.csv")) as file:
        return {(row["soil"], row["model"]): float(row["rmse"]) for row in csv.DictReader(file)}


def _fit_with_unsatfit():
    """Prints the same columns as `vadose swcc fit`, and the time spent in the fits alone."""
    import unsatfit

    soils = defaultdict(list)
    with open(POINTS) as file:
        for row in csv.DictReader(file):
            soils[row["soil"]].append((float(row["head_cm"]), float(row["theta"])))
    warnings.simplefilter("ignore")
    print("soil,model,rmse,seconds")
    for soil, model in _best_known():
        name, fit = PEER_MODELS[model], unsatfit.Fit()
        fit.swrc = head, theta = tuple(np.array(soils[soil]).T)
        start = time.process_time()
        try:
            values = getattr(fit, f"get_wrf_{name}")()
            fit.set_model(name, const=[])
            rmse = np.sqrt(np.mean((fit.f_ht(values, head) - theta) ** 2))
        except (ValueError, ArithmeticError, IndexError, TypeError):
            rmse = ""
        print(soil, model, rmse, time.process_time() - start, sep=",")


def _child(*arguments):
    """The rows that a child process prints, and the processor seconds that it took."""
    before, start = sum(os.times()[2:4]), time.perf_counter()
    one_core = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-m", *arguments], capture_output=True, text=True, check=True, env=one_core
    )
    seconds = (
        sum(os.times()[2:4]) - before or time.perf_counter() - start
    )  # Windows keeps no time for children
    return list(csv.DictReader(io.StringIO(done.stdout))), seconds


def _misses(rows, best):
    found = {(row["soil"], row["model"]): float(row["rmse"] or "inf") for row in rows}
    return sum(not found[key] <= rmse * 1.01 + 1e-5 for key, rmse in best.items())


def run() -> list[Row]:
    best = _best_known()
    options = "--by", "soil", "--model", ",".join(PEER_MODELS), "--format", "csv"
    ours, our_s = _child("vadose", "swcc", "fit", str(POINTS), *options)
    theirs, _ = _child("benchmarks.fits", "--peer")
    their_s = sum(float(row["seconds"]) for row in theirs)
    # unsatfit's Fredlund-Xing has θr and no correction factor, so its RMSE is of another equation.
    shared = {key: rmse for key, rmse in best.items() if key[1] != "fx"}
    missed = _misses(ours, best)
    return [
        Row(
            f"{len(best):,} UNSODA retention fits (ours: the whole command, with intervals)",
            f"{our_s:.1f} s",
            f"unsatfit {their_s:.0f} s",
            "at most a fifth of unsatfit's time",
            our_s <= their_s / 5,
        ),
        Row(
            "UNSODA fits over 1 % above the best known RMSE",
            f"{missed} of {len(best):,}",
            f"unsatfit {_misses(theirs, shared)} of {len(shared):,} (without fx)",
            "at most 1 %",
            missed <= len(best) / 100,
        ),
    ]


if __name__ == "__main__":
    if sys.argv[1:] == ["--peer"]:
        _fit_with_unsatfit()
    else:
        print(*run(), sep="\n")
