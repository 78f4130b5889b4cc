import numpy as np
import pytest

from tests.support.record import START_S, Record, by_hand, suction
from vadose.ingest import upkeep
from vadose.ingest.match import CONFLICT, CROWDED, KNOWN, NEW, Repeats
from vadose.ingest.retime import retime
from vadose.ingest.write import write_readings
from vadose.site.flags import Flag
from vadose.site.readings import Reading
from vadose.store.database import Store
from vadose.store.summaries import load_summaries

DAY = START_S // 86400


@pytest.fixture
def record(tmp_path):
    return Record(tmp_path, by_hand(suction()))


def days(record, **options):
    with record.open() as store:
        return load_summaries(store, [1], **options)[["day", "count", "sum", "min", "max"]].tolist()


def test_an_overlap_adds_nothing_twice(record):
    record.add("t", [10, 11.123456789, 12])
    assert record.add("t", [11.12346, 12, 13], start_s=START_S + 3600).verdict.tolist() == [KNOWN, KNOWN, NEW]
    assert record.values("t") == [10, 11.123456789, 12, 13]


def test_a_conflict_is_kept_once_and_changes_no_statistic(record):
    record.add("t", [10])
    assert record.add("t", [20]).verdict.tolist() == [CONFLICT]
    assert record.add("t", [20]).verdict.tolist() == [KNOWN]
    assert record.flags("t") == ["", "conflict"]
    assert days(record) == days(record, flagged_too=True) == [(DAY, 1, 10, 10, 10)]


def test_a_repeated_time_keeps_each_value(record):
    record.add("t", [10], step_s=0)
    assert record.add("t", [10, 10.5, 10.5, 11], step_s=0).verdict.tolist() == [KNOWN, NEW, KNOWN, NEW]
    assert record.values("t") == [10, 10.5, 11]


def test_a_second_holds_a_thousand_readings(record):
    verdict = record.add("t", 10 + np.arange(1002) / 100, step_s=0).verdict
    assert verdict.tolist() == [NEW] * 1000 + [CROWDED] * 2


@pytest.mark.parametrize("order", [1, -1])
def test_swipes_are_known_again_without_their_seconds(record, order):
    for times_s in [[START_S + 5, START_S + 20, START_S + 50], [START_S] * 3][::order]:
        record.add("t", [30, 30, 31], times_s=times_s, repeats=Repeats.SWIPE)
    assert record.values("t") == [30, 30, 31]


def test_summaries_follow_the_sites_days(record):
    record.add("t", [10, 12, -9999, 14], step_s=7 * 3600)
    assert days(record) == [(DAY, 3, 36, 10, 14)]
    record.configure(by_hand(suction()).replace("UTC", "+03:00"))
    assert days(record) == [(DAY, 2, 22, 10, 12), (DAY + 1, 1, 14, 14, 14)]
    assert days(record, blocks=True) == [(DAY - DAY % 8, 3, 36, 10, 14)]


def test_a_recalculation_cut_short_goes_on_later(record, monkeypatch):
    monkeypatch.setattr(upkeep, "STEP_READINGS", 50)
    raw = 20 + np.arange(400) / 100
    record.add("t", raw)
    record.configure(by_hand(suction(unit="hPa")))
    with Store(record.site.store_path) as store:
        upkeep.apply_settings(store, record.site)
        next(upkeep.settle_steps(store))
        assert 0 < store.db.execute("SELECT count(*) FROM reading WHERE value > 10").fetchone()[0] < 400
    assert record.values("t") == pytest.approx(raw / 10)
    assert record.rows("t")["raw"].tolist() == raw.tolist()


def test_readings_outlive_their_settings(record):
    record.add("t", [10])
    record.configure(by_hand(suction("other")))
    assert record.values("t") == [10]


def test_retiming_moves_only_readings_of_an_unset_clock(record):
    record.add("t", [10])
    with record.open() as store:
        ((_, time_ms),) = write_readings(store, [Reading("t", 11, flags=Flag.CLOCK)], 5)
        retime(store, "t", [(time_ms, START_S), (START_S * 1000, 7)])
    assert record.rows("t")[["time", "flags"]].tolist() == [(START_S * 1000, 0), (START_S * 1000 + 1, 0)]
    assert days(record) == [(DAY, 2, 21, 10, 11)]


def test_equal_readings_dated_on_arrival_all_count(record):
    with record.open() as store:
        assert len(write_readings(store, [Reading("t", 11)] * 2, START_S)) == 2
        assert len(write_readings(store, [Reading("t", 11)], START_S)) == 1
        assert write_readings(store, [Reading("t", 11, START_S)], 0) == []
    assert record.values("t") == [11] * 3
