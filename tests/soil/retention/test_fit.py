import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.curves import SUCTIONS, TRUTH, water
from vadose.errors import InputError
from vadose.soil.retention.fit import fit_curve, fit_curves, problem
from vadose.soil.retention.models import MODELS

pytestmark = pytest.mark.filterwarnings("error")
every_model = pytest.mark.parametrize("model", MODELS)


def noisy(model, suctions=SUCTIONS, seed=0, sd=0.005):
    return np.abs(water(model, suctions) + np.random.default_rng(seed).normal(0, sd, len(suctions)))


@every_model
def test_recovers_known_parameters(model):
    assert fit_curve(SUCTIONS, water(model, SUCTIONS), model).parameters == pytest.approx(
        TRUTH[model], rel=1e-5
    )


@every_model
def test_gradient_matches_differences(model):
    spec = MODELS[model]
    position, count = spec.position(TRUTH[model]), len(spec.levels)

    def at(moved):
        shapes = [shape.decode(value) for shape, value in zip(spec.shapes, moved[count:], strict=True)]
        return water(model, SUCTIONS, dict(zip(spec.parameters, [*moved[:count], *shapes], strict=True)))

    differences = [
        (at(position + step) - at(position - step)) / 2e-6 for step in 1e-6 * np.eye(len(position))
    ]
    assert spec.gradient(SUCTIONS, position) == pytest.approx(np.array(differences), abs=1e-7)


@every_model
def test_each_parameter_can_be_fixed(model):
    points = noisy(model)
    free = fit_curve(SUCTIONS, points, model)
    for name, value in TRUTH[model].items():
        held = fit_curve(SUCTIONS, points, model, fixed={name: value})
        assert held.parameters[name] == value
        assert held.estimates[name].error is None
        assert free.rmse * (1 - 1e-6) <= held.rmse <= np.sqrt(np.mean((points - water(model, SUCTIONS)) ** 2))


@every_model
def test_all_parameters_can_be_fixed(model):
    points = noisy(model)
    curve = fit_curve(SUCTIONS, points, model, fixed=TRUTH[model])
    assert curve.rmse == pytest.approx(np.sqrt(np.mean((points - water(model, SUCTIONS)) ** 2)))
    assert np.ptp(curve.band([10]), axis=0) == 0
    assert curve.fit_warnings == ()


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"n": 0.5}, "between 1.001 and 20"),
        ({"beta": 1}, "no parameter 'beta'"),
        ({"theta_s": 45}, "unit of the data"),
        ({"theta_s": 0.3, "theta_r": 0.4}, "above theta_s"),
    ],
)
def test_impossible_fixed_values_are_refused(fixed, message):
    with pytest.raises(InputError, match=message):
        fit_curve(SUCTIONS, noisy("vg"), "vg", fixed=fixed)


@every_model
def test_result_is_independent_of_batch_and_order(model):
    batch = [problem(SUCTIONS[: 9 + 4 * i], noisy("fx", seed=i)[: 9 + 4 * i]) for i in range(4)]
    for points, among in zip(batch, fit_curves(batch, model), strict=True):
        alone = fit_curve(points.suction_kpa[::-1], points.water[::-1], model)
        assert (alone.estimates, alone.rmse, alone.warnings) == (among.estimates, among.rmse, among.warnings)


def test_percent_gives_the_same_curve():
    fraction, percent = (fit_curve(SUCTIONS, whole * noisy("vg"), "vg", full=whole) for whole in (1, 100))
    assert percent.rmse == pytest.approx(100 * fraction.rmse)
    assert percent.parameters["n"] == pytest.approx(fraction.parameters["n"])


def test_theta_s_is_capped_at_one_unless_gravimetric():
    suctions = np.geomspace(10, 1e4, 8)
    points = 0.9 * (suctions / 10) ** -0.2
    capped = fit_curve(suctions, points, "vg")
    assert capped.parameters["theta_s"] == 1
    assert "theta_s is on its upper bound (1)" in capped.warnings
    assert fit_curve(suctions, points, "vg", full=math.inf).parameters["theta_s"] == pytest.approx(1.35)


@every_model
@pytest.mark.parametrize(
    "suctions", [np.geomspace(0.1, 1e5, 25), np.geomspace(0.5, 1500, 12)], ids=["25", "12"]
)
def test_intervals_and_band_cover_the_truth(model, suctions):
    curves = fit_curves([problem(suctions, noisy(model, suctions, seed)) for seed in range(300)], model)
    for name, value in TRUTH[model].items():
        assert (
            0.90
            <= np.mean([c.estimates[name].low <= value <= c.estimates[name].high for c in curves])
            <= 0.99
        )
    low, high = np.array([curve.band(suctions) for curve in curves]).swapaxes(0, 1)
    assert 0.90 <= np.mean((low <= water(model, suctions)) & (water(model, suctions) <= high)) <= 0.99


def test_standard_errors_match_scipy():
    from scipy.optimize import curve_fit

    def vg(psi, *values):
        return water("vg", psi, dict(zip(TRUTH["vg"], values, strict=True)))

    _, covariance = curve_fit(vg, SUCTIONS, noisy("vg"), list(TRUTH["vg"].values()))
    errors = [each.error for each in fit_curve(SUCTIONS, noisy("vg"), "vg").estimates.values()]
    assert errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_aicc():
    curve = fit_curve(SUCTIONS, noisy("vg"), "vg")
    assert curve.aicc == pytest.approx(25 * math.log(curve.rmse**2) + 8 + 40 / 20)


@every_model
def test_inverse(model):
    curve = fit_curve(SUCTIONS, water(model, SUCTIONS), model)
    assert curve.suction_at(curve.water_at([8, 100, 5000])) == pytest.approx([8, 100, 5000])
    assert curve.suction_at(curve.parameters["theta_s"]) == 0
    assert np.isnan(curve.suction_at([0.9, -0.01, np.nan])).all()


@every_model
def test_thousands_of_points(model):
    suctions = np.r_[0, np.geomspace(0.1, 80, 3000), 1500, 1e4, 1e5]
    points = noisy(model, suctions)
    assert fit_curve(suctions, points, model).rmse <= np.sqrt(np.mean((points - water(model, suctions)) ** 2))


@pytest.mark.parametrize("model", [name for name in MODELS if name != "durner"])
@pytest.mark.parametrize("points", [[0.4] * 5 + [0.3], [0.4] * 6, [0.1, 0.15, 0.2, 0.25, 0.3, 0.4]])
def test_flat_and_rising_curves_fit_with_a_warning(model, points):
    curve = fit_curve([0, 1, 10, 33, 100, 1500], points, model)
    assert curve.rmse <= 1.05 * np.std(points) + 1e-3
    assert curve.warnings
    assert (curve.air_entry_kpa, curve.residual_kpa) == (None, None)


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.sampled_from([0.0, 33.0, 1e6, 1e7]) | st.floats(0, 1e5), st.floats(0, 1)), max_size=14
    )
)
def test_any_points_give_a_bounded_curve_or_a_reason(pairs):
    points = problem(*np.reshape(pairs, (-1, 2)).T)
    for model in MODELS:
        (curve,) = fit_curves([points], model)
        if isinstance(curve, str):
            assert "too few points" in curve or "zero" in curve
            continue
        assert 0 <= curve.parameters.get("theta_r", 0) <= curve.parameters["theta_s"] <= points.ceiling
        assert curve.rmse <= np.sqrt(np.mean(points.water**2)) + 1e-12
        assert not any("nan" in warning for warning in curve.warnings)


def test_too_few_points():
    with pytest.raises(InputError, match="durner needs 8, and there are 7"):
        fit_curve(SUCTIONS[:7], noisy("vg")[:7], "durner")
    exact = fit_curve([1, 10, 100, 1000], water("vg", [1, 10, 100, 1000]), "vg")
    assert "too few points" in exact.warnings[0]
    assert (exact.aicc, exact.estimates["n"].error) == (None, None)
