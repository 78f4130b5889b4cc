"""Particle size by sieve and hydrometer. Sizes are in mm, shares in percent of dry mass."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vadose.errors import InputError
from vadose.soil.index import GRAVITY, water_density

COBBLE_MM, GRAVEL_MM, SAND_MM, CLAY_MM = 75.0, 4.75, 0.075, 0.002  # each fraction's boundary, ASTM D2487


@dataclass(frozen=True)
class Grading:
    """A grading curve, straight in log size between its points and never extended beyond them."""

    size_mm: NDArray[np.float64]
    passing_pct: NDArray[np.float64]

    @classmethod
    def through(cls, size_mm: ArrayLike, passing_pct: ArrayLike) -> "Grading":
        """Points in any order. Where the hydrometer overlaps the sieves, the coarser reading caps it."""
        size, passing = np.asarray(size_mm, float), np.asarray(passing_pct, float)
        order = np.argsort(-size, kind="stable")
        return cls(size[order][::-1], np.minimum.accumulate(passing[order])[::-1])

    def passing(self, size_mm: float) -> float | None:
        if size_mm > self.size_mm[-1] * 1.01 and self.passing_pct[-1] < 100:
            return None
        if size_mm < self.size_mm[0] * 0.97 and self.passing_pct[0] > 0:
            return None
        return float(np.interp(math.log(size_mm), np.log(self.size_mm), self.passing_pct))

    def diameter(self, passing_pct: float) -> float | None:
        """The smallest size that this share passes: D10, D30, D60."""
        if not self.passing_pct[0] <= passing_pct <= self.passing_pct[-1]:
            return None
        above = int(np.searchsorted(self.passing_pct, passing_pct))
        pair = slice(max(above - 1, 0), above + 1)
        return math.exp(np.interp(passing_pct, self.passing_pct[pair], np.log(self.size_mm[pair])))

    def without_cobbles(self) -> "Grading":
        """The part finer than 75 mm, on which soils are classified."""
        share = self.passing(COBBLE_MM)
        if not share or share == 100:
            return self
        finer = self.size_mm < COBBLE_MM
        return Grading(
            np.append(self.size_mm[finer], COBBLE_MM), np.append(100 * self.passing_pct[finer] / share, 100)
        )


def gradation(d10_mm: float, d30_mm: float, d60_mm: float) -> tuple[float, float]:
    """The coefficients of uniformity and of curvature, Cu and Cc."""
    if not d10_mm <= d30_mm <= d60_mm:
        raise InputError("D10, D30 and D60 must rise in that order")
    return round(d60_mm / d10_mm, 10), round(d30_mm**2 / (d10_mm * d60_mm), 10)


def water_viscosity(temperature_c: float) -> float:
    """In Pa·s, by Vogel's equation; within 1 % from 5 to 40 °C."""
    return 2.414e-5 * math.pow(10, 247.8 / (temperature_c + 133.15))


def effective_depth_cm(reading: float, *, grams_per_litre: bool) -> float:
    """Depth at which an ASTM 152H (g/L) or 151H (specific gravity) hydrometer measures (ASTM D422)."""
    return 16.295 - (0.164 * reading if grams_per_litre else 264.5 * (reading - 1))


def stokes_diameter(depth_cm: float, time_min: float, gs: float, temperature_c: float) -> float:
    """The largest particle still at this depth. Valid from about 0.0002 to 0.2 mm."""
    buoyant_n_m3 = 1000 * (gs - water_density(temperature_c)) * GRAVITY
    speed_m_s = depth_cm / 100 / (60 * time_min)
    return 1000 * math.sqrt(18 * water_viscosity(temperature_c) * speed_m_s / buoyant_n_m3)


def percent_suspended(corrected: float, soil_g: float, gs: float, *, grams_per_litre: bool) -> float:
    """Share of the soil still suspended in one litre, from the corrected reading (ASTM D422)."""
    excess_g = corrected * 1.65 / 2.65 if grams_per_litre else 1000 * (corrected - 1)
    return 100 * excess_g * gs / (gs - 1) / soil_g
