"""USCS (ASTM D2487), AASHTO (M 145) and swell potential. Limits and fractions are in percent.

Where a soil's tests leave its group open, every group that it could be in is given, with what would decide.
"""

import math
from dataclasses import dataclass
from itertools import product


@dataclass(frozen=True)
class Soil:
    """None is not measured. `pi` is 0 for a non-plastic soil, whose `ll` may then be None."""

    ll: float | None = None
    pi: float | None = None
    fines: float | None = None
    sand: float | None = None
    gravel: float | None = None
    cu: float | None = None
    cc: float | None = None
    passing_2mm: float | None = None
    passing_425um: float | None = None
    ll_oven_dried: float | None = None


@dataclass(frozen=True)
class Group:
    symbol: str | None = None
    name: str | None = None
    index: int | None = None
    missing: tuple[str, ...] = ()


def a_line(ll: float) -> float:
    return round(0.73 * (ll - 20), 10)


def u_line(ll: float) -> float:
    """No natural soil is known to plot above this."""
    return round(0.9 * (ll - 8), 10)


def plasticity_class(ll: float | None, pi: float) -> str:
    """The field of the plasticity chart: CL, CL-ML, ML, CH or MH."""
    clay = ll is not None and pi >= max(a_line(ll), 4)
    if ll is not None and ll >= 50:
        return "CH" if clay else "MH"
    return "ML" if not clay else "CL" if pi > 7 else "CL-ML"


_FINE_NAMES = {"CL": "lean clay", "CL-ML": "silty clay", "ML": "silt", "CH": "fat clay", "MH": "elastic silt"}


def _is_organic(soil: Soil) -> bool:
    return bool(soil.ll and soil.ll_oven_dried and soil.ll_oven_dried / soil.ll < 0.75)


def _fine_grained(soil: Soil, fines: float, chart: str) -> Group:
    symbol, name = chart, _FINE_NAMES[chart]
    if _is_organic(soil):
        symbol, name = "OH" if "H" in chart else "OL", "organic clay" if "C" in chart else "organic silt"
    if fines > 85:
        return Group(symbol, name)
    if soil.sand is None or soil.gravel is None:
        return Group(symbol, missing=("sand and gravel",))
    sandy = soil.sand >= soil.gravel
    if fines > 70:
        return Group(symbol, f"{name} with {'sand' if sandy else 'gravel'}")
    lesser = f" with {'gravel' if sandy else 'sand'}" if min(soil.sand, soil.gravel) >= 15 else ""
    return Group(symbol, f"{'sandy' if sandy else 'gravelly'} {name}{lesser}")


def _coarse_grained(soil: Soil, fines: float, letter: str, lesser: float, well: bool, chart: str) -> Group:
    noun, other = ("gravel", "sand") if letter == "G" else ("sand", "gravel")
    extras = []
    if fines > 12:
        adjective, symbol = {
            "CL-ML": ("silty, clayey", f"{letter}C-{letter}M"),
            "C": ("clayey", f"{letter}C"),
            "M": ("silty", f"{letter}M"),
        }[chart if chart == "CL-ML" else chart[0]]
        if _is_organic(soil):
            extras.append("organic fines")
    else:
        adjective, symbol = ("well-graded", f"{letter}W") if well else ("poorly graded", f"{letter}P")
        if fines >= 5:
            symbol += f"-{letter}{chart[0]}"
            extras.append("silty clay" if chart == "CL-ML" else "clay" if chart[0] == "C" else "silt")
    if lesser >= 15:
        extras.append(other)
    return Group(symbol, f"{adjective} {noun}" + (" with " + " and ".join(extras) if extras else ""))


def uscs(soil: Soil) -> Group:
    """Group symbol and name. Peat is told by eye, not by these tests."""
    fines, missing = soil.fines, []
    if fines is None:
        return Group(missing=("fines",))
    if soil.pi is not None and (soil.ll is not None or soil.pi == 0):
        charts = [plasticity_class(soil.ll, soil.pi)]
    elif fines >= 50:
        return Group(missing=("ll and pl",))
    else:
        charts = ["ML", "CL", "CL-ML"]
        missing += ["ll and pl"] if fines >= 5 else []
    if fines >= 50:
        return _fine_grained(soil, fines, charts[0])
    if soil.sand is None or soil.gravel is None:
        return Group(missing=("sand and gravel", *missing))
    letter, least_cu = ("G", 4) if soil.gravel > soil.sand else ("S", 6)
    criteria = [
        None if soil.cu is None else soil.cu >= least_cu,
        None if soil.cc is None else 1 <= soil.cc <= 3,
    ]
    graded = [False] if False in criteria else [True, False] if None in criteria else [True]
    if len(graded) > 1 and fines <= 12:
        missing.append("cu and cc")
    lesser = min(soil.sand, soil.gravel)
    groups = [_coarse_grained(soil, fines, letter, lesser, *case) for case in product(graded, charts)]
    symbols = " or ".join(dict.fromkeys(str(group.symbol) for group in groups))
    return Group(symbols, None if missing else groups[0].name, missing=tuple(missing))


def _whole(value: float) -> int:
    return math.floor(round(value, 9) + 0.5)


def _granular(fines: int, pi: int, passing_2mm: int, passing_425um: int) -> str | None:
    if pi <= 6 and fines <= 15 and passing_425um <= 30 and passing_2mm <= 50:
        return "A-1-a"
    if pi <= 6 and fines <= 25 and passing_425um <= 50:
        return "A-1-b"
    return "A-3" if pi == 0 and fines <= 10 else None


def aashto(soil: Soil) -> Group:
    """Group and group index. The standard compares whole numbers, so 35.4 % of fines is granular."""
    if soil.fines is None:
        return Group(missing=("fines",))
    if soil.pi is None or (soil.ll is None and soil.pi > 0):
        return Group(missing=("ll and pl",))
    ll, fines, pi = soil.ll or 0.0, _whole(soil.fines), _whole(soil.pi)
    number = 4 + (_whole(ll) > 40) + 2 * (pi > 10)
    from_pi = 0.01 * (soil.fines - 15) * (soil.pi - 10)
    if fines > 35:
        index = 0 if soil.ll is None else (soil.fines - 35) * (0.2 + 0.005 * (ll - 40)) + from_pi
        subgroup = "" if number < 7 else "-5" if soil.pi <= round(ll - 30, 10) else "-6"
        return Group(f"A-{number}{subgroup}", index=max(_whole(index), 0))
    # A sieve that was not used passes no less than the fines, and no more than all but the gravel.
    most = 100 - (soil.gravel or 0) if soil.passing_2mm is None else soil.passing_2mm
    groups = {
        _granular(fines, pi, _whole(coarser), _whole(finer)) or f"A-2-{number}"
        for finer in (
            [soil.fines, min(most, 50), most] if soil.passing_425um is None else [soil.passing_425um]
        )
        for coarser in ([finer, most] if soil.passing_2mm is None else [most])
    }
    missing = ("passing_2mm and passing_425um",) if len(groups) > 1 else ()
    index = max(_whole(from_pi), 0) if number > 5 else 0
    return Group(" or ".join(sorted(groups)), index=index, missing=missing)


def chen(pi: float) -> tuple[str, ...]:
    """Swell potential from the plasticity index (Chen 1988). The classes overlap, so all that apply."""
    classes = (("low", 0, 15), ("medium", 10, 35), ("high", 20, 55), ("very high", 35, math.inf))
    return tuple(name for name, low, high in classes if low <= pi <= high)


def skempton(activity: float) -> str:
    """From PI over the percentage finer than 2 µm (Skempton 1953)."""
    return "inactive" if activity < 0.75 else "normal" if activity <= 1.25 else "active"


def altmeyer(shrinkage_limit: float) -> str:
    """Degree of expansion from the shrinkage limit (Altmeyer 1955, in Chen 1988)."""
    return "critical" if shrinkage_limit < 10 else "marginal" if shrinkage_limit <= 12 else "non-critical"


def altmeyer_linear(linear_shrinkage: float) -> str:
    """Degree of expansion from linear shrinkage (Altmeyer 1955)."""
    return "critical" if linear_shrinkage > 8 else "marginal" if linear_shrinkage >= 5 else "non-critical"


def free_swell_class(free_swell: float) -> str:
    """After Holtz and Gibbs (1956)."""
    return "non-expansive" if free_swell < 50 else "marginal" if free_swell < 100 else "expansive"
