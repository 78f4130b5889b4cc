"""A table of results, on its way to the screen or to a file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

Cell = str | int | float | bool | date | datetime | None


@dataclass(frozen=True)
class Sheet:
    """`rows` may be a generator, so that a long export needs little memory. None and NaN are empty cells."""

    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    name: str = "vadose"  # of the workbook's tab
