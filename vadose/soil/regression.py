"""Multiple linear regression, with the error to expect at a site that was not in the fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import fdtrc, stdtr

from vadose.errors import InputError


@dataclass(frozen=True)
class Regression:
    """The constant comes first. `left_out` is each point's prediction by a fit to all the others."""

    coefficients: NDArray[np.float64]
    std_errors: NDArray[np.float64]
    t: NDArray[np.float64]
    p: NDArray[np.float64]
    fitted: NDArray[np.float64]
    left_out: NDArray[np.float64]
    model_ss: float
    residual_ss: float
    model_df: int
    residual_df: int
    f: float
    f_p: float
    r2: float
    adjusted_r2: float
    q2: float
    left_out_rmse: float


def regress(predictors: ArrayLike, response: ArrayLike) -> Regression:
    """Ordinary least squares on one column per predictor. Q² is 1 - PRESS / total sum of squares."""
    y = np.asarray(response, float)
    x = np.column_stack([np.ones(len(y)), np.asarray(predictors, float)])
    count, terms = x.shape
    if count < terms + 2:
        raise InputError(f"{terms - 1} predictors need at least {terms + 2} samples, and there are {count}")
    if np.ptp(y) == 0:
        raise InputError("the measured value is the same in every sample")
    scale = np.abs(x).max(axis=0).clip(1e-300)
    if np.linalg.cond(x / scale) > 1e8:
        raise InputError("a predictor is constant, or follows from the others (as pi does from ll and pl)")
    inverse = np.linalg.pinv(x / scale) / scale[:, None]
    coefficients = inverse @ y
    residuals = y - x @ coefficients
    leverage = np.einsum("ij,ji->i", x, inverse)
    if leverage.max() > 1 - 1e-9:
        raise InputError("a predictor varies in one sample only, so the fit cannot be checked without it")
    missed = residuals / (1 - leverage)
    total_ss = float(np.sum((y - y.mean()) ** 2))
    residual_ss = max(float(residuals @ residuals), total_ss * 1e-30)
    variance = residual_ss / (count - terms)
    std_errors = np.sqrt(variance * np.sum(inverse**2, axis=1))
    f = (total_ss - residual_ss) / (terms - 1) / variance
    return Regression(
        coefficients=coefficients,
        std_errors=std_errors,
        t=coefficients / std_errors,
        p=2 * stdtr(count - terms, -np.abs(coefficients / std_errors)),
        fitted=y - residuals,
        left_out=y - missed,
        model_ss=total_ss - residual_ss,
        residual_ss=residual_ss,
        model_df=terms - 1,
        residual_df=count - terms,
        f=f,
        f_p=float(fdtrc(terms - 1, count - terms, f)),
        r2=1 - residual_ss / total_ss,
        adjusted_r2=1 - variance * (count - 1) / total_ss,
        q2=1 - float(missed @ missed) / total_ss,
        left_out_rmse=float(np.sqrt(np.mean(missed**2))),
    )
