import math

import numpy as np
import pytest

from tests.support.record import START_S, Record, by_hand, suction
from vadose.calibration.convert import watermark_kpa

JEMO = "[calibrations.jemo]\na = 0.04406\nb = 0.70829\nc = 0.184\n"
PROBE = 'name = "w", quantity = "water_content", unit = "SF", depth_m = 0.5, calibration = "jemo"'


@pytest.mark.parametrize(
    ("unit", "raw"),
    [
        ("kPa", 50),
        ("hPa", 500),
        ("mbar", 500),
        ("cbar", 50),
        ("bar", 0.5),
        ("MPa", 0.05),
        ("cm", 509.858),
        ("m", 5.09858),
        ("cm H2O", 509.858),
        ("KPA", 50),
        ("pF", 2.707449),
    ],
)
@pytest.mark.parametrize("sign", ["positive", "negative"])
def test_suction_in_every_unit_and_sign(tmp_path, unit, raw, sign):
    record = Record(tmp_path, by_hand(suction(unit=unit, more=f'sign = "{sign}"')))
    record.add("t", [raw if sign == "positive" else -raw])
    assert record.values("t") == pytest.approx([50], rel=1e-5)


def test_jemo_calibration(tmp_path):
    record = Record(tmp_path, by_hand(PROBE) + JEMO)
    record.add("w", [0.40908, 0.86677, 0.85], step_s=30 * 86400)
    assert record.values("w") == pytest.approx([10, 47.91, 46.2572], abs=5e-4)
    assert record.flagged("w") == {}


def test_scaled_frequency_outside_the_curve_is_flagged(tmp_path):
    record = Record(tmp_path, by_hand(PROBE) + JEMO)
    record.add("w", [0.184, 0.1, 1.025, 1e300])
    assert record.flags("w") == ["out_of_range;no_value"] * 2 + ["out_of_range", "out_of_range;no_value"]
    assert record.values("w")[2] == pytest.approx(64.30, abs=0.01)


def test_calibrations_by_depth_and_date_mark_extrapolation(tmp_path):
    curves = """
        [[calibrations.jemo]]
        a = 0.02
        b = 1
        bottom_m = 0.5
        [[calibrations.jemo]]
        a = 0.01
        b = 1
        top_m = 0.5
        to = 2023-11-15
        theta_range = [30, 45]
        [[calibrations.jemo]]
        a = 0.04
        b = 1
        top_m = 0.5
        from = "2023-11-17"
    """
    record = Record(tmp_path, by_hand(PROBE, PROBE.replace('"w"', '"top"').replace("0.5", "0.1")) + curves)
    record.add("w", [0.4, 0.5, 0.4, 0.4], step_s=86400)
    record.add("top", [0.4])
    assert record.values("w") == pytest.approx([40, 50, math.nan, 10], nan_ok=True)
    assert record.flags("w") == ["", "extrapolated", "no_value", ""]
    assert record.values("top") == [20]


def test_corrections_hold_only_for_their_dates(tmp_path):
    corrections = (
        'sign = "negative", corrections = [{ column_m = 1.1, to = 2023-11-14 }, '
        "{ column_m = 1.1, angle_deg = 60, zero_kpa = 0.5, from = 2023-11-16 }]"
    )
    record = Record(tmp_path, by_hand(suction(unit="hPa", more=corrections)))
    record.add("t", [-350] * 3, step_s=86400)
    assert record.values("t") == pytest.approx([24.213, 35, 29.106], abs=1e-3)


def test_barometer_may_arrive_later(tmp_path):
    absolute = suction(more='sign = "negative", corrections = [{ barometer = "air" }]')
    record = Record(tmp_path, by_hand(absolute, 'name = "air", quantity = "air_pressure", unit = "hPa"'))
    record.add("t", [46.6, 45.0], step_s=86400)
    assert record.flags("t") == ["no_value"] * 2
    record.add("air", [766], start_s=START_S + 600)
    assert record.values("t") == pytest.approx([30, math.nan], nan_ok=True)


def test_watermark_branches():
    resistance_kohm = np.array([0.2, 0.5, 0.8, 6, 10])
    expected = [math.nan, 0, 5.372, 33.36, 56.68]
    assert watermark_kpa(resistance_kohm, np.full(5, 20.0)) == pytest.approx(expected, abs=0.01, nan_ok=True)


def test_watermark_uses_the_thermometer_at_its_depth(tmp_path):
    thermometer = 'name = "c", quantity = "temperature", depth_m = 1.0'
    record = Record(tmp_path, by_hand(suction(unit="Ohm", more='sensor = "watermark"'), thermometer))
    record.add("c", [20])
    record.add("t", [6000])
    assert record.values("t") == pytest.approx([33.36], abs=0.01)


def test_teros_12_counts(tmp_path):
    record = Record(tmp_path, by_hand('name = "w", sensor = "TEROS 12", depth_m = 0.3'))
    record.add("w", [2500])
    assert record.values("w") == pytest.approx([27.415])


def test_error_codes_match_exactly(tmp_path):
    record = Record(tmp_path, by_hand('name = "t", sensor = "teros21", depth_m = 0.3'))
    record.add("t", [-9999, -9998.9, -9992, -200000])
    assert record.flags("t") == ["error_code", "", "error_code", "out_of_range"]
    assert math.isnan(record.values("t")[0])


@pytest.mark.parametrize("sensor", ["", ', sensor = "tensiometer"'])
def test_usual_error_codes_do_not_pass_for_dry_soil(tmp_path, sensor):
    record = Record(tmp_path, by_hand(suction(unit="Pa", more='sign = "negative"' + sensor)))
    record.add("t", [-9999, -9991, -7999, -99999, -7998])
    assert record.flags("t") == ["error_code"] * 4 + [""]


@pytest.mark.parametrize(("unit", "kpa"), [("kN/m²", 20), ("mb", 2)])
def test_other_spellings_of_units(tmp_path, unit, kpa):
    record = Record(tmp_path, by_hand(suction(unit=unit)))
    record.add("t", [20])
    assert record.values("t") == [kpa]
