"""Ordering candidates by Pareto rank and then by the hypervolume that each adds, as SMS-EMOA does."""

from functools import cache

import numba
import numpy as np
from scipy.special import ndtri

from dcc_core import Bools, Floats, Ints, cached, constrained_ranks

__all__: list[str] = []

CORNER = 0.1  # the hypervolume's corner lies this proportion of a front's extent beyond its worst values
RAYS = 1024  # along which the hypervolume of three or more objectives is estimated


def best_first(objectives: Floats, penalty: Floats, violation: Floats) -> Ints:
    """The rows in order of merit after a penalty. Of equal points, all but the best go behind the others."""
    points = _penalised(np.ascontiguousarray(objectives), penalty)
    repeated = _repeated(objectives, np.lexsort((penalty, violation, *objectives.T[::-1])))
    ranks = constrained_ranks(points, violation) + len(points) * repeated
    order = np.lexsort((points[:, 0], ranks))
    if points.shape[1] == 2:
        return _by_contribution(points, ranks, order)
    for front in np.split(order, np.flatnonzero(np.diff(ranks[order])) + 1):
        if len(front) > 2:
            front[:] = front[_greedily(_cones(points[front]), np.zeros(RAYS), len(front))]  # part of `order`
    return order


def most_wanted(objectives: Floats, passed: Bools, failed: Bools) -> int | None:
    """The unchecked member of the best front left that adds most to the hypervolume of those that passed.

    Wherever the budget ends, the solutions are then spread over the whole front.
    """
    front = (constrained_ranks(objectives, failed.astype(float)) == 0) & ~failed
    waiting = np.flatnonzero(front & ~passed)
    if not len(waiting):
        return None
    if objectives.shape[1] != 2:
        cones, done = _cones(objectives[front]), passed[front]
        return int(waiting[_greedily(cones[~done], cones[done].max(axis=0, initial=0), 1)[0]])
    corner = objectives[front].max(axis=0) + CORNER * np.ptp(objectives[front], axis=0)
    points, done = objectives[waiting, None], objectives[passed]
    # A point's own rectangle reaches, in each objective, to the nearest worse one of those that passed.
    reach = np.minimum(np.where(done >= points, done, np.inf).min(axis=1, initial=np.inf), corner)
    return int(waiting[(reach - objectives[waiting]).prod(axis=1).argmax()])


@cached
@numba.njit
def _penalised(objectives: Floats, penalty: Floats) -> Floats:
    """A penalty pushes a point away from the ideal one.

    At an end of the front it thus falls on the objective that matters less there, and its noise does not
    hide a gain in another.
    """
    points, count = objectives.copy(), objectives.shape[1]
    away = np.empty_like(points)
    for k in range(count):
        above = objectives[:, k] - objectives[:, k].min()
        away[:, k] = above + 0.2 * above.mean()
    for row in range(len(points)):
        total, left = away[row].sum(), 1.0
        for k in range(count):
            part = away[row, k] / total if total > 0 else 1 / count
            points[row, k] += count * penalty[row] * (part if k < count - 1 else left)
            left -= part
    return points


@cached
@numba.njit
def _repeated(objectives: Floats, order: Ints) -> Ints:
    repeated = np.zeros(len(order), np.int64)
    for k in range(1, len(order)):
        a, b = order[k - 1], order[k]
        repeated[b] = (objectives[a] == objectives[b]).all()
    return repeated


@cached
@numba.njit
def _by_contribution(points: Floats, ranks: Ints, order: Ints) -> Ints:
    """`order` lists the fronts, each by rising f1. Send the point that adds least to the back, and repeat."""
    order, start = order.copy(), 0
    while start < len(order):
        stop = start + 1
        while stop < len(order) and ranks[order[stop]] == ranks[order[start]]:
            stop += 1
        for end in range(stop, start + 2, -1):  # the two ends of a front stay to the last
            least, place = np.inf, start + 1
            for k in range(start + 1, end - 1):
                width = points[order[k + 1], 0] - points[order[k], 0]
                area = width * (points[order[k - 1], 1] - points[order[k], 1])
                if area < least:
                    least, place = area, k
            for k in range(place, end - 1):
                order[k], order[k + 1] = order[k + 1], order[k]
        start = stop
    return order


@cache
def _rays(count: int) -> Floats:
    """Unit vectors that are spread evenly over the positive directions, by a Kronecker sequence."""
    root = 2.0
    for _ in range(50):  # to the root of x ** (count + 1) = x + 1, whose powers spread the sequence best
        root = (1 + root) ** (1 / (count + 1))
    steps = np.array([root ** -(k + 1) for k in range(count)])
    rays = ndtri(0.5 + (np.arange(1, RAYS + 1)[:, None] * steps % 1) / 2)
    return rays / np.sqrt((rays * rays).sum(axis=1, keepdims=True))


def _cones(points: Floats) -> Floats:
    """(P, RAYS) the volume that each point dominates around each ray from the corner.

    A set's hypervolume is in proportion to the sum, over the rays, of the largest such volume.
    """
    extent = np.ptp(points, axis=0)
    gaps = CORNER + (points.max(axis=0) - points) / np.where(extent > 0, extent, 1)
    lengths = np.min(
        [gap[:, None] / ray for gap, ray in zip(gaps.T, _rays(len(extent)).T, strict=True)], axis=0
    )
    return np.prod([lengths] * len(extent), axis=0)


@cached
@numba.njit
def _greedily(cones: Floats, covered: Floats, count: int) -> Ints:
    """So many rows, each of which adds most to what is `covered` and to those before it."""
    gains, chosen = np.full(len(cones), np.inf), np.empty(count, np.int64)
    for place in range(count):
        row = -1
        while row != gains.argmax():  # a gain can only have fallen, so most need no second look
            row = int(gains.argmax())
            gains[row] = np.maximum(cones[row] - covered, 0).sum()
        chosen[place], gains[row], covered = row, -1, np.maximum(covered, cones[row])
    return chosen
