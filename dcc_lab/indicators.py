"""Measures of the quality of a front: a set of points whose objectives are to be minimised.

moocore computes them. These functions add a check of the input and a defined result for an empty front.
"""

from collections.abc import Iterable, Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["attainment_surface", "hypervolume", "igd", "reference_set"]

Front = NDArray[np.float64]


def _points(front: ArrayLike) -> Front:
    points = np.array(front, float)
    if points.size == 0:
        return np.empty((0, 2))
    if points.ndim != 2 or not np.isfinite(points).all():
        raise ValueError("a front must be rows of finite numbers, one for each objective")
    return points


def hypervolume(front: ArrayLike, bound: float) -> float:
    """The hypervolume (HV): the proportion of a cubic box that a front dominates. Higher is better.

    Parameters
    ----------
    front : array_like of shape (K, M)
        The objectives of each solution.
    bound : float
        The box reaches from 0 to this in each objective. A point beyond it adds nothing.

    Returns
    -------
    float
        The proportion, which is 0 for an empty front.

    Examples
    --------
    >>> hypervolume([[0, 5], [5, 0]], bound=10)
    0.75
    """
    points = _points(front)
    count = points.shape[1]
    return float(moocore.hypervolume(points, ref=[bound] * count) / bound**count) if len(points) else 0.0


def reference_set(fronts: Iterable[ArrayLike], bound: float) -> Front:
    """The best points of several fronts together, which stand in for the unknown true front in `igd`.

    Parameters
    ----------
    fronts : iterable of array_like, each of shape (K, M)
        The fronts of all the runs that are compared.
    bound : float
        Points with an objective above this are left out, unless that would leave none.

    Returns
    -------
    ndarray of shape (R, M)
        The distinct points that no other point dominates, by rising first objective.

    Examples
    --------
    >>> reference_set([[[1, 4], [3, 3]], [[2, 2], [0, 50]]], bound=10).tolist()
    [[1.0, 4.0], [2.0, 2.0]]
    """
    found = [points for points in map(_points, fronts) if len(points)]
    union = np.unique(np.vstack(found), axis=0) if found else np.empty((0, 2))
    best = union[moocore.is_nondominated(union)] if len(union) else union
    within = (best <= bound).all(axis=1)
    return best[within] if within.any() else best


def igd(front: ArrayLike, reference: ArrayLike) -> float:
    """The inverted generational distance (IGD) of a front from a reference set. Lower is better.

    Parameters
    ----------
    front : array_like of shape (K, M)
        The objectives of each solution.
    reference : array_like of shape (R, M)
        The points that a perfect front would have, as from `reference_set`.

    Returns
    -------
    float
        The mean distance from a reference point to the nearest point of the front; NaN if either is empty.

    Examples
    --------
    >>> igd([[3, 4]], reference=[[0, 0], [3, 3]])
    3.0
    """
    points, targets = _points(front), _points(reference)
    return float(moocore.igd(points, ref=targets)) if len(points) and len(targets) else np.nan


def attainment_surface(fronts: Sequence[ArrayLike], percent: float = 50) -> Front:
    """The boundary of the objective values that a given percentage of the runs reach or beat.

    Parameters
    ----------
    fronts : sequence of array_like, each of shape (K, 2)
        One front for each run. An empty front counts as a run that reaches nothing.
    percent : float, default 50
        The percentage of the runs. The default gives the median attainment surface.

    Returns
    -------
    ndarray of shape (C, 2)
        The corners of the boundary, by rising first objective. There are none if too many fronts are empty.

    Examples
    --------
    Two of these three runs reach (2, 3), and two reach (3, 2).

    >>> attainment_surface([[[1, 3]], [[2, 2]], [[3, 1]]]).tolist()
    [[2.0, 3.0], [3.0, 2.0]]
    """
    if not 0 <= percent <= 100:
        raise ValueError(f"percent must lie in [0, 100], not {percent}")
    needed = max(int(np.ceil(round(len(fronts) * percent / 100, 9))), 1)
    found = [points for points in map(_points, fronts) if len(points)]
    if any(points.shape[1] != 2 for points in found):
        raise ValueError("an attainment surface needs fronts with two objectives")
    if len(found) < needed:
        return np.empty((0, 2))
    # moocore needs the rows sorted by run, and rounds a level up: ask for half a run less.
    runs = np.repeat(np.arange(len(found)), [len(points) for points in found])
    surface = moocore.eaf(np.vstack(found), runs, percentiles=[100 * (needed - 0.5) / len(found)])
    return surface[np.argsort(surface[:, 0]), :2]
