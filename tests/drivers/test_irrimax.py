import pytest

from tests.support.files import Read, save, site_with
from vadose.errors import InputError

SMALL = "Date Time,V1,A1(5),S1(5),T1(5),A2(15)\n2023/03/08 10:00:00,12.5,-1,1500,-1,20\n"


def test_the_real_export_needs_no_channels(tmp_path, data):
    site, path = site_with(tmp_path, 'driver = "irrimax"'), data / "irrimax/sentek-sensordata.csv"
    read = Read(site, path)
    assert (read.count, len(read.found), read.skipped, read.notes) == (5783 * 20, 20, [], "")
    assert (read.raw["s-85cm"][-1], read.raw["s-85cm-temperature"][-1]) == (34.46096, 22.03)
    assert site.settings.sources[0].recognises(path)


def test_found_channels_follow_the_settings(tmp_path):
    site = site_with(tmp_path, 'driver = "irrimax"\ndepth_offset_m = 0.1')
    read = Read(site, save(tmp_path, SMALL))
    channels = map(site.settings.sources[0].channel_for, read.found.values())
    assert [(c.name, c.quantity, c.depth_m, c.error_codes) for c in channels] == [
        ("s-v1", "voltage", None, (-1,)),
        ("s-5cm", "water_content", 0.15, (-1,)),
        ("s-5cm-temperature", "temperature", 0.15, (-1000,)),
        ("s-15cm", "water_content", 0.25, (-1,)),
    ]
    assert read.notes == "these columns are not read: S1(5)"


def test_listed_channels_are_the_only_ones_read(tmp_path):
    channels = '{ name = "w", quantity = "water_content", depth_m = 0.15 }, '
    channels += '{ name = "v", column = "V1", quantity = "voltage" }'
    site = site_with(tmp_path, f'driver = "irrimax"\nchannels = [{channels}]')
    assert Read(site, save(tmp_path, SMALL)).raw == {"w": [20], "v": [12.5]}


def test_another_kind_of_file(tmp_path):
    with pytest.raises(InputError, match=r"such as A1\(5\), but these are: time, V1"):
        Read(site_with(tmp_path, 'driver = "irrimax"'), save(tmp_path, "time,V1\n2023-08-08,12\n"))
