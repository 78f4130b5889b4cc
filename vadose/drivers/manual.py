"""Channels that are read by hand: with `vadose add`, or typed into a sheet."""

from pathlib import Path

from vadose.drivers import table


class Settings(table.Settings):
    def _fits(self, path: Path) -> bool:
        from vadose.drivers._columns import Columns

        # A visit need not read every instrument.
        return bool(Columns(self, path).channels)
