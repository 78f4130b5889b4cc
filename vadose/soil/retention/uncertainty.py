"""Standard errors of a least-squares fit, from its linearisation at the minimum."""

from functools import cache

import numpy as np

from vadose.soil.retention.models import Array


@cache
def student_t(degrees: int) -> float:
    """Half the width of a 95 % interval, in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees, 0.975))


def error_factor(gradient: Array, noise: float) -> Array:
    """F, with covariance F @ F.T. `gradient` has one row for each parameter and a column for each point.

    A direction that the data do not see gets a huge error, where a pseudo-inverse would give it none.
    """
    axes, lengths, _ = np.linalg.svd(gradient, full_matrices=False)
    lengths = lengths[..., None, :]
    return np.asarray(axes * (noise / np.maximum(lengths, 1e-14 * lengths[..., :1] + 1e-100)))
