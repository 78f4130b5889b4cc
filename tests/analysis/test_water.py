import numpy as np
import pytest
from scipy.signal import lfilter

from tests.support.analysis import level
from vadose.analysis.water import delay_table, flow_table, storage_table


def test_flow_follows_total_head_not_suction():
    upper, lower = level([20, 29.80665, 60], 1.0), level([20, 20, 20, 99], 2.0)
    rows = flow_table([upper, lower], {}, "day").rows
    assert [row.direction for row in rows] == ["down", "none", "up"]
    assert (rows[0].gradient, rows[0].upper_head_m) == pytest.approx((1, -3.03943), abs=1e-5)
    (year,) = flow_table([upper, lower], {}).rows
    assert (year.days, year.downward_days, year.upward_days) == (3, 1, 1)


def test_a_probes_storage_is_the_sum_of_its_readings():
    levels = [level([30 + n, 35 + n], n / 10, "water_content") for n in (1, 2, 3)]
    (row,) = storage_table(levels, {}).rows
    assert row[3:] == pytest.approx((0.05, 0.35, 2, 103.5, 96, 111, 15))


def test_a_day_that_lacks_a_depth_is_not_a_dry_day():
    levels = [level([30] * 10, 0.2, "water_content"), level([40] * 8, 0.6, "water_content")]
    found = storage_table([*levels, level([5], 0.9, "water_content")], {})
    assert (found.rows[0].days, found.rows[0].min_mm) == pytest.approx((8, 175))
    assert "leaves out 0.9 m" in found.notes[0]


def rainfall(seed):
    """With a strong rainy season."""
    draw, season = np.random.default_rng(seed), 1 + np.sin(2 * np.pi * np.arange(730) / 365)
    return draw.exponential(8, 730) * (draw.random(730) < 0.3 * season)


@pytest.mark.parametrize("lag", [0, 3, 21])
def test_the_delay_is_recovered(lag):
    rain = rainfall(0)
    wetness = np.roll(lfilter([0.1], [1, -0.95], rain), lag)
    levels = [
        level(70 - 3 * wetness),
        level(30 + wetness, quantity="water_content"),
        level(rain, 0, "rain", station="mast"),
    ]
    assert [row.delay_days for row in delay_table(levels).rows] == [lag, lag]


def test_sharing_the_seasons_is_no_response():
    soil = level(30 + lfilter([0.1], [1, -0.95], rainfall(1)), quantity="water_content")
    assert delay_table([soil, level(rainfall(0), 0, "rain")]).rows[0].delay_days is None
    assert "needs a rain channel" in delay_table([soil]).notes[0]
