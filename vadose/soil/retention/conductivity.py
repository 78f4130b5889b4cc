"""Relative hydraulic conductivity, predicted from a retention curve."""

from collections.abc import Mapping

import numpy as np

from vadose.soil.retention.models import OVEN_DRY_KPA, Array, Model, log_suction
from vadose.soil.retention.tangents import construct


def relative_conductivity(model: Model, values: Mapping[str, float], suction_kpa: Array) -> Array:
    """K / Ks by Mualem's theory; for Campbell his own power law; for `fx` and Gardner, see `_integrated`."""
    x = log_suction(suction_kpa)
    (first, _), (second, _) = model.basis(x, model.coordinates(values))
    match model.name:
        case "vg":
            return np.sqrt(second) * _vg_pores(x, values["alpha_per_kpa"], values["n"]) ** 2
        case "bc":
            return second ** (2.5 + 2 / values["lambda"])
        case "campbell":
            return second ** (2 * values["b"] + 3)
        case "kosugi":
            from scipy.special import ndtr

            pores = ndtr((np.log(values["psi_m_kpa"]) - x) / values["sigma"] - values["sigma"])
            return np.asarray(np.sqrt(second) * pores**2)
        case "durner":
            share = values["w1"]
            weights = share * values["alpha1_per_kpa"], (1 - share) * values["alpha2_per_kpa"]
            pores = sum(
                weight * _vg_pores(x, values[f"alpha{i}_per_kpa"], values[f"n{i}"])
                for i, weight in enumerate(weights, 1)
            )
            return np.asarray(np.sqrt(share * first + (1 - share) * second) * (pores / sum(weights)) ** 2)
    return _integrated(model, values, x)


def _vg_pores(x: Array, alpha: float, n: float) -> Array:
    """1 - (1 - Se^(1/m))^m, in a form that keeps its digits at the dry end."""
    return np.asarray(-np.expm1(-(1 - 1 / n) * np.logaddexp(0, -n * (x + np.log(alpha)))))


def _integrated(model: Model, values: Mapping[str, float], x: Array) -> Array:
    """The pore integral of Fredlund, Xing and Huang, from the air-entry value, below which K is Ks.

    From zero suction it would diverge for a gentle curve.
    """
    built = construct(lambda suction_kpa: model.water(suction_kpa, values))
    if built is None or built.air_entry_kpa is None:
        return np.full(x.shape, np.nan)
    nodes = np.linspace(np.log(built.air_entry_kpa), np.log(OVEN_DRY_KPA), 4001)
    drained = -np.diff(model.water(np.exp(nodes), values))
    weight = drained * np.exp(-(nodes[1:] + nodes[:-1]))
    beyond = np.cumsum(weight[::-1])[::-1]
    pores = np.cumsum((drained * (beyond - weight / 2))[::-1])[::-1]
    return np.asarray(np.interp(x, nodes, np.r_[pores / pores[0], 0]))
