"""What the analysis commands share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vadose.cli.options import (
    record_of,
    say,
    site_at,
)

if TYPE_CHECKING:
    from vadose.analysis.study import Study


class By(StrEnum):
    season = "season"
    year = "year"
    month = "month"
    day = "day"
    range = "range"


AllOption = Annotated[bool, typer.Option("--all", help="Include flagged values, but never an error code.")]
PooledOption = Annotated[bool, typer.Option("--pooled", help="Merge the years.")]


def typed_day(text: str | None) -> date | None:
    try:
        return date.fromisoformat(text.strip()) if text else None
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a day such as 2024-06-01") from None


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        say(note)


@contextmanager
def study_of(
    folder: Path | None, station: str | None, first: str | None, last: str | None, flagged_too: bool = False
) -> Iterator[Study]:
    from vadose.analysis.study import Study

    dates, place = (typed_day(first), typed_day(last)), site_at(folder)
    with record_of(place) as store:
        yield Study(place, store, station, *dates, flagged_too)
