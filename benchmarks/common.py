"""What every benchmark shares."""

from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Row:
    """One line of the results table. `met` is None where a figure is only stated."""

    work: str
    ours: str
    peer: str
    target: str
    met: bool | None
