"""Quality indicators of fronts, on moocore, with its silent cases made explicit."""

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
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise ValueError("a front must be rows of two finite numbers")
    return points


def hypervolume(front: ArrayLike, bound: float) -> float:
    """The share of the box from (0, 0) to (bound, bound) that the front dominates; 0 if it is empty."""
    points = _points(front)
    return float(moocore.hypervolume(points, ref=[bound, bound]) / bound**2) if len(points) else 0.0


def reference_set(fronts: Iterable[ArrayLike], bound: float) -> Front:
    """The non-dominated union of the fronts: its points within `bound`, or all if none is."""
    union = np.unique(np.vstack([np.empty((0, 2)), *map(_points, fronts)]), axis=0)
    best = union[moocore.is_nondominated(union)] if len(union) else union
    within = (best <= bound).all(axis=1)
    return best[within] if within.any() else best


def igd(front: ArrayLike, reference: ArrayLike) -> float:
    """The mean distance from a reference point to the front. An empty front has none: NaN."""
    points, targets = _points(front), _points(reference)
    return float(moocore.igd(points, ref=targets)) if len(points) and len(targets) else np.nan


def attainment_surface(fronts: Sequence[ArrayLike], percent: float = 50) -> Front:
    """The corners of the region that `percent` of the runs attain. Empty runs count as runs."""
    if not 0 <= percent <= 100:
        raise ValueError(f"percent must lie in [0, 100], not {percent}")
    needed = max(int(np.ceil(round(len(fronts) * percent / 100, 9))), 1)
    found = [points for points in map(_points, fronts) if len(points)]
    if len(found) < needed:
        return np.empty((0, 2))
    # moocore needs the rows sorted by run, and rounds a level up: ask for half a run less.
    runs = np.repeat(np.arange(len(found)), [len(points) for points in found])
    surface = moocore.eaf(np.vstack(found), runs, percentiles=[100 * (needed - 0.5) / len(found)])
    return surface[np.argsort(surface[:, 0]), :2]
