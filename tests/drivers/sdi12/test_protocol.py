import pytest
from hypothesis import given
from hypothesis import strategies as st

from vadose.drivers.sdi12.protocol import (
    BadReply,
    Identity,
    after_address,
    crc,
    parse_identity,
    parse_start,
    parse_values,
)

# The examples of the SDI-12 specification, version 1.3.
VECTORS = {
    "0": "AP@",
    "0+3.14": "OqZ",
    "0+3.14+2.718+1.414": "Ipz",
    "0+1.11+2.22+3.33+4.44+5.55+6.66": "I]q",
    "0+7.77+8.88+9.99": "IvW",
    "0+3.14+2.718": "IWO",
    "0+2.718": "Gbc",
    "0+1.414": "GtW",
    "1+1.23+2.34+345+4.4678": "KoO",
    "0+1.234-4.56+12354-0.00045+2.223+145.5+7.7003+4328.8+9+10+11.433+12": "Ba]",
}


@pytest.mark.parametrize(("text", "expected"), VECTORS.items())
def test_crc_of_the_specification(text, expected):
    assert crc(text) == expected


def test_crc_may_end_in_an_unprintable_character():
    assert parse_values("-12.1+5.1FS\x7f", "1", True) == [-12.1, 5.1]


def test_values_are_split_by_their_signs():
    assert parse_values("+1.234-4.56+12354-.5+9.", "0", False) == [1.234, -4.56, 12354, -0.5, 9]


@pytest.mark.parametrize("body", ["", "3.14", "+3.1.4", "+", "+1e5", "+nan", "+1 2", "+1++2", "+1\0", "+²"])
def test_garbled_values_are_refused(body):
    with pytest.raises(BadReply):
        parse_values(body, "0", False)


@given(st.integers(0, 20), st.integers(0, 255), st.booleans())
def test_no_single_damaged_or_lost_character_passes_the_crc(position, byte, lost):
    line = "0+3.14+2.718+1.414Ipz"
    damaged = line[:position] + ("" if lost else chr(byte)) + line[position + 1 :]
    if damaged != line:
        with pytest.raises(BadReply):
            parse_values(after_address(damaged, "0"), "0", True)


@pytest.mark.parametrize("line", [".1+21.0", "-31+21.0", "21+21.0", "+1+21.0", "2-35.2"])
def test_a_digit_of_a_value_is_not_taken_for_the_address(line):
    with pytest.raises(BadReply):
        after_address(line, "1")


@pytest.mark.parametrize(("body", "expected"), [("0001", (0, 1)), ("0359", (35, 9)), ("04512", (45, 12))])
def test_start_replies(body, expected):
    assert parse_start(body) == expected


def test_identification_is_cut_by_position():
    assert parse_identity("13METER   TER21 389631800001") == Identity(
        "1.3", "METER", "TER21", "389", "631800001"
    )
    assert parse_identity("13METER   TER21 389").serial_number == ""
