"""A table of results together with what a reader must know about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Generic, Protocol, TypeVar

from vadose.tables.sheet import Cell, Sheet

Row = TypeVar("Row", bound=Sequence[Cell])


@dataclass(frozen=True)
class Findings(Generic[Row]):
    name: str
    columns: Sequence[str]
    rows: list[Row]
    notes: list[str]

    def sheet(self) -> Sheet:
        return Sheet(self.columns, self.rows, self.name)


def labelled(sheet: Sheet, simulated: bool) -> Sheet:
    """A file of simulated figures says so in every row, wherever it is taken."""
    if not simulated:
        return sheet
    return Sheet((*sheet.columns, "data"), ((*row, "simulated data") for row in sheet.rows), sheet.name)


class _Stationed(Protocol):
    @property
    def station(self) -> str: ...


Item = TypeVar("Item", bound=_Stationed)


def by_station(items: Iterable[Item]) -> dict[str, list[Item]]:
    ordered = sorted(items, key=lambda item: item.station)
    return {station: list(group) for station, group in groupby(ordered, lambda item: item.station)}


def listed_m(depths_m: Iterable[float]) -> str:
    return ", ".join(f"{depth_m:g}" for depth_m in sorted(set(depths_m))) + " m"
