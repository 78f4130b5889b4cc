"""Where to go on reading a file that grows."""

import json
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from vadose.tables.dates import DateOrder
from vadose.tables.text import reading


@dataclass(frozen=True)
class Bookmark:
    size: int = 0  # of the file when it was read
    checksum: int = 0  # of those bytes and of the settings
    row: int = 1  # the first to read again
    seen_row: int = 0  # the last whose faults were reported
    date_order: DateOrder | None = None  # where earlier rows proved it

    @classmethod
    def of(cls, path: Path, settings: str) -> Self:
        with reading(path):
            size = path.stat().st_size
        return cls(size, _checksum(path, size, settings))

    @classmethod
    def restored(cls, text: str | None, path: Path, settings: str) -> Self:
        """The start of the file, unless it has only grown and the settings are the same."""
        try:
            mark = cls(**json.loads(text or "{}"))
            return mark if mark.checksum == _checksum(path, mark.size, settings) else cls()
        except (ValueError, TypeError):
            return cls()

    def text(self) -> str:
        return json.dumps(asdict(self))


def _checksum(path: Path, size: int, settings: str) -> int:
    checksum = zlib.crc32(settings.encode())
    with reading(path), path.open("rb") as file:
        while size > 0 and (piece := file.read(min(size, 1 << 20))):
            checksum, size = zlib.crc32(piece, checksum), size - len(piece)
    return checksum
