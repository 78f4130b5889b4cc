from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.files import unix
from vadose.tables.clock import in_zone
from vadose.tables.dates import OrderError, find_order, parse_stamps

ADDIS, BERLIN = ZoneInfo("Africa/Addis_Ababa"), ZoneInfo("Europe/Berlin")


def seconds(cells, zone=ADDIS, order=None):
    stamps = parse_stamps(cells, find_order([cells], order)[0])
    assert not stamps.faults
    return in_zone(stamps, zone).resolved().tolist()


@pytest.mark.parametrize(
    "cell",
    [
        "2023-08-19 14:05", "2023-08-19T14:05:00", "2023/8/19 14:05:00.000", "19/08/2023 14:05",
        "8/19/2023 2:05 PM", "19.08.2023 14.05", "19.8.23, 14:05", "8/19/23 02:05:00 p.m.",
        "19 Aug 2023 14:05:00", "19-AUG-23 14:05", "Aug 19, 2023 2:05pm", "19AUG2023:14:05:00",
        "Saturday, August 19th, 2023 at 2:05 PM", "19. August 2023 14:05", "19 août 2023 14h05",
        "19 de agosto de 2023 14:05", "2023-08-19T11:05:00Z", "2023-08-19 11:05 UTC",
        "2023-08-19T14:05:00+03:00", "2023-08-19 07:05:00 -0400", "2023-08-19 14:05:00+03",
        "2023-08-19T11:05:00.123456789Z", "Sat, 19 Aug 2023 11:05:00 GMT", "2023-08-19 14:05 GMT+3",
        "1692443100", "1692443100.0", "1692443100000", "1692443100000000000", "45157.5868055556",
        "45157,5868055556", "202308191405", "20230819140500", "20230819T140500", "20230819T110500Z",
        "2023-08-19_14-05-00", "2023-08-19 14:04:59.999", "2023-Aug-19 14:05", "2023年8月19日 14:05",
        "8/19/2023 2:05\u202fPM", "Sat Aug 19 14:05:00 2023", "2023.08.19 14:05", "1.692443100e+09",
        "14:05 19/08/2023",
    ],
)  # fmt: skip
def test_every_spelling_of_one_moment(cell):
    assert seconds([cell]) == [unix("2023-08-19T14:05+03:00")]


@pytest.mark.parametrize(
    "cell", ["2023-08-19", "2023-08-18 24:00", "8/19/2023 12:00 AM", "8/19/2023 12 AM", "45157", "20230819"]
)
def test_midnight(cell):
    assert seconds([cell]) == [unix("2023-08-19T00:00+03:00")]


@pytest.mark.parametrize(
    "cell",
    [
        "2023-02-30", "2023-13-01", "2023-08-19 25:00", "2023-08-19 24:01", "2023-08-19 10:61", "0023-08-19",
        "2999-01-01", "19/08/202", "12.5", "", "2023-08", "Total", "1.69E+09", "08:30", "19 Foo 2023",
        "8/19/2023 13:00 AM", "99999", "2023-08-19 14:05 XYZ",
    ],
)  # fmt: skip
def test_what_gives_no_time(cell):
    assert list(parse_stamps(["2023-08-19", cell], "dmy").faults) == [1]


@given(
    st.lists(st.datetimes(datetime(1950, 1, 1), datetime(2027, 1, 1)), min_size=1),
    st.sampled_from(["%d/%m/%Y %H:%M:%S", "%Y-%m-%d %I:%M:%S %p", "%d %B %Y %H:%M:%S", "%d-%b-%y %H:%M:%S"]),
)
def test_dates_come_back_as_they_were_written(moments, form):
    wanted = [int(moment.replace(microsecond=0, tzinfo=UTC).timestamp()) for moment in moments]
    assert seconds([moment.strftime(form) for moment in moments], UTC, "dmy") == wanted


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["01/02/2023", "13/02/2023"], "dmy"),
        (["01/02/23", "02/13/23"], "mdy"),
        (["13/08/23", "14/08/23"], "dmy"),
        (["99-08-30", "99-08-31"], "ymd"),
        (["01.02.2023", "02.02.2023"], "dmy"),
        ([f"{day}/03/2023" for day in range(1, 32)] + ["03/20/2023"], "dmy"),
    ],
)
def test_the_dates_tell_their_order(cells, order):
    assert find_order([cells[:1], cells[1:]], None)[0] == order


@pytest.mark.parametrize(
    ("cells", "stated"),
    [
        (["01/02/2023", "02/02/2023"], None),
        (["13/02/2023", "02/13/2023"], None),
        (["23/08/13", "23/08/14"], None),
        (["01/02/2023", "01/13/2023"], "dmy"),
    ],
)
def test_doubt_names_the_setting(cells, stated):
    with pytest.raises(OrderError, match="date_order"):
        find_order([cells], stated)


def test_equal_day_and_month_need_no_order():
    assert find_order([["8/8/2023 9:12"]], None) == ("dmy", False)


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(("step_min", "first"), [(10, 0), (10, 23), (30, 0), (60, 0), (45, 1)])
def test_the_repeated_hour_loses_nothing(step_min, first, newest_first):
    start = datetime(2023, 10, 28, 22, tzinfo=UTC)
    moments = [start + timedelta(minutes=step_min * n) for n in range(first, 40)][
        :: -1 if newest_first else 1
    ]
    cells = [moment.astimezone(BERLIN).strftime("%Y-%m-%d %H:%M") for moment in moments]
    assert seconds(cells, BERLIN) == [moment.timestamp() for moment in moments]


def test_a_doubled_row_in_the_repeated_hour_stays_in_its_pass():
    cells = [
        f"2023-10-29 {clock}" for clock in ("01:40", "02:00", "02:00", "02:20", "02:40", "02:00", "02:20")
    ]
    start = unix("2023-10-29T01:40+02:00")
    assert [(time - start) // 60 for time in seconds(cells, BERLIN)] == [0, 20, 20, 40, 60, 80, 100]
