"""The search for the lowest minimum: scan a grid, descend from its best cells, keep the leaders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vadose.soil.retention.descent import Batch, Index, Sums, Trials, descend
from vadose.soil.retention.models import Array, Model, Shape, log_suction

_MOST_POINTS = 80  # a longer curve is searched on the means of bins, then finished on every point
_MOST_PLACES = 24


@dataclass(frozen=True)
class Problem:
    """One curve. `ceiling` is the upper bound of θs."""

    suction_kpa: Array
    water: Array
    ceiling: float


def search(model: Model, problems: Sequence[Problem], fixed: Mapping[str, float]) -> list[dict[str, float]]:
    """The least-squares parameters of each problem."""
    whole, short = _batches(model, problems, fixed)
    low, high = (
        np.array([shape.encode(fixed.get(shape.name, getattr(shape, end))) for shape in model.shapes])
        for end in ("low", "high")
    )
    ends = np.cumsum(short.counts)
    scans = [
        _Scan(model, short, i, slice(end - short.counts[i], end), low, high) for i, end in enumerate(ends)
    ]
    trials = _race(model, short, [scan.starts() for scan in scans])
    if model.form == "mixture":
        leaders = trials.best(1).shape.T
        again = [scan.partners(leader) for scan, leader in zip(scans, leaders, strict=True)]
        trials = Trials.join([trials, _race(model, short, again)])
    trials = trials.best(3)
    unfenced = (np.broadcast_to(bound[:, None], trials.shape.shape) for bound in (low, high))
    binned = (short.counts < whole.counts)[trials.curve]
    fences = [
        np.where(binned, new, old) for new, old in zip(unfenced, (trials.low, trials.high), strict=True)
    ]
    trials = descend(model, whole, replace(trials, low=fences[0], high=fences[1]), 60, 1e-8).best(1)
    trials = descend(model, whole, trials, 150, 1e-10)
    return [
        _parameters(model, problem, shape, pair, fixed)
        for problem, shape, pair in zip(
            problems, trials.shape.T.tolist(), trials.coefficients.T.tolist(), strict=True
        )
    ]


def _race(model: Model, curves: Batch, starts: list[Trials]) -> Trials:
    trials = descend(model, curves, Trials.join(starts), 6, 1e-4)
    return descend(model, curves, trials.best(2 * len(model.shapes)), 14, 1e-5)


def _unit(problem: Problem) -> float:
    """Water is searched as a share of its highest value, so that percent and fractions fit alike."""
    return float(problem.water.max())


def _batches(model: Model, problems: Sequence[Problem], fixed: Mapping[str, float]) -> tuple[Batch, Batch]:
    """Every point, and the shortened curves."""
    units = np.array([_unit(problem) for problem in problems])
    ceiling = np.array([problem.ceiling for problem in problems])
    segment = _segment(model, fixed, ceiling)
    whole, short = [], []
    for problem, unit in zip(problems, units, strict=True):
        order = np.lexsort((problem.water, problem.suction_kpa))
        x, y = log_suction(problem.suction_kpa[order]), problem.water[order] / unit
        whole.append(np.array([x, y, np.ones(len(x))]))
        short.append(whole[-1] if len(x) <= _MOST_POINTS else _bins(x, y))

    def batch(curves: list[Array]) -> Batch:
        x, y, root_weight = np.concatenate(curves, axis=1)
        counts = np.array([curve.shape[1] for curve in curves])
        return Batch(x, y, root_weight, counts, ceiling / units, None if segment is None else segment / units)

    return batch(whole), batch(short)


def _bins(x: Array, y: Array) -> Array:
    """Bins that are narrow in both suction and count, so that neither a sparse tail nor a steep drop is lost."""
    positive = x[x > -100]
    even = np.linspace(positive[0], positive[-1], _MOST_POINTS // 2)
    edges = np.r_[x[0], even, x[np.linspace(0, len(x) - 1, _MOST_POINTS // 2 - 1).astype(int)]]
    firsts = np.unique(np.searchsorted(x, edges))
    counts = np.diff(np.r_[firsts, len(x)])
    return np.array(
        [np.add.reduceat(x, firsts) / counts, np.add.reduceat(y, firsts) / counts, np.sqrt(counts)]
    )


def _segment(model: Model, fixed: Mapping[str, float], ceiling: Array) -> Array | None:
    """The line to which the model or a fixed level confines the two coefficients, if it does."""
    top, zero = fixed.get("theta_s"), 0 * ceiling
    if "w1" in fixed:
        least, most = (zero, ceiling) if top is None else (zero + top, zero + top)
        return np.array([end * share for end in (least, most) for share in (fixed["w1"], 1 - fixed["w1"])])
    if (first := 0.0 if model.form == "scaled" else fixed.get("theta_r")) is not None:
        least, most = (zero, np.maximum(ceiling - first, 0)) if top is None else (zero + top - first,) * 2
        return np.array([zero + first, least, zero + first, most])
    return None if top is None else np.array([zero, zero + top, zero + top, zero])


def _parameters(
    model: Model, problem: Problem, shape: list[float], pair: list[float], fixed: Mapping[str, float]
) -> dict[str, float]:
    # Of two terms, the one with the larger pores comes first.
    if model.form == "mixture" and shape[0] < shape[2] and set(fixed) <= {"theta_s"}:
        shape, pair = shape[2:] + shape[:2], pair[::-1]
    first, whole = pair[0] * _unit(problem), sum(pair) * _unit(problem)
    top = problem.ceiling if whole > problem.ceiling * (1 - 1e-12) else whole
    values = {"theta_s": top, "theta_r": min(first, top), "w1": first / whole if whole else 0.0}
    values |= {each.name: each.decode(value) for each, value in zip(model.shapes, shape, strict=True)}
    return {name: fixed.get(name, values[name]) for name in model.parameters}


class _Scan:
    """The grid of one curve. Its places follow the data: on and between the points, and beyond both ends."""

    def __init__(
        self, model: Model, curves: Batch, curve: int, points: slice, low: Array, high: Array
    ) -> None:
        self.model, self.curve, self.low, self.high = model, curve, low, high
        self.x, self.root_weight = curves.x[points], curves.root_weight[points]
        self.y = curves.y[points] * self.root_weight
        self.ceiling = curves.ceiling[curve]
        self.segment = None if curves.segment is None else curves.segment[:, curve]
        self.knots = np.unique(self.x[self.x > -100])
        self.axes = [self._axis(*each) for each in zip(model.shapes, low, high, strict=True)]

    def _axis(self, shape: Shape, low: float, high: float) -> Array:
        if low == high:
            return np.array([low])
        if shape.trials:
            return np.log(np.array(shape.trials) - shape.origin)
        knots = self.knots
        if self.model.kinked:
            inside = (knots[:-1, None] + np.diff(knots)[:, None] * [0.1, 0.5, 0.9]).ravel()
        else:
            count = min(2 * len(knots) - 1, _MOST_PLACES)
            inside = np.interp(np.linspace(0, len(knots) - 1, count), np.arange(len(knots)), knots)
        places = np.concatenate([knots[0] - [5, 2.5, 1, 0.3], inside, knots[-1] + [0.5, 2, 5]])
        return np.asarray(np.minimum(np.maximum(-places if shape.inverse else places, low), high))

    def _curves(self, axes: Sequence[Array]) -> Array:
        """A term at every node of the grid: one row for each."""
        mesh = [axis.reshape(-1, *[1] * (len(axes) - i)) for i, axis in enumerate(axes)]
        return np.reshape(self.model.term(self.x, *mesh)[0] * self.root_weight, (-1, len(self.x)))

    def _gains(self, first: Array, second: Array) -> Array:
        """For every pair of a first and a second basis curve."""
        aa, ay = np.einsum("ij,ij->i", first, first)[:, None], (first @ self.y)[:, None]
        sums = Sums(aa, first @ second.T, np.einsum("ij,ij->i", second, second), ay, second @ self.y)
        return sums.gain(*sums.solve(self.ceiling, self.segment))

    def starts(self) -> Trials:
        axes = self.axes
        if self.model.form == "mixture":
            return self._pairs()
        first = self.root_weight[None] * (self.model.form == "residual")
        gains = self._gains(first, self._curves(axes)).reshape([len(axis) for axis in axes])
        # The best cell of each slice through the grid: every place and steepness gets its chance.
        cells = np.arange(gains.size).reshape(gains.shape)
        chosen = [_leaders(gains, cells, (0,), 12 if self.model.kinked else 5)]
        chosen.append(_leaders(gains, cells, (1,) if len(axes) == 2 else (1, 3), 4 if len(axes) == 2 else 24))
        nodes = np.unravel_index(np.unique(np.concatenate(chosen)), gains.shape)
        return self._trials(np.array([axis[node] for axis, node in zip(axes, nodes, strict=True)]))

    def _pairs(self) -> Trials:
        """The best two places for each pair of steepnesses."""
        axes = [axis[::2] if i % 2 == 0 else axis for i, axis in enumerate(self.axes)]
        gains = self._gains(self._curves(axes[:2]), self._curves(axes[2:])).reshape([len(a) for a in axes])
        cells = np.arange(gains.size).reshape(gains.shape)
        nodes = np.unravel_index(_leaders(gains, cells, (1, 3), 36), gains.shape)
        shape = np.array([axis[node] for axis, node in zip(axes, nodes, strict=True)])
        if self.segment is None and (self.low < self.high).all():  # the terms can trade places
            shape = shape[:, nodes[1] <= nodes[3]]
        return self._trials(shape)

    def partners(self, leader: Array) -> Trials:
        """Keep each term of the leading fit in turn, and try the other term all over the grid."""
        starts = []
        for other in (slice(0, 2), slice(2, 4)):
            axes = [np.array([value]) for value in leader]
            axes[other] = self.axes[other]
            gains = self._gains(self._curves(axes[:2]), self._curves(axes[2:])).reshape(
                [len(a) for a in axes]
            )
            cells = np.arange(gains.size).reshape(gains.shape)
            nodes = np.unravel_index(_leaders(gains, cells, (other.start,), 8), gains.shape)
            starts.append(np.array([axis[node] for axis, node in zip(axes, nodes, strict=True)]))
        return self._trials(np.concatenate(starts, axis=1))

    def _trials(self, shape: Array) -> Trials:
        count = shape.shape[1]
        low, high = np.repeat(self.low[:, None], count, 1), np.repeat(self.high[:, None], count, 1)
        if self.model.kinked and self.low[0] < self.high[0]:
            # The misfit is smooth only between two points, so each start is fenced into its own gap.
            fences = np.concatenate([[-np.inf], self.knots, [np.inf]])
            gap = np.searchsorted(fences, shape[0])
            low[0] = np.clip(fences[gap - 1], self.low[0], self.high[0])
            high[0] = np.clip(fences[gap] - 1e-12, low[0], self.high[0])
        return Trials.starts(np.full(count, self.curve), np.minimum(shape, high), low, high)


def _leaders(gains: Array, cells: Index, axes: tuple[int, ...], count: int) -> Index:
    """The best cell of each slice along `axes`, for the `count` best slices."""
    order = (*axes, *(i for i in range(gains.ndim) if i not in axes))
    slices = int(np.prod([gains.shape[i] for i in axes]))
    table = gains.transpose(order).reshape(slices, -1)
    best = cells.transpose(order).reshape(slices, -1)[np.arange(slices), table.argmax(1)]
    return np.asarray(best[np.argsort(-gains.ravel()[best], kind="stable")[:count]])
