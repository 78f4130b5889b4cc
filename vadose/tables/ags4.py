"""AGS4, the exchange format for ground investigation data: groups of quoted, comma-separated lines."""

import csv
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from vadose.errors import InputError
from vadose.tables.read import read_text

_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"


@dataclass(frozen=True)
class Record:
    """A DATA line. `fault` says why it has no cells, so that the caller can go on without it."""

    line: int
    cells: dict[str, str]
    fault: str | None = None


@dataclass
class Group:
    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)


def is_ags(path: Path) -> bool:
    if path.suffix.lower() == ".ags":
        return True
    with path.open("rb") as file:
        return (
            file.read(64).replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS).lstrip().startswith(b'"GROUP","PROJ"')
        )


def read_ags4(path: Path, wanted: Collection[str]) -> dict[str, Group]:
    """The wanted groups, each empty if the file lacks it."""
    groups = {name: Group() for name in wanted}
    group, is_version_4 = None, False
    for number, line in enumerate(read_text(path).replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        if line.startswith('"**'):
            raise InputError(f"{path} is AGS3; only AGS4 is read")
        if group is None and "GROUP" not in line[:12]:
            continue
        # One line at a time, so that a stray quote spoils only its own.
        try:
            kind, *cells = [cell.strip() for cell in next(csv.reader([line.strip()]), [])] or [""]
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        if kind == "GROUP" and cells:
            group, is_version_4 = groups.get(cells[0]), True
        elif group is None:
            continue
        elif kind == "HEADING":
            group.headings = cells
        elif kind == "UNIT":
            group.units = dict(zip(group.headings, cells, strict=False))
        elif kind == "DATA":
            count = len(group.headings)
            if len(cells) < count or any(cells[count:]):
                group.records.append(Record(number, {}, f"{len(cells)} values stand under {count} headings"))
            else:
                group.records.append(Record(number, dict(zip(group.headings, cells, strict=False))))
        elif kind != "TYPE" and (kind or any(cells)):
            group.records.append(Record(number, {}, "the line does not begin with DATA"))
    if not is_version_4:
        raise InputError(f"{path} is not AGS4: it has no GROUP line")
    return groups
