import math

import numpy as np
import pytest

from tests.support.curves import SUCTIONS, TRUTH, water
from vadose.soil.retention.tangents import landmarks


def marks(model, suctions=SUCTIONS, **changes):
    return landmarks(lambda psi: water(model, psi, TRUTH[model] | changes), np.array(suctions))


def test_kosugi_has_a_closed_form():
    found, reach = marks("kosugi"), math.exp(1.5 * math.sqrt(math.pi / 2))
    assert (found.air_entry_kpa, found.residual_kpa) == pytest.approx((40 / reach, 40 * reach), rel=1e-3)
    assert found.warnings == ()


def test_gardner_has_a_closed_form():
    assert marks("gardner").air_entry_kpa == pytest.approx(math.exp(-2 / 1.1) / 0.03, rel=1e-3)


def test_brooks_corey_enters_at_its_parameter():
    assert marks("bc").air_entry_kpa == pytest.approx(6, rel=1e-3)


def test_two_falls_enter_at_the_first_and_end_at_the_last():
    found = marks("durner", n1=1.6, n2=4)
    assert 0.5 < found.air_entry_kpa < 2
    assert 200 < found.residual_kpa < 1000
    assert "falls in steps" in found.warnings[0]


def test_a_small_late_step_is_not_the_air_entry():
    assert marks("fx", a_kpa=500, n=20, m=0.05, psi_r_kpa=5).air_entry_kpa < 10


def test_values_outside_the_measured_range_are_withheld():
    found = marks("kosugi", [10, 50, 200])
    assert (found.air_entry_kpa, found.residual_kpa) == (None, None)
    assert found.warnings == (
        "the air-entry value is outside the measured range (10 to 200 kPa): extrapolation gives about 6.1 kPa",
        "the residual suction is outside the measured range (10 to 200 kPa): extrapolation gives about 260 kPa",
    )


def test_the_top_of_a_curve_gives_no_air_entry():
    found = marks("kosugi", [0.1, 1, 8])
    assert found.air_entry_kpa is None
    assert "never leave the top of the curve" in found.warnings[0]
