import time

import numpy as np
import pytest

from vadose.demo.site import build_demo
from vadose.drivers import load_site
from vadose.errors import InputError
from vadose.site.flags import Flag
from vadose.store import readings
from vadose.store.channels import load_channels
from vadose.store.database import Store


def rows(folder, name):
    with Store(load_site(folder).store_path) as store:
        return readings.load(store, load_channels(store).id_of(name))


def test_two_years_go_through_calibration_and_flags(tmp_path):
    ground = build_demo(tmp_path)
    assert load_site(tmp_path).settings.site.simulated
    water = rows(tmp_path, "diviner-12-110cm")
    assert water["value"] == pytest.approx(ground.water_content_pct(water["time"] / 1000, 1.4), abs=1e-3)
    deep = rows(tmp_path, "t190")
    assert np.ptp(deep["time"]) / 86400e3 > 729
    truth = ground.suction_kpa(deep["time"] / 1000, 1.9)
    good = deep["flags"] == 0
    assert np.abs(deep["value"] - truth)[good].max() < 0.1  # every false reading is flagged
    assert set(deep["flags"][~good]) <= {Flag.CAVITATION, Flag.CAVITATION | Flag.FALSE_ZERO}


def test_a_later_start_fills_the_gap_only(tmp_path, monkeypatch):
    now_s = time.time()
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: now_s - 5 * 86400)
        build_demo(tmp_path)
    build_demo(tmp_path)
    times_ms = rows(tmp_path, "t140")["time"]
    assert set(np.diff(times_ms)) == {3600_000}
    assert times_ms[-1] / 1000 > now_s - 3601


def test_a_real_site_is_never_given_simulated_readings(tmp_path):
    (tmp_path / "site.toml").write_text('[site]\nname = "real"\ntimezone = "UTC"\n')
    with pytest.raises(InputError, match="not an example site"):
        build_demo(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]
