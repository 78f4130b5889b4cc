import csv
import io
import tomllib

import numpy as np
import pytest

from tests.support.curves import (
    GS,
    SUCTIONS,
    caliper_sheet,
    field_sheet,
    plate_sheet,
    void_ratio,
    water,
    write,
)
from vadose.api import fit_swcc_file


@pytest.fixture
def batch(tmp_path):
    theta = np.r_[water("vg", SUCTIONS) + 0.002 * np.sin(np.arange(25.0) ** 2), 0.4, 0.3]
    return write(
        tmp_path / "batch.csv",
        "soil,suction_kpa,theta",
        ["loam"] * 25 + ["short"] * 2,
        np.r_[SUCTIONS, 1, 10],
        theta,
    )


def test_batch_is_ranked_and_a_short_group_stops_nothing(vadose, batch):
    done = vadose("swcc", "fit", batch, "--by", "soil", "--model", "bc,vg", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert done.stdout.startswith("soil,model,rmse,theta_s,")
    assert [(row["soil"], row["model"], row["rank"]) for row in rows[:2]] == [
        ("loam", "vg", "1"),
        ("loam", "bc", "2"),
    ]
    assert float(rows[0]["n"]) == pytest.approx(1.6, rel=0.02)
    assert [(row["rmse"], "too few points" in row["warnings"]) for row in rows[2:]] == [("", True)] * 2


def test_python_gives_the_same_rows(vadose, batch):
    rows = vadose.rows("swcc", "fit", batch, "--by", "soil", "--fix", "theta_r=0.08")
    same = fit_swcc_file(batch, by="soil", fixed={"theta_r": 0.08})
    assert [{k: v or None for k, v in row.items()} for row in rows] == [
        {k: v or None for k, v in row.items()} for row in same
    ]


def test_screen_table_and_figure(vadose, batch, tmp_path):
    assert "theta_r=0.08" in vadose("swcc", "fit", batch, "--by", "soil").stdout
    vadose("swcc", "fit", batch, "--by", "soil", "-o", "fit.svg")
    assert "Air entry 4." in (tmp_path / "fit.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("wrong", [("--model", "spline"), ("--fix", "n"), ("--fix", "zeta=1")])
def test_wrong_use(vadose, batch, wrong):
    assert "Invalid value" in vadose("swcc", "fit", batch, *wrong, code=2).stderr


def test_points_are_converted(vadose, tmp_path):
    rows = vadose.rows(
        "swcc", "points", plate_sheet(tmp_path / "p.csv"), "--to", "volumetric", "--dry-density", 1.2
    )
    assert (rows[0]["suction_kpa"], rows[0]["theta_pct"], rows[0]["replicates"]) == (0, pytest.approx(54), 2)


def test_a_shrinking_soil(vadose, tmp_path):
    plate, caliper = plate_sheet(tmp_path / "p.csv"), caliper_sheet(tmp_path / "c.csv")
    (row,) = vadose.rows("swcc", "shrinkage", caliper, "--gs", GS)
    assert row["shrinkage_limit_pct"] == pytest.approx(50 / GS, rel=1e-4)

    vadose("swcc", "combine", plate, caliper, "--gs", GS, "-o", "c.svg", "-o", "out.csv")
    (row,) = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text(encoding="utf-8-sig")))
    suction = np.geomspace(1, 1e4, 20_001)
    saturation = water("fx", suction) * GS / void_ratio(water("fx", suction))
    slope = np.gradient(saturation, np.log(suction))
    i = slope.argmin()
    assert float(row["air_entry_kpa"]) == pytest.approx(
        suction[i] * np.exp((1 - saturation[i]) / slope[i]), rel=0.01
    )
    assert "True air entry 107 kPa" in (tmp_path / "c.svg").read_text(encoding="utf-8")

    w = float(water("fx", 100))
    rows = vadose.rows(
        "swcc",
        "curve",
        plate,
        "--shrinkage",
        caliper,
        "--gs",
        GS,
        "--suction",
        "5e5",
        "--water",
        f"{100 * w},99",
    )
    assert [row["flags"] or "" for row in rows] == ["extrapolated", "", "beyond the curve"]
    assert (rows[1]["suction_kpa"], rows[1]["void_ratio"]) == pytest.approx((100, void_ratio(w)), rel=1e-3)


def test_calibrate(vadose, tmp_path):
    sheet = field_sheet(tmp_path / "field.csv")
    lines = vadose("calibrate", sheet, "--name", "jemo").stdout.partition("# For site.toml")[2]
    assert tomllib.loads(lines)["calibrations"]["jemo"]["b"] == pytest.approx(0.70829, rel=1e-4)
    (row,) = vadose.rows("calibrate", sheet, "--fix", "B=1")
    assert (row["b"], row["b_low"], row["samples"]) == (1, None, 12)
    vadose("calibrate", sheet, "--by", "depth", "-o", "k.svg")
    assert "θ^0.7083 + 0.184" in (tmp_path / "k.svg").read_text(encoding="utf-8")


def test_a_figure_alone_does_not_hide_a_calibrations_warnings(vadose, data):
    assert "not identifiable" in vadose("calibrate", data / "piracicaba/grav_fdr.csv", "-o", "k.svg").stderr
