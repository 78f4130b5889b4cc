"""The columns of a lab sheet, under the names that people give them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from vadose.errors import InputError
from vadose.soil.retention.models import Array
from vadose.soil.retention.phases import Basis
from vadose.tables.names import name_key
from vadose.tables.read import Table

LENGTHS = {"mm": 0.1, "cm": 1.0, "m": 100.0}  # to cm
_REPEAT = r"(?:\x00?(?:rep|replicate|trial|specimen|reading|no|r)?\d{1,2})?"

_CONTENT = "(?:soil)?(?:water|moisture)(?:content)?"
_WATER: dict[Basis, str] = {
    "volumetric": f"(?:vol|volumetric)(?:{_CONTENT})?(?:theta|θ|vwc)?v?|(?:{_CONTENT})?(?:theta|θ)(?:v|w|vol)?"
    f"|vwc|vmc|swc|wv|{_CONTENT}(?:vol|volumetric)",
    "gravimetric": f"(?:grav|gravimetric)(?:{_CONTENT})?w?|(?:{_CONTENT})?w|gwc|gmc|wgrav|ω|(?:theta|θ)(?:g|grav)"
    f"|{_CONTENT}(?:grav|gravimetric)",
    "saturation": "(?:deg|degree)?(?:of)?(?:saturation|sat)(?:sr?)?|sr?|sw|dos",
}
_PERCENT = dict.fromkeys(["pct", "percent", "volpct", "pctvol", "pctvv"], 100.0)
_FRACTION = dict.fromkeys(
    ["fraction", "frac", "decimal", "m3m3", "cm3cm3", "m3m\x003", "cm3cm\x003", "vv", "gg", "kgkg"], 1.0
)


@dataclass(frozen=True)
class Column:
    label: str
    stem: str
    unit: str


def matching(table: Table, stems: str, units: Iterable[str] = ()) -> list[Column]:
    """The first column whose name is a stem and perhaps a unit, with its numbered repeats."""
    unit = "|".join(units) or "(?!)"
    pattern = re.compile(
        f"(?:measured|observed|mean|average)?({stems}){_REPEAT}(?:_?({unit})(?:_\\2)?)?{_REPEAT}"
    )
    parsed = (
        (label, next(filter(None, map(pattern.fullmatch, _keys(label))), None)) for label in table.columns
    )
    found = [Column(label, parts[1], parts[2] or "") for label, parts in parsed if parts]
    repeats = [column for column in found if (column.stem, column.unit) == (found[0].stem, found[0].unit)]
    # Beside numbered repeats, a column with no number is their mean.
    numbered = [c for c in repeats if re.search(r"\d", name_key(c.label).replace(c.unit, ""))]
    return numbered or repeats[:1]


def _keys(label: str) -> list[str]:
    """The name with a mark at each of its own breaks, then with none: suction_hpa must not be h in Pa."""
    breaks = [found.start() for found in re.finditer(r"[\W_]+", label[:80])]
    return [f"{name_key(label[:i])}_{name_key(label[i:])}" for i in reversed(breaks)] + [name_key(label)]


def measure(table: Table, stems: str, units: Mapping[str, float]) -> Array | None:
    """The mean of a column and its repeats, scaled by its unit. "" in `units` lets the name go without one."""
    if not (columns := matching(table, stems, filter(None, units))):
        return None
    if columns[0].unit not in units:
        raise InputError(
            f"{table.path}: add the unit to the name of {columns[0].label!r}: {', '.join(units)}"
        )
    return row_means(table, columns) * units[columns[0].unit]


def row_means(table: Table, columns: list[Column]) -> Array:
    values = np.array([table.numbers(column.label) for column in columns])
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, 0) / (~np.isnan(values)).sum(0))


def refuse(table: Table, wrong: np.ndarray, values: Array, cause: str) -> None:
    """Raise for the first row that is wrong. `cause` may hold {} for its value."""
    if wrong.any():
        index = int(wrong.argmax())
        raise table.error(index, cause.replace("{}", f"{values[index]:.6g}"))


def refuse_water(table: Table, label: str, values: Array, basis: Basis, whole: float) -> None:
    most = whole * {"volumetric": 1, "saturation": 1.2, "gravimetric": 50}[basis]
    refuse(table, (values < 0) | (values > most), values, f"{label} is {{}}, outside 0 to {most:g}")


def listed(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:12]) + f" and {len(distinct) - 12} more" * (len(distinct) > 12)


def left_out(table: Table, missing: np.ndarray) -> list[str]:
    """A note that names the rows which lack a value, if any do."""
    if missing.all():
        raise InputError(f"{table.path} has no row with all the values that are needed: is a column empty?")
    rows = [str(table.rows[i]) for i in np.flatnonzero(missing)]
    return [f"left out for want of a value: row {', '.join(rows[:8])}{', ...' * (len(rows) > 8)}"] * bool(
        rows
    )


def labels(table: Table, column: str | None) -> list[str]:
    """A name stands for the empty cells below it, as in merged cells."""
    names = table.texts(column) if column else [""] * len(table)
    for i in range(1, len(names)):
        names[i] = names[i] or names[i - 1]
    return names


def groups(keys: Iterable[tuple[str, ...]]) -> dict[tuple[str, ...], list[int]]:
    found: dict[tuple[str, ...], list[int]] = {}
    for index, key in enumerate(keys):
        found.setdefault(key, []).append(index)
    return found


def water_columns(table: Table, basis: Basis | None) -> list[Column]:
    """The columns of that basis; for None, those whose name does not tell the basis."""
    return matching(table, _WATER[basis] if basis else f"{_CONTENT}|wc|mc", _PERCENT | _FRACTION)


def basis_of(name: str) -> Basis | None:
    key = name_key(name).removesuffix("pct")
    return next((basis for basis, stems in _WATER.items() if re.fullmatch(stems, key)), None)


def stated_whole(label: str) -> float | None:
    """100 if the name says percent, 1 if it says fraction."""
    key = name_key(label)
    return next((whole for unit, whole in (_PERCENT | _FRACTION).items() if unit in key), None)


def guess_whole(values: Array, basis: Basis) -> float:
    """No soil has a volume fraction above 1, and no curve lies mostly below 1 %. Clay can hold 3 g/g."""
    values = values[~np.isnan(values)]
    if not len(values):
        return 1.0
    return 100.0 if (values.max() > 3 if basis == "gravimetric" else np.quantile(values, 0.75) > 1.2) else 1.0


def gravimetric(table: Table, notes: list[str]) -> Array | None:
    """w as a fraction, from a column of it or from one that names no basis."""
    if not (columns := water_columns(table, "gravimetric") or water_columns(table, None)):
        return None
    values = row_means(table, columns)
    if (whole := stated_whole(columns[0].label)) is None:
        whole = guess_whole(values, "gravimetric")
        notes.append(f"{columns[0].label} is read as gravimetric, in {'percent' if whole > 1 else 'g/g'}")
    refuse(table, values < 0, values, "a water content of {} is negative")
    return values / whole
