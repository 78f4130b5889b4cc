import numpy as np
import pytest

from tests.support.analysis import level, solling
from vadose.analysis.daily import load_levels
from vadose.analysis.seasonal import diffusion_table, seasonal_changes


def waves(days=730, **options):
    angle = 2 * np.pi * np.arange(days) / 365.2425
    return [
        level(40 * 10 ** (0.5 * np.exp(-z) * np.cos(angle - z)), z, **options) for z in (0.5, 1, 1.5, 2, 3)
    ]


def test_the_envelope_and_the_fit_find_the_same_depth():
    (change,) = seasonal_changes(waves())
    top = change.envelope[0]
    assert (top.min_kpa, top.max_kpa) == pytest.approx(
        40 * 10 ** (0.5 * np.exp(-0.5) * np.array([-1, 1])), rel=1e-3
    )
    assert change.measured == pytest.approx({"equilibrium_kpa": 40, "active_depth_m": np.log(5)}, rel=0.02)
    assert change.fit.active_depth_m.value == pytest.approx(np.log(5), rel=1e-3)


def test_five_months_give_an_envelope_and_no_more():
    changes = seasonal_changes(waves(150))
    table = diffusion_table(changes)
    assert len(changes[0].envelope) == 5 and "only 150 days" in changes[0].notes[0]
    assert not table.rows and "too short" in table.notes[0]


def test_a_cavitated_depth_is_never_taken_for_a_steady_one():
    (change,) = seasonal_changes(waves(cavitated=[800]))
    assert (
        not change.measured and "lower bound" in change.notes[1] and "cavitation" in change.fit.warnings[-1]
    )


def test_solling_changes_too_deep_for_its_sensors(tmp_path, data):
    with solling(tmp_path, data).open() as store:
        (change,) = seasonal_changes(load_levels(store))
    assert [row.dry_kpa for row in change.envelope] == pytest.approx([22.5, 42.8, 41.4, 33.5, 7.2], abs=0.3)
    assert not change.measured and "too shallow" in change.declined
