import pytest

from vadose.errors import InputError
from vadose.tables.ags4 import is_ags, read_ags4

FILE = """"GROUP","PROJ"
"HEADING","PROJ_ID"
"DATA","1"

"GROUP","LLPL"
"HEADING","LOCA_ID","LLPL_LL"
"UNIT","","%"
"DATA","a ""b"", c","40"
"DATA","stray,"41"
"DATA","d","42"
"DTA","e","43"
"""


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("cp1252", "\r")])
def test_a_broken_line_spoils_only_itself(tmp_path, encoding, newline):
    path = tmp_path / "site.txt"
    path.write_text(FILE, encoding=encoding, newline=newline)
    groups = read_ags4(path, ["LLPL", "GRAT"])
    first, stray, last, mistyped = groups["LLPL"].records
    assert is_ags(path) and not groups["GRAT"].records
    assert (first.cells["LOCA_ID"], groups["LLPL"].units["LLPL_LL"], last.cells["LLPL_LL"]) == (
        'a "b", c',
        "%",
        "42",
    )
    assert mistyped.fault == "the line does not begin with DATA"
    assert (stray.line, stray.fault) == (9, "1 values stand under 2 headings")


@pytest.mark.parametrize(
    ("text", "message"), [('"**PROJ"\n"*PROJ_ID"', "AGS3"), ("ll,pl\n40,20", "no GROUP line")]
)
def test_other_formats_are_named(tmp_path, text, message):
    (tmp_path / "site.ags").write_text(text)
    with pytest.raises(InputError, match=message):
        read_ags4(tmp_path / "site.ags", ["LLPL"])
