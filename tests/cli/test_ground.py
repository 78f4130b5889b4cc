import pytest
from python_calamine import CalamineWorkbook

from tests.support.ground import worked_site
from tests.support.record import Record, by_hand, suction


def test_a_bare_command_gives_strength_and_heave(vadose, tmp_path):
    worked_site(tmp_path)
    done = vadose("ground")
    assert "strength_kpa" in done.stdout
    assert " 28.2" in done.stdout
    assert "moved through 108.2 mm" in done.stderr
    assert "Suction is measured at 0.5, 1 m" in done.stderr
    last = vadose.rows("ground", "--show", "heave")[-1]
    assert (last["date"], last["heave_mm"]) == ("2023-11-15", pytest.approx(108.235, abs=1e-3))


def test_without_soils_it_gives_the_suction_and_names_the_keys(vadose, tmp_path):
    worked_site(tmp_path, "")
    done = vadose("ground")
    assert "505" in done.stdout
    for key in ("[[soils]]", "cohesion_kpa", "friction_deg", "unit_weight_kn_m3", "void_ratio_curve"):
        assert key in done.stderr
    assert "void_ratio_curve" in vadose("ground", "--show", "heave", code=1).stderr


def test_a_site_without_readings(vadose, tmp_path):
    Record(tmp_path, by_hand(suction()))
    assert "no suction to work from" in vadose("ground", code=1).stderr


def test_figure_report_and_workbook(vadose, tmp_path):
    worked_site(tmp_path, site="simulated = true")
    vadose("ground", "-o", "ground.svg", "-o", "ground.csv")
    for words in ("Shear strength (kPa)", "without assumed depths", "Simulated data"):
        assert words in (tmp_path / "ground.svg").read_text("utf-8")
    assert "simulated data" in (tmp_path / "ground.csv").read_text("utf-8")
    vadose("report", "-o", "report.html")
    assert "moved through 108.2 mm" in (tmp_path / "report.html").read_text("utf-8")
    vadose("export", "-o", "site.xlsx")
    names, *_, last = (
        CalamineWorkbook.from_path(tmp_path / "site.xlsx").get_sheet_by_name("heave").to_python()
    )
    assert last[names.index("heave_mm")] == pytest.approx(108.235, abs=1e-3)
