"""Commands that turn the record into profiles, comparisons, reports and exports."""

import typer

from vadose.cli.analysis import compare, profile, results


def register(app: typer.Typer) -> None:
    for command in (profile.profile, compare.compare, results.analyse, results.report, results.export):
        app.command()(command)
