from pytest import approx

from vadose.soil.strength import extended_mohr_coulomb, fit_envelope, vanapalli


def test_pore_pressure_acts_through_the_friction_angle_and_strength_stops_at_zero():
    assert extended_mohr_coulomb(50, [100, 0, -20, -500], 10, 45, 26.565051) == approx([110, 60, 40, 0])


def test_vanapalli_runs_from_the_friction_angle_when_saturated_to_nothing_at_the_residual():
    assert vanapalli(0, 100, 0, 45, [0.55, 0.5, 0.3, 0.1, 0.05], 0.5, 0.1) == approx([100, 100, 50, 0, 0])
    assert vanapalli(0, 100, 0, 45, 50, 100, kappa=2) == approx(25)


def test_an_envelope_has_no_negative_parameter():
    sand, clay = fit_envelope([100, 200], [190, 410]), fit_envelope([100, 200], [102, 98])
    assert (sand.cohesion_kpa, sand.friction_deg, sand.held) == (0, approx(30, abs=0.3), "cohesion")
    assert (clay.cohesion_kpa, clay.friction_deg, clay.held) == (approx(50), 0, "friction")
