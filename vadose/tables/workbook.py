"""The tabs of .xlsx, .xls and .ods workbooks, as rows of text."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from vadose.errors import InputError
from vadose.tables.grid import MOST_COLUMNS, Block, Grid
from vadose.tables.numbers import EITHER_WAY
from vadose.tables.text import reading

MOST_UNPACKED_MB = 400
MOST_CELLS = 20_000_000  # in the rectangle that a tab uses, since all of it is held in memory
_BLOCK_CELLS = 200_000


class Tab(Grid):
    def __init__(self, path: Path, name: str) -> None:
        self.path, self.tab = path, name
        self._sheet: CalamineSheet | None = None

    def blocks(self, first_row: int = 1, small: bool = False) -> Iterator[Block]:
        if self._sheet is None:
            with _opened(self.path) as book:
                self._sheet = book.get_sheet_by_name(str(self.tab))
        if self._sheet.end is None:
            return
        if self._sheet.width > MOST_COLUMNS:
            raise self.error(f"it has more than {MOST_COLUMNS:,} columns")
        last_row = self._sheet.end[0] + 1
        rows = islice(self._sheet.iter_rows(), first_row - 1, None)
        size = 300 if small else _BLOCK_CELLS // self._sheet.width
        while True:
            with _refusing(self.path):
                block = [list(map(_text, row)) for row in islice(rows, size)]
            if not block:
                return
            stop = first_row + len(block)
            yield Block(range(first_row, stop), block, min((stop - 1) / last_row, 1))
            first_row = stop


def tab_names(path: Path) -> list[str]:
    """The tabs in order, with the hidden ones last."""
    if zipfile.is_zipfile(path):
        with reading(path), _refusing(path), zipfile.ZipFile(path) as archive:
            _check_size(path, archive)
    with _opened(path) as book:
        tabs = sorted(book.sheets_metadata, key=lambda tab: tab.visible != SheetVisibleEnum.Visible)
        return [tab.name for tab in tabs]


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    # By content, since a workbook may carry any extension.
    with (
        reading(path),
        path.open("rb") as file,
        _refusing(path),
        CalamineWorkbook.from_filelike(file) as book,
    ):
        yield book


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError(f"{path} has a password; save a copy without one") from None
    except BaseException as error:
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError)
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{path} is damaged, incomplete or not a workbook ({error})") from None


def _check_size(path: Path, archive: zipfile.ZipFile) -> None:
    if sum(item.file_size for item in archive.infolist()) > MOST_UNPACKED_MB * 1e6:
        raise InputError(f"{path} unpacks to more than {MOST_UNPACKED_MB} MB; save its table as CSV")
    for item in archive.infolist():
        if not item.filename.endswith(".xml"):
            continue
        # zipfile stops at the declared size and then fails its check, so a false size is caught here too.
        letters, last_row, tail = {b"A"}, 1, b""
        with archive.open(item) as part:
            while piece := part.read(1 << 20):
                text, tail = tail + piece, piece[-40:]
                letters.update(re.findall(rb' r="([A-Z]{1,3})\d', text))
                last_row = max([last_row, *map(int, re.findall(rb'row r="(\d{1,9})"', text))])
        widest = max(letters, key=lambda name: (len(name), name))
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
        if columns * last_row > MOST_CELLS and _reaches_so_far(archive, item):
            raise InputError(
                f"{path} has a tab that spans more than {MOST_CELLS:,} cells; "
                "delete stray cells far from the table, or save it as CSV"
            )


def _reaches_so_far(archive: zipfile.ZipFile, item: zipfile.ZipInfo) -> bool:
    """Count again without the empty cells, which are there only for their colour or border."""
    columns, rows, tail = 1, 1, b""
    with archive.open(item) as part:
        while columns * rows <= MOST_CELLS and (piece := part.read(1 << 20)):
            text, tail = tail + piece, piece[-200:]
            for letters, row in re.findall(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)><(?!/)', text):
                column = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
                columns, rows = max(columns, column), max(rows, int(row))
    return columns * rows > MOST_CELLS


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e19 else repr(cell)
        # A stored 1.234 is never thousands, and a fourth decimal says so.
        return text + "0" if text[-4:-3] == "." and EITHER_WAY.fullmatch(text) else text
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
