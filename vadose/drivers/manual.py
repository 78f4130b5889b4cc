"""Channels that are read by hand: with `vadose add`, or typed into a sheet."""

from vadose.drivers import table


class Settings(table.Settings):
    @property
    def _fewest_channels(self) -> int:
        """A visit need not read every instrument."""
        return 1
