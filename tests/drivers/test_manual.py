import pytest

from tests.support.files import Read, save, site_with
from vadose.errors import InputError

NEST = """driver = "manual"
channels = [
  { name = "t140", quantity = "suction", unit = "kPa", depth_m = 1.4 },
  { name = "t160", quantity = "suction", unit = "kPa", depth_m = 1.6 },
  %s
]"""
OTHER_PIT = '{ name = "p2", quantity = "suction", unit = "kPa", depth_m = 1.4, station = "pit 2" }'


@pytest.mark.parametrize(
    "text",
    [
        "date,t140,t160,notes\n2023-08-08,23,32,dry",
        "Date,T140 (kPa),T160 (kPa)\n2023-08-08,23,32",
        "date,140 cm,160 cm\n2023-08-08,23,32",
        "date,1.4,1.6\n2023-08-08,23,32",
        "date,suction_140cm,suction_160cm\n2023-08-08,23,32",
        "Date,Suction 1.4 m (kPa),Suction 1.6 m (kPa)\n2023-08-08,23,32",
        "date,time,channel,value\n2023-08-08,8:30,t140,23\n2023-08-08,8:35,T160,32",
        "date,Tensiometer,Reading (kPa)\n2023-08-08,t140,23\n2023-08-08,t160,32",
        "date,depth_cm,suction_kpa\n2023-08-08,140,23\n2023-08-08,160,32",
        "date;Depth (m);value\n8.8.2023;1,40;23\n8.8.2023;1,6;32",
        "date,depth,suction\n2023-08-08,1.4 m,23\n2023-08-08,160,32",
    ],
)
def test_sheets_as_people_type_them(tmp_path, text):
    site, path = site_with(tmp_path, NEST % ""), save(tmp_path, text)
    read = Read(site, path)
    assert (read.raw, read.skipped, read.notes) == ({"t140": [23], "t160": [32]}, [], "")
    assert site.settings.sources[0].recognises(path)


def test_mistyped_names_are_reported(tmp_path):
    site = site_with(tmp_path, NEST % "")
    read = Read(site, save(tmp_path, "date,channel,value\n2023-08-08,t140,23\n2023-08-08,t16,32\n"))
    assert read.skipped == [(3, "no channel takes channel 't16'")]
    assert "reads the column 't16'" in Read(site, save(tmp_path, "date,t140,t16\n2023-08-08,23,32\n")).notes


def test_two_stations_at_one_depth(tmp_path):
    site = site_with(tmp_path, NEST % OTHER_PIT)
    text = "date,station,depth_m,value\n2023-08-08,Jemo,1.4,23\n2023-08-08,Pit 2,1.4,40\n"
    assert Read(site, save(tmp_path, text)).raw == {"t140": [23], "p2": [40]}
    with pytest.raises(InputError, match="could belong to t140 or to p2"):
        Read(site, save(tmp_path, "date,depth_m,value\n2023-08-08,1.4,23\n"))


def test_each_quantity_takes_its_own_column(tmp_path):
    site = site_with(tmp_path, NEST % '{ name = "w", quantity = "water_content", depth_m = 1.4 }')
    text = "date,depth_cm,suction_kpa,water_content_pct\n2023-08-08,140,28,47.91\n"
    assert Read(site, save(tmp_path, text)).raw == {"t140": [28], "w": [47.91]}
