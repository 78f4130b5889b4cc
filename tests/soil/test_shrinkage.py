import numpy as np
import pytest

from tests.support.curves import GS, void_ratio
from vadose.errors import InputError
from vadose.soil.shrinkage import fit_shrinkage

W = np.linspace(0, 0.5, 14)


@pytest.mark.parametrize("known", [(), (GS,), (GS, 100)])
def test_recovers_known_parameters(known):
    curve = fit_shrinkage(W, void_ratio(W), *known)
    assert (curve.a_sh, curve.c_sh, curve.shrinkage_limit_pct) == pytest.approx((0.5, 6, 50 / GS), rel=1e-4)
    assert curve.warnings == ()


def test_fits_the_saturation_of_an_undisturbed_soil():
    assert fit_shrinkage(W, void_ratio(W / 0.92), GS).saturation_pct == pytest.approx(92)


def test_standard_errors_match_the_scatter_of_repeats():
    rng = np.random.default_rng(0)
    curves = [fit_shrinkage(W, void_ratio(W / 0.92) + rng.normal(0, 0.005, len(W)), GS) for _ in range(60)]
    for name in ("a_sh", "b_sh", "c_sh"):
        scatter = np.std([getattr(curve, name) for curve in curves])
        assert np.mean([curve.errors[name] for curve in curves]) == pytest.approx(scatter, rel=0.25)


def test_warns_when_drying_stopped_early():
    assert "shrinkage limit is outside" in fit_shrinkage(W[7:], void_ratio(W[7:]), GS).warnings[0]


def test_warns_of_impossible_saturation():
    assert "120 % saturated" in fit_shrinkage(W, void_ratio(W) / 1.2, GS).warnings[-1]


@pytest.mark.parametrize(
    ("w", "message"), [(W[:3], "too few points"), (100 * W, "percent"), (-W, "negative")]
)
def test_refusals(w, message):
    with pytest.raises(InputError, match=message):
        fit_shrinkage(w, void_ratio(W[: len(w)]), GS)
