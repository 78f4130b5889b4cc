"""Options and output that commands share."""

from __future__ import annotations

import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from vadose.site.settings import Site
    from vadose.tables.sheet import Sheet


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


SiteOption = Annotated[
    Path | None, typer.Option("--site", metavar="DIR", help="The site's folder, if not the current one.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
OutputOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write to .csv, .json or .xlsx; a figure, if there is one, to .png, .svg or .pdf. Repeatable.",
    ),
]

default_site = Path()  # --site may also stand before the command


def site_at(folder: Path | None) -> Site:
    from vadose.drivers import load_site

    return load_site(folder or default_site)


def say(message: str) -> None:
    """Messages go to standard error, so that standard output holds only data."""
    print(message, file=sys.stderr, flush=True)


def emit(
    sheet: Sheet, form: Format, outputs: list[Path] | None, figure: Callable[[], Figure] | None = None
) -> None:
    """Print the table, or write it and its figure to the files that `-o` names."""
    from dataclasses import replace

    from vadose.tables.write import print_sheet, write_sheet

    tables, pictures = [".csv", ".json", ".xlsx"], [".png", ".svg", ".pdf"] if figure else []
    for path in outputs or ():
        if path.suffix.lower() not in tables + pictures:
            raise typer.BadParameter(f"{path} must end in {', '.join(tables + pictures)}", param_hint="-o")
    if not outputs:
        print_sheet(sheet, form.value, sys.stdout)
        return
    if len(outputs) > 1:
        sheet = replace(sheet, rows=list(sheet.rows))
    for path in outputs:
        if figure and path.suffix.lower() in pictures:
            from vadose.analysis.figures.style import save_figure

            save_figure(figure(), path)
        else:
            write_sheet(sheet, path)
        say(f"Wrote {path}")
