import math

import numpy as np
import pytest
from scipy.signal import lfilter

from vadose.errors import InputError
from vadose.soil.diffusion import Record, fit_diffusion

ALPHA, AMPLITUDE, EQUILIBRIUM = 2.0, 0.6, 40.0
DECAY = math.sqrt(math.pi / ALPHA)
ACTIVE_M = math.log(AMPLITUDE / 0.1) / DECAY


def records(depths=(0.3, 0.6, 1.0, 1.5, 2.0), days=730, noise=0.0, seed=0, amplitude=AMPLITUDE, lag=1.0):
    """The noise lasts about two weeks, and half of it is shared by all depths."""
    draw, day = np.random.default_rng(seed), 19000.0 + np.arange(days)

    def wander():
        return noise * lfilter([math.sqrt(1 - 0.93**2)], [1, -0.93], draw.normal(size=days)) / math.sqrt(2)

    shared = wander()
    waves = (
        amplitude * np.exp(-DECAY * z) * np.cos(2 * np.pi * day / 365.2425 - lag * DECAY * z - 1)
        for z in depths
    )
    return [
        Record(z, day, EQUILIBRIUM * 10 ** (u + shared + wander()))
        for z, u in zip(depths, waves, strict=True)
    ]


def test_an_exact_wave_is_recovered():
    fit = fit_diffusion(records(days=500))
    found = fit.diffusivity_m2_year, fit.amplitude_log10, fit.equilibrium_kpa, fit.active_depth_m
    assert [each.value for each in found] == pytest.approx(
        [ALPHA, AMPLITUDE, EQUILIBRIUM, ACTIVE_M], rel=1e-4
    )
    assert fit.r2 == pytest.approx(1) and not fit.warnings
    wet, dry = fit.envelope_kpa(ACTIVE_M)
    assert np.log10(dry / wet) == pytest.approx(0.2, rel=1e-3)


def test_intervals_hold_the_truth_under_lasting_noise():
    fits = [fit_diffusion(records(noise=0.05, seed=seed)) for seed in range(60)]
    for name, truth in (
        ("diffusivity_m2_year", ALPHA),
        ("active_depth_m", ACTIVE_M),
        ("equilibrium_kpa", EQUILIBRIUM),
    ):
        intervals = [getattr(fit, name) for fit in fits]
        assert sum(each.low <= truth <= each.high for each in intervals) >= 54
        assert np.median([each.high / each.low for each in intervals]) < 2


def test_a_trend_with_depth_does_not_bend_the_wave():
    fit = fit_diffusion([each._replace(suction_kpa=each.suction_kpa * 3**each.depth_m) for each in records()])
    assert (fit.diffusivity_m2_year.value, fit.equilibrium_kpa.value) == pytest.approx((ALPHA, 360), rel=1e-4)
    assert "mean suction changes with depth" in fit.warnings[0]


def test_a_wave_that_does_not_lag_is_not_passed_off_as_diffusion():
    assert any("lags by" in warning for warning in fit_diffusion(records(lag=0.1)).warnings)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"days": 150}, "too short"),
        ({"depths": (0.5, 1.5)}, "three depths"),
        ({"depths": (0.1, 0.2, 0.4)}, "too shallow"),
        ({"amplitude": 0, "noise": 0.05}, "no yearly wave"),
        ({"amplitude": 0}, "no yearly wave"),
    ],
)
def test_it_declines(options, reason):
    with pytest.raises(InputError, match=reason):
        fit_diffusion(records(**options))
