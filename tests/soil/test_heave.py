import pytest

from vadose.errors import InputError
from vadose.soil.heave import heave_mm, void_curve


def test_a_layer_moves_by_its_vertical_share_of_the_volume_change():
    assert heave_mm(2, 1.0, [1.1, 1.0, 0.8], 0.5) == pytest.approx([50, 0, -100])


def test_the_curve_is_straight_in_log_suction_and_level_beyond_its_points():
    curve = void_curve([1000, 10, 10], [0.8, 1.1, 1.3])
    assert curve.at([-5, 0, 10, 100, 1000, 1e5]) == pytest.approx([1.2, 1.2, 1.2, 1.0, 0.8, 0.8])


def test_zero_suction_stands_at_a_tenth_of_a_kilopascal():
    assert void_curve([0, 10], [1.2, 1.0]).at([0, 1]) == pytest.approx([1.2, 1.1])


@pytest.mark.parametrize(
    ("suction_kpa", "void_ratio", "cause"),
    [
        ([10, 10], [1, 1.1], "two or more suctions"),
        ([10, 100], [1, 1.1], "rises to 1.1 at 100 kPa"),
        ([-10, 100], [1, 0.9], "0 kPa or more"),
        ([1.2, 1.0], [10, 100], "and then a void ratio"),
    ],
)
def test_impossible_curves(suction_kpa, void_ratio, cause):
    with pytest.raises(InputError, match=cause):
        void_curve(suction_kpa, void_ratio)
