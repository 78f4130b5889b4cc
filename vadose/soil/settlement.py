"""One-dimensional settlement and its course in time. Stresses are effective, in kPa; strains are fractions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import eigh_tridiagonal

from vadose.soil.compression import REFERENCE_KPA, Modulus


def classical_strain(from_kpa: float, to_kpa: float, index: float, e0: float) -> float:
    """Strain along one straight part of the e - log p curve, with Cc or Cr as its index."""
    return index / (1 + e0) * math.log10(to_kpa / from_kpa)


def janbu_strain(from_kpa: float, to_kpa: float, modulus: Modulus, pa_kpa: float = REFERENCE_KPA) -> float:
    """The integral of dσ / M (Janbu 1963, in Nerea 2004)."""
    m, a = modulus.m, modulus.a
    if abs(a) < 1e-9:
        return math.log(to_kpa / from_kpa) / m
    return (math.pow(to_kpa / pa_kpa, a) - math.pow(from_kpa / pa_kpa, a)) / (m * a)


@dataclass(frozen=True)
class ClayLayer:
    thickness_m: float
    cv_m2_yr: float
    load_kpa: float
    strain: float


def settlement_in_time(
    layers: Sequence[ClayLayer], years: ArrayLike, sealed_base: bool
) -> NDArray[np.float64]:
    """Settlement in metres of touching layers, top first, under a load placed at time 0.

    Terzaghi's equation, by finite volumes and exactly in time, with each layer's own cv and secant mv.
    The top drains. For one layer the degree of consolidation is within 0.002 of the series solution.
    """
    cells = max(8, 60 // len(layers))
    # Cells are thinnest at a layer's faces, where the pressure changes first.
    shares = np.diff(1 - np.cos(np.linspace(0, math.pi, cells + 1))) / 2
    depth = np.concatenate([layer.thickness_m * shares for layer in layers])
    mv = np.repeat([layer.strain / layer.load_kpa for layer in layers], cells)
    resistance = depth / 2 / (mv * np.repeat([layer.cv_m2_yr for layer in layers], cells))
    conductance = 1 / (np.append(0, resistance) + np.append(resistance, np.inf if sealed_base else 0))
    root = np.sqrt(mv * depth)
    rates, modes = eigh_tridiagonal(
        (conductance[:-1] + conductance[1:]) / root**2, -conductance[1:-1] / (root[:-1] * root[1:])
    )
    weights = (root @ modes) * ((root * np.repeat([layer.load_kpa for layer in layers], cells)) @ modes)
    return np.asarray(-np.expm1(-np.outer(np.asarray(years, float), rates)) @ weights)
