"""Failures that the user can act on. The command line prints them without a traceback."""


class VadoseError(Exception):
    """The message says what went wrong and, where it can, what to do."""


class InputError(VadoseError, ValueError):
    """A file or value cannot be used. The message names the file, the row and the cause."""


class SettingsError(VadoseError):
    """`site.toml` is missing or wrong."""


class InstrumentError(VadoseError):
    """A port, sensor or broker does not answer as it should."""


class StoreError(VadoseError):
    """The store is damaged, full, locked or newer than the program."""
