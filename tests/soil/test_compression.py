import math

import numpy as np
from pytest import approx

from vadose.soil.compression import Modulus, casagrande, first_loading, modulus_number
from vadose.soil.settlement import classical_strain, janbu_strain

STRESS = np.array([1.0, 10, 100, 1000, 10_000])


def test_casagrandes_construction_worked_by_hand():
    # The tangent at 10 kPa falls 0.2 a cycle, so the bisector 0.1; the virgin line passes 0.05 above the bend.
    ((pressure, tangent),) = casagrande(STRESS, np.array([2, 1.95, 1.6, 1.2, 0.8]))
    assert (tangent.stress_kpa, tangent.index, pressure) == approx((10, 0.2, 10 * 10 ** (0.05 / 0.3)))


def test_a_straight_curve_has_no_preconsolidation_pressure():
    assert casagrande(STRESS, 2 - 0.3 * np.log10(STRESS)) == []


def test_first_loading_skips_loops_and_keeps_the_soaked_reading():
    assert first_loading([0, 7, 7, 50, 100, 50, 100, 200, 210, 400]) == [2, 3, 4, 7, 9]


def test_the_modulus_number_makes_both_methods_agree():
    m = modulus_number(0.3, 1.1)
    assert m == approx(math.log(10) * 7)
    assert janbu_strain(80, 230, Modulus(m, 0)) == approx(classical_strain(80, 230, 0.3, 1.1))
