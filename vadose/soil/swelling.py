"""Swelling pressure in kPa: measured in the oedometer, or estimated from index properties."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import signature

import numpy as np
from numpy.typing import ArrayLike

_KG_CM2, _SHORT_TON_FT2 = 98.0665, 95.7605  # in kPa
_LB_FT3 = 62.42796  # in 1 g/cm³


def swelling_pressure(stress_kpa: ArrayLike, swell: ArrayLike) -> float | None:
    """The stress that presses a swollen specimen back to its first height (ASTM D4546-96 method A).

    `swell` is the rise above that height in any unit, at rising stresses above 0. Interpolates in log stress,
    and gives None if the readings do not pass through zero.
    """
    log_stress, rise = np.log(np.asarray(stress_kpa, float)), np.asarray(swell, float)
    crossings = np.flatnonzero((rise[:-1] > 0) & (rise[1:] <= 0))
    if not crossings.size:
        return None
    pair = [crossings[0] + 1, crossings[0]]
    return math.exp(np.interp(0, rise[pair], log_stress[pair]))


@dataclass(frozen=True)
class Correlation:
    """`formula` takes ll, pi, clay, w and w24 in percent and dry_density in g/cm³, each by name.

    `ranges` spans the data that it was fitted to, where those are known.
    """

    name: str
    region: str
    formula: Callable[..., float]
    ranges: Mapping[str, tuple[float, float]]

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(signature(self.formula).parameters)

    def pressure_kpa(self, soil: Mapping[str, float]) -> float:
        return self.formula(*(soil[name] for name in self.needs))

    def outside(self, soil: Mapping[str, float]) -> list[str]:
        """The properties, and the estimate itself, that lie beyond the data."""
        values = {**soil, "pressure_kpa": self.pressure_kpa(soil)}
        return [
            f"{name} {values[name]:.4g} is outside {low:g} to {high:g}"
            for name, (low, high) in self.ranges.items()
            if name in values and not low <= values[name] <= high
        ]


_ADDIS_ABABA = {"pressure_kpa": (57, 420)}
_BAHIR_DAR_21 = {
    "ll": (78.5, 112.05),
    "pi": (44.55, 76.42),
    "clay": (66, 87),
    "w": (26.51, 48.61),
    "dry_density": (1.17, 1.39),
}
_BAHIR_DAR_24 = _BAHIR_DAR_21 | {
    "ll": (75, 112.05),
    "w": (26.51, 61.24),
    "dry_density": (1.04, 1.48),
    "w24": (77.42, 128.25),
}
_ARBA_MINCH = {
    "ll": (95, 129),
    "pi": (49, 77),
    "clay": (48.44, 68.48),
    "w": (26.82, 40.78),
    "dry_density": (1.18, 1.31),
}

CORRELATIONS = (
    Correlation(
        "komornik-david",
        "Israel, undisturbed clay",
        # The constant is printed as 2.132 with a bar over the 2, which means -2 + 0.132.
        lambda ll, dry_density, w: _KG_CM2 * 10 ** (-1.868 + 0.0208 * ll + 0.665 * dry_density - 0.0269 * w),
        {},
    ),
    Correlation(
        "vijayvergiya-ghazzaly",
        "USA, undisturbed clay",
        lambda ll, dry_density: _SHORT_TON_FT2 * 10 ** ((_LB_FT3 * dry_density + 0.65 * ll - 139.5) / 19.5),
        {},
    ),
    Correlation(
        "nayak-christensen",
        "USA, compacted mixtures",
        lambda pi, clay, w: 0.25 * pi**1.12 * (clay / w) ** 2 + 25,
        {},
    ),
    Correlation(
        "teklu-1",
        "Addis Ababa",
        lambda ll, pi, dry_density: 10 ** (-5 - 0.0002064 * ll + 0.003477 * pi + 5.827 * dry_density),
        _ADDIS_ABABA,
    ),
    Correlation(
        "teklu-2",
        "Addis Ababa",
        lambda w, pi, dry_density: 10 ** (-9.384 + 0.02748 * w + 0.006307 * pi + 8.359 * dry_density),
        _ADDIS_ABABA,
    ),
    Correlation(
        "negussie-2",
        "Bahir Dar",
        lambda dry_density, w, ll: 10 ** (7.324 - 2.067 * dry_density - 0.042 * w - 0.008 * ll),
        _BAHIR_DAR_21,
    ),
    Correlation(
        "negussie-3",
        "Bahir Dar",
        lambda dry_density, w, pi, clay: 10 ** (7.042 - 1.926 * dry_density - 0.046 * w - 0.609 * pi / clay),
        _BAHIR_DAR_21,
    ),
    Correlation(
        "negussie-w24", "Bahir Dar", lambda w24, w: 20.402 * math.exp(0.866 * w24 / w), _BAHIR_DAR_24
    ),
    Correlation(
        "uba-4.1",
        "Arba Minch",
        lambda pi, dry_density: 10 ** (-3.059 + 0.003 * pi + 4.28 * dry_density),
        _ARBA_MINCH,
    ),
    Correlation(
        "uba-4.2",
        "Arba Minch",
        lambda w, ll, dry_density: 10 ** (-6.744 + 0.029 * w + 0.009 * ll + 5.826 * dry_density),
        _ARBA_MINCH,
    ),
    Correlation(
        "uba-4.4",
        "Arba Minch",
        lambda w, ll, pi, dry_density: (
            10 ** (-7.908 + 0.058 * w - 0.019 * ll + 0.042 * pi + 6.394 * dry_density)
        ),
        _ARBA_MINCH,
    ),
    Correlation(
        "uba-4.5",
        "Arba Minch",
        # Printed with -0.0212 on activity; only -0.212 gives the thesis's own table.
        lambda w, pi, clay, dry_density: 10 ** (-3.831 + 0.007 * w - 0.212 * pi / clay + 5 * dry_density),
        _ARBA_MINCH,
    ),
)
