import numpy as np
import pytest
from pytest import approx

from vadose.errors import InputError
from vadose.soil.consolidation import T50, T90, log_time, permeability_m_s, root_time

BY_HAND = np.array([0, 0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440])
LOGGED = np.arange(0, 1440, 0.1)


def terzaghi_step(minutes, t90, creep=0.0, noise=0.0):
    """Synthetic readings: immediate, primary and secondary compression, and gauge noise."""
    factor, roots = T90 * minutes / t90, np.pi * (np.arange(100) + 0.5)
    degree = 1 - np.exp(-np.outer(factor, roots**2)) @ (2 / roots**2)
    errors = np.random.default_rng(1).normal(0, noise, len(minutes))
    return 0.1 * (minutes > 0) + degree + creep * np.log10(1 + factor) + errors


@pytest.mark.parametrize("t90", [1.5, 5, 20, 100, 300])
@pytest.mark.parametrize(
    ("minutes", "creep", "noise", "within"),
    [(BY_HAND, 0, 0, 0.05), (BY_HAND, 0.1, 0.003, 0.15), (LOGGED, 0.05, 0.005, 0.15)],
)
def test_both_constructions_find_the_times_of_a_known_curve(t90, minutes, creep, noise, within):
    readings = terzaghi_step(minutes, t90, creep, noise)
    assert root_time(minutes, readings).t90 == approx(t90, rel=within)
    assert log_time(minutes, readings).t50 == approx(t90 * T50 / T90, rel=within)


@pytest.mark.parametrize("construction", [root_time, log_time])
@pytest.mark.parametrize("t90", [0.2, 5000])
def test_a_step_too_fast_or_too_slow_for_its_readings_is_refused(construction, t90):
    with pytest.raises(InputError):
        construction(BY_HAND, terzaghi_step(BY_HAND, t90, 0.05))


@pytest.mark.parametrize("construction", [root_time, log_time])
@pytest.mark.parametrize(("creep", "noise"), [(0, 0.003), (0.05, 0), (0.05, 0.003), (0.3, 0.003)])
def test_creep_or_noise_after_a_very_fast_step_is_not_taken_for_it(construction, creep, noise):
    with pytest.raises(InputError):
        construction(BY_HAND, terzaghi_step(BY_HAND, 0.02, creep, noise))


def test_minichles_permeability_without_his_factor_of_100():
    k_m_s = permeability_m_s(7.82e-4 * 3155.76, 1000 * 0.97e-4 / 1.943)
    assert 1e11 * k_m_s == approx(3.83, abs=0.005)
