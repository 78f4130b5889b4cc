import pytest

from vadose.soil.classification import Soil, aashto, altmeyer, chen, plasticity_class, skempton, uscs


@pytest.mark.parametrize(
    ("ll", "pi", "symbol"),
    [
        (50, 21.9, "CH"),
        (50, 21.8, "MH"),
        (49.9, 30, "CL"),
        (25, 7, "CL-ML"),
        (25, 4, "CL-ML"),
        (22, 3.9, "ML"),
        (30, 7, "ML"),
    ],
)
def test_the_plasticity_charts_boundaries(ll, pi, symbol):
    assert plasticity_class(ll, pi) == symbol


@pytest.mark.parametrize(
    ("soil", "symbol", "name"),
    [
        (Soil(None, None, 4, 23, 73, 12.4, 2.7), "GW", "well-graded gravel with sand"),
        (Soil(33, 6, 23, 61, 16), "SM", "silty sand with gravel"),
        (Soil(32, 10, 100, 0, 0, ll_oven_dried=21), "OL", "organic clay"),
        (Soil(37, 6, 26, 74, 0, ll_oven_dried=26), "SM", "silty sand with organic fines"),
        (Soil(None, 0, 6, 16, 78, 40, 0.8), "GP-GM", "poorly graded gravel with silt and sand"),
        (Soil(22, 5, 12, 88, 0, 6, 1), "SW-SC", "well-graded sand with silty clay"),
        (Soil(22, 5, 13, 20, 67), "GC-GM", "silty, clayey gravel with sand"),
        (Soil(None, 0, 2, 49, 49, 5), "SP", "poorly graded sand with gravel"),
        (Soil(40, 20, 50, 30, 20), "CL", "sandy lean clay with gravel"),
        (Soil(60, 20, 70, 10, 20), "MH", "gravelly elastic silt"),
        (Soil(60, 40, 85, 15, 0), "CH", "fat clay with sand"),
        (Soil(None, 0, 90), "ML", "silt"),
        (Soil(30, 15, 8, 92, 0), "SW-SC or SP-SC", None),
    ],
)
def test_uscs(soil, symbol, name):
    assert (uscs(soil).symbol, uscs(soil).name) == (symbol, name)


@pytest.mark.parametrize(
    ("soil", "symbol", "index"),
    [
        (Soil(40, 25, 55), "A-6", 10),
        (Soil(90, 50, 80), "A-7-5", 46),
        (Soil(25, 1, 60), "A-4", 0),
        (Soil(50, 30, 30), "A-2-7", 3),
        (Soil(60, 31, 80), "A-7-6", 27),
        (Soil(60, 30, 80), "A-7-5", 27),
        (Soil(45, 8, 70), "A-5", 7),
        (Soil(None, 0, 95), "A-4", 0),
        (Soil(45, 8, 35.4), "A-2-5", 0),
        (Soil(20, 6, 15, passing_2mm=50, passing_425um=30), "A-1-a", 0),
        (Soil(20, 6, 15, passing_2mm=51, passing_425um=30), "A-1-b", 0),
        (Soil(None, 0, 10, passing_425um=51), "A-3", 0),
        (Soil(None, 0, 5, 20, 75), "A-1-a", 0),
        (Soil(None, 0, 20, 80, 0), "A-1-b or A-2-4", 0),
    ],
)
def test_aashto(soil, symbol, index):
    assert (aashto(soil).symbol, aashto(soil).index) == (symbol, index)


def test_swell_potential():
    assert [chen(pi) for pi in (5, 12, 35, 60)] == [
        ("low",),
        ("low", "medium"),
        ("medium", "high", "very high"),
        ("very high",),
    ]
    assert [skempton(activity) for activity in (0.74, 0.75, 1.25, 1.26)] == [
        "inactive",
        "normal",
        "normal",
        "active",
    ]
    # Edgetber, Mesgid, AMU-HSC, Shecha and Wubete in Uba (2011), whose text swaps the last two classes.
    assert [altmeyer(sl) for sl in (9, 11, 12, 13, 17)] == [
        "critical",
        *["marginal"] * 2,
        *["non-critical"] * 2,
    ]
