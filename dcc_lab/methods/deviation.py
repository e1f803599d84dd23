"""The deviation as the largest in size of T linear functions of the shift, f_eff - f.

With two objectives, |d1| + |d2| is the larger of |d1 + d2| and |d1 - d2|; with M, it is the largest of the
sums with every choice of signs. The limit on it is thus a bound on each of T means, which a t-test can judge.
A shift in this form is called turned.
"""

import numpy as np

from dcc_core import Floats, require

__all__: list[str] = []

MOST_SUMMED = 10  # objectives under one eta, since T doubles with each
NO_LIMIT = 1e100


class Deviation:
    """For M objectives under one eta or, with `etas`, each under its own. Then T is M, and each is scaled."""

    def __init__(self, count: int, eta: float = 1.0, etas: Floats | None = None) -> None:
        require(
            count <= MOST_SUMMED or etas is not None,
            f"one eta serves at most {MOST_SUMMED} objectives: give a list with one for each of the {count}",
        )
        self._scales = None if etas is None else eta / np.minimum(etas, NO_LIMIT)
        self._signs = self.turned(np.eye(count))
        self.count, self.width = self._signs.shape

    def turned(self, change: Floats) -> Floats:
        """From (..., M) to (..., T)."""
        if self._scales is not None:
            return change * self._scales
        sums = change[..., :1]
        for k in range(1, change.shape[-1]):  # unlike a matrix product, this rounds alike on all processors
            sums = np.concatenate([sums + change[..., k, None], sums - change[..., k, None]], axis=-1)
        return sums

    def turned_back(self, shift: Floats) -> Floats:
        if self._scales is not None:
            return shift / self._scales
        return (shift[..., None, :] * self._signs).mean(axis=-1)

    def reported(self, sizes: Floats) -> Floats:
        """From sizes (..., T) to what the user's eta limits: their largest, or one for each objective."""
        return sizes.max(axis=-1) if self._scales is None else sizes / self._scales
