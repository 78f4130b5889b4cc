import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vadose.tables.numbers import Decimals, parse_number, parse_numbers


@pytest.mark.parametrize(
    ("cell", "number"),
    {
        " 12.5 ": 12.5, "12,5": 12.5, "−3": -3, "–3,5": -3.5, "1e-3": 0.001, "1,5E+2": 150, ".5": 0.5,
        "1,234.5": 1234.5, "1.234,5": 1234.5, "1\u202f234,5": 1234.5, "1'234.5": 1234.5, "1,000,000": 1e6,
        "1.000.000": 1e6, "1,00,000": 1e5, "0,312": 0.312, "35 %": 35, "１２": 12, "1234,567": 1234.567,
    }.items(),
)  # fmt: skip
def test_spellings_that_need_no_context(cell, number):
    assert parse_number(cell, None) == number


@pytest.mark.parametrize(
    "cell", ["inf", "1e999", "1_0", "1.2.3", "12 34", "10³", "<5", "#DIV/0!", "0x10", "5-"]
)
def test_what_is_no_number(cell):
    values, faults = parse_numbers(["1", cell], Decimals(frozenset("."), ","))
    assert math.isnan(values[1])
    assert faults == {1: f"{cell!r} is not a number"}


@pytest.mark.parametrize(
    ("cells", "decimals", "numbers"),
    [
        (["1,500", "2.5"], Decimals(separator=","), [1500, 2.5]),
        (["1,500", "2,5"], Decimals(separator=","), [1.5, 2.5]),
        (["1,500"], Decimals(frozenset("."), ","), [1500]),
        (["1.500"], Decimals(frozenset(","), ";"), [1500]),
        (["1.500", "0.25"], Decimals(frozenset(",."), ";"), [1.5, 0.25]),
        (["1,500"], Decimals(separator=";"), [1.5]),
        (["1.500", "200"], Decimals(separator=","), [1.5, 200]),
        (["1,500"], Decimals(separator=",", stated=","), [1.5]),
    ],
)
def test_other_numbers_tell_thousands_from_decimals(cells, decimals, numbers):
    values, faults = parse_numbers(cells, decimals)
    assert (values.tolist(), faults) == (numbers, {})


@pytest.mark.parametrize(("cell", "separator"), [("1,500", ","), ("1,500", "\t"), ("1.500", ";")])
def test_where_nothing_tells_nothing_is_guessed(cell, separator):
    assert "thousands or decimals" in parse_numbers([cell, "200"], Decimals(separator=separator))[1][0]


def test_a_cell_may_repeat_only_its_own_unit():
    values, faults = parse_numbers(["23 kPa", "24kpa", "25 hPa"], Decimals(), "kPa")
    assert (values[:2].tolist(), list(faults)) == ([23, 24], [2])


@given(st.lists(st.text("0123456789.,-+e nNaif_", max_size=7), max_size=8), st.sampled_from(".,"))
def test_the_fast_path_agrees_with_the_exact_one(cells, mark):
    values, faults = parse_numbers(cells, Decimals(stated=mark))
    for index, cell in enumerate(cells):
        if index in faults:
            with pytest.raises(ValueError, match="not a number"):
                parse_number(cell, mark)
        else:
            np.testing.assert_equal(values[index], parse_number(cell, mark))
