"""A sheet as aligned text. Numbers are rounded, but nothing is cut off or hidden."""

import math
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import zip_longest

from vadose.tables.sheet import Cell, Sheet, blocks, plain

_GAP = "  "
_NARROWEST_WRAP = 40


def screen_text(sheet: Sheet, screen_width: int) -> Iterator[str]:
    names = [_printable(name) for name in sheet.columns]
    widths: list[int] = []
    for block in blocks(sheet):
        columns = [[plain(cell) for cell in column] for column in block]
        texts = [_texts(column) for column in columns]
        numeric = [any(type(cell) in (int, float) for cell in column) for column in columns]
        needed = [max(map(_width, {name, *column})) for name, column in zip(names, texts, strict=True)]
        if not widths and len(texts[0]) == 1 and sum(needed) + len(_GAP) * len(needed) > screen_width:
            yield from _on_its_side(names, [column[0] for column in texts], screen_width)
            return
        needed = _fitted(needed, numeric, screen_width)
        if not widths:
            widths = needed
            yield _lines([names, ["-" * width for width in widths]], widths, numeric)
        widths = list(map(max, widths, needed))
        yield _lines(list(zip(*texts, strict=True)), widths, numeric)
    if not widths:
        yield _GAP.join(names) + "\n(no rows)\n"


def _on_its_side(names: list[str], texts: list[str], screen_width: int) -> Iterator[str]:
    left = max(map(_width, names))
    widths = [left, max(screen_width - left - len(_GAP), _NARROWEST_WRAP)]
    yield _lines(list(zip(names, texts, strict=True)), widths, [False, False])


def _fitted(widths: list[int], numeric: list[bool], screen_width: int) -> list[int]:
    """Narrow the columns of long text, the widest first, until the table fits or none can give more."""
    widths = list(widths)
    for index in sorted(range(len(widths)), key=lambda i: -widths[i]):
        excess = sum(widths) + len(_GAP) * (len(widths) - 1) - screen_width
        if excess > 0 and not numeric[index] and widths[index] > _NARROWEST_WRAP:
            widths[index] = max(_NARROWEST_WRAP, widths[index] - excess)
    return widths


def _lines(rows: Sequence[Sequence[str]], widths: list[int], numeric: list[bool]) -> str:
    template = _GAP.join(f"%{w if right else -w}s" for w, right in zip(widths, numeric, strict=True))
    length, lines = sum(widths) + len(_GAP) * (len(widths) - 1), []
    for row in rows:
        line = template % tuple(row)
        if len(line) == length and _width(line) == length:
            lines.append(line.rstrip())
            continue
        wrapped = [
            textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
            for text, width in zip(row, widths, strict=True)
        ]
        for parts in zip_longest(*wrapped, fillvalue=""):
            lines.append(_GAP.join(map(_padded, parts, widths, numeric)).rstrip())
    return "\n".join(lines) + "\n"


def _padded(text: str, width: int, right: bool) -> str:
    room = " " * (width - _width(text))
    return room + text if right else text + room


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _texts(cells: list[Cell]) -> list[str]:
    """A column's numbers share their decimals: enough for four digits of a typical one."""
    sizes = sorted(abs(cell) for cell in cells if isinstance(cell, float) and cell)
    decimals = min(6, max(1, 3 - math.floor(math.log10(sizes[len(sizes) // 2])))) if sizes else 0
    while decimals and all(round(size, decimals - 1) == size for size in sizes):
        decimals -= 1
    return [_number(cell, decimals) if isinstance(cell, float) else _text(cell) for cell in cells]


def _number(value: float, decimals: int) -> str:
    too_small = abs(value) < 10 ** (2 - decimals) and round(value, decimals) != value
    return f"{value:.3g}" if too_small or abs(value) >= 1e12 else f"{value + 0.0:.{decimals}f}"


def _text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="seconds")
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return "" if cell is None else _printable(str(cell))
