import numpy as np
import pytest

from tests.support.curves import TRUTH, water
from vadose.soil.retention.conductivity import relative_conductivity
from vadose.soil.retention.models import MODELS
from vadose.soil.retention.tangents import construct

AT_KPA = np.array([20.0, 100, 1000])


def predicted(model, suctions=AT_KPA):
    return relative_conductivity(MODELS[model], TRUTH[model], suctions)


@pytest.mark.parametrize("model", ["vg", "bc", "kosugi", "durner"])
def test_closed_forms_match_mualems_integral(model):
    nodes = np.geomspace(1e-7, 1e9, 40_001)
    rest = TRUTH[model].get("theta_r", 0)
    share = (water(model, nodes) - rest) / (TRUTH[model]["theta_s"] - rest)
    pores = np.cumsum((-np.diff(share) / np.sqrt(nodes[1:] * nodes[:-1]))[::-1])[::-1]
    expected = np.interp(AT_KPA, nodes[:-1], np.sqrt(share[:-1]) * (pores / pores[0]) ** 2)
    assert predicted(model) == pytest.approx(expected, rel=2e-3)


def test_campbell():
    assert predicted("campbell") == pytest.approx((4 / AT_KPA) ** (2 + 3 / 5))


@pytest.mark.parametrize("model", ["fx", "gardner"])
def test_pore_integral_matches_direct_summation(model):
    def integral(start_kpa):
        edges = np.geomspace(start_kpa, 1e6, 5001)
        middles = np.sqrt(edges[1:] * edges[:-1])
        return np.sum(
            (water(model, middles) - water(model, start_kpa)) / middles**2 * np.diff(water(model, edges))
        )

    whole = integral(construct(lambda psi: water(model, psi)).air_entry_kpa)
    assert predicted(model) == pytest.approx([integral(psi) / whole for psi in AT_KPA], rel=2e-3)


@pytest.mark.parametrize("model", MODELS)
def test_saturated_soil_has_one(model):
    assert predicted(model, np.zeros(1)) == pytest.approx(1)
