import csv
import io
import json
import subprocess
import sys
import zipfile
from datetime import date, datetime

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from vadose.errors import VadoseError
from vadose.tables.read import read_table
from vadose.tables.sheet import Sheet
from vadose.tables.write import print_sheet, write_sheet, write_workbook

MOMENT = datetime.fromisoformat("2023-08-08T09:12:40+03:00")
SHEET = Sheet(
    ["time", "value", "n", "note"],
    [
        (MOMENT, 0.1 + 0.2, np.int64(3), 'a, "b"\nc'),
        (date(2023, 8, 9), np.float64("nan"), -4, None),
        (None, np.inf, 5, ""),
    ],
)


def printed(sheet, form):
    print_sheet(sheet, form, stream := io.StringIO())
    return stream.getvalue()


def tabs(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_csv_and_json_keep_full_precision_and_offsets():
    assert list(csv.reader(io.StringIO(printed(SHEET, "csv"))))[1:] == [
        ["2023-08-08T09:12:40+03:00", "0.30000000000000004", "3", 'a, "b"\nc'],
        ["2023-08-09", "", "-4", ""],
        ["", "", "5", ""],
    ]
    assert json.loads(printed(SHEET, "json"))[:2] == [
        {"time": "2023-08-08T09:12:40+03:00", "value": 0.1 + 0.2, "n": 3, "note": 'a, "b"\nc'},
        {"time": "2023-08-09", "value": None, "n": -4, "note": None},
    ]


@pytest.mark.parametrize("count", [0, 10_000])
def test_any_number_of_rows_from_a_generator(count):
    def sheet():
        return Sheet(["n", "100%"], ((n, n / 2) for n in range(count)))

    assert json.loads(printed(sheet(), "json")) == [{"n": n, "100%": n / 2} for n in range(count)]
    assert len(printed(sheet(), "csv").splitlines()) == count + 1
    assert len(printed(sheet(), "table").splitlines()) == count + 2


def test_no_text_runs_as_a_formula(tmp_path):
    texts = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "{=A1}", "<r><t>x</t></r>", "-5"]
    sheet = Sheet(["=head", "n"], [(text, -1.5) for text in texts])
    assert [row[0] for row in csv.reader(io.StringIO(printed(sheet, "csv")))] == [
        "'=head", "'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "{=A1}", "<r><t>x</t></r>", "-5",
    ]  # fmt: skip
    write_sheet(sheet, tmp_path / "a.xlsx")
    assert b"<f" not in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml")
    write_sheet(sheet, tmp_path / "a.csv")
    for name in ("a.xlsx", "a.csv"):
        assert read_table(tmp_path / name, ["n"]).texts("=head") == texts


def test_a_csv_file_is_marked_only_where_excel_needs_it(tmp_path):
    for last, start in (("kPa", b"unit\n"), ("°C", b"\xef\xbb\xbfunit\n")):
        write_sheet(Sheet(["unit"], [("mm",)] * 5000 + [(last,)]), tmp_path / "a.csv")
        assert (tmp_path / "a.csv").read_bytes() == start + b"mm\n" * 5000 + last.encode() + b"\n"
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_a_workbook_has_real_dates_and_goes_on_past_the_last_row(tmp_path, monkeypatch):
    monkeypatch.setattr("vadose.tables.xlsx.ROWS_PER_TAB", 2)
    write_workbook([SHEET, Sheet(["x"], [], "a/b"), Sheet(["x"], [(1,), (2,)], "A:B")], tmp_path / "a.xlsx")
    read = tabs(tmp_path / "a.xlsx")
    assert list(read) == ["vadose", "vadose 2", "a b", "A B 2"]
    assert read["vadose"][1][:3] == [MOMENT.replace(tzinfo=None), pytest.approx(0.3), 3]
    assert read["vadose 2"] == [list(SHEET.columns), ["", "", 5, ""]]


@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.xlsx"])
def test_a_failure_leaves_the_earlier_file(tmp_path, name):
    def rows():
        yield from [(1,)] * 5000
        raise OSError(28, "No space left on device")

    (tmp_path / name).write_text("earlier")
    with pytest.raises(VadoseError, match=f"cannot write .*{name}: No space"):
        write_sheet(Sheet(["x"], rows()), tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "earlier"}


def test_the_screen_rounds_but_hides_nothing(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    rows = [("a\x1b[2Jb", 25.34567, "word " * 20), ("c", 0.000123456, ""), ("d", 1234567.891, "")]
    assert printed(Sheet(["name", "mean", "warning"], rows), "table").splitlines() == [
        "name          mean  warning",
        "------  ----------  " + "-" * 40,
        "a [2Jb       25.35  " + "word " * 7 + "word",
        " " * 20 + "word " * 7 + "word",
        " " * 20 + "word " * 3 + "word",
        "c         0.000123",
        "d       1234567.89",
    ]
    wide = Sheet([f"parameter_{n}" for n in range(9)], [range(9)])
    assert printed(wide, "table").splitlines() == [f"parameter_{n}  {n}" for n in range(9)]


def test_printing_loads_no_heavy_library():
    code = "import sys, vadose.tables.write, vadose.tables.screen\n"
    code += "print({'numpy', 'rich', 'xlsxwriter'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
