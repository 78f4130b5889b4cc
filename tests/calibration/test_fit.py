import numpy as np
import pytest

from vadose.calibration.fit import fit_calibration
from vadose.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
JEMO = {"a": 0.04406, "b": 0.70829, "c": 0.184}
THETA = np.linspace(5, 50, 24)
SF = JEMO["a"] * THETA ** JEMO["b"] + JEMO["c"]


def noisy(seed):
    return SF + np.random.default_rng(seed).normal(0, 0.01, len(SF))


@pytest.mark.parametrize("fixed", ["", "b", "c", "bc"])
def test_recovers_the_jemo_constants(fixed):
    fit = fit_calibration(THETA, SF, **{name: JEMO[name] for name in fixed})
    assert {"a": fit.a, "b": fit.b, "c": fit.c} == pytest.approx(JEMO, rel=1e-5)
    assert fit.theta_at(0.85) == pytest.approx(46.2572, abs=1e-4)
    assert set(fit.intervals) == set("abc") - set(fixed)
    assert (fit.theta_range, fit.warnings) == ((5, 50), ())


@pytest.mark.parametrize("fixed", [{}, {"c": 0.184}, {"b": 0.70829}], ids=["free", "c", "b"])
def test_intervals_cover_the_truth(fixed):
    fits = [fit_calibration(THETA[::2], noisy(seed)[::2], **fixed) for seed in range(200)]
    for name in set("abc") - set(fixed):
        ends = [fit.intervals.get(name, (0, 0)) for fit in fits]
        assert 0.90 <= np.mean([low <= JEMO[name] <= high for low, high in ends]) <= 0.99


def test_leave_one_out_error_matches_refits_by_scipy():
    from scipy.optimize import curve_fit

    sf, errors = noisy(1), []
    for i in range(len(sf)):
        (a, b, c), _ = curve_fit(
            lambda x, a, b, c: a * x**b + c, np.delete(THETA, i), np.delete(sf, i), [0.04, 0.7, 0.2]
        )
        errors.append(((sf[i] - c) / a) ** (1 / b) - THETA[i])
    assert fit_calibration(THETA, sf).loo_rmse_theta_pct == pytest.approx(
        np.sqrt(np.mean(np.square(errors))), rel=1e-4
    )


@pytest.mark.parametrize("rows", [slice(16, None), slice(0, None, 10)], ids=["narrow", "three"])
def test_falls_back_to_two_constants(rows):
    fit = fit_calibration(THETA[rows], noisy(0)[rows])
    assert fit.c == 0
    assert "not identifiable" in fit.warnings[0]


@pytest.mark.parametrize(
    ("theta", "sf", "message"),
    [
        (THETA, SF[::-1], "does not rise"),
        (THETA / 100, SF, "percent"),
        (THETA[:2], SF[:2], "too few"),
        (THETA, 100 * SF, "between 0"),
        (0 * THETA + 30, SF, "same water content"),
    ],
)
def test_refusals(theta, sf, message):
    with pytest.raises(InputError, match=message):
        fit_calibration(theta, sf)
