"""The six problems. Each `_robust_offsets` says why no cheaper solution is robust."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.random import Generator
from scipy.special import gammaincinv

from dcc_core import Floats
from dcc_lab.suite.frame import GeneNoise, OutputNoise, SuiteProblem

__all__ = ["PROBLEMS", "Coupled", "Graded", "Kink", "Pieces", "Threshold", "Valleys"]


def _rounding(z: Floats, reach: float) -> Floats:
    """E|z + u| - |z|, for u uniform within `reach`: noise rounds off a corner."""
    return np.maximum(reach - np.abs(z), 0) ** 2 / (2 * reach)


class Threshold(OutputNoise):
    """Made to IDVCA's measure: few variables are sensitive, and eta tells them from the rest.

    At any D, a trial on a group with a sensitive variable moves f_eff by several times eta on
    average, and one on calm variables alone by a fraction of it.

    Parameters
    ----------
    dimension, seed, samples : int
        As for `SuiteProblem`.

    Examples
    --------
    >>> int(Threshold(40).sensitive.sum())
    3
    """

    shape, _one_in, _calm_weight, _position_is_sensitive = 0.5, 20, 0.1, True
    _safe = 0.25  # a variable causes no delay from this offset on

    def __init__(self, dimension: int, seed: int = 0, samples: int = 5) -> None:
        super().__init__(dimension, seed, samples)
        self.eta = 0.1 / len(self.exposed)  # it shrinks as one variable's part in g does

    def _cost(self, z: Floats) -> Floats:
        return np.abs(z).mean(axis=-1)

    def _delay(self, t: Floats, z: Floats) -> Floats:
        return 2 * np.maximum(self._safe - z, 0).mean(axis=-1) + self.eta * t / 2

    def _draw(self, mean: Floats, shape: tuple[int, int], rng: Generator) -> Floats:
        return mean + self.eta * rng.uniform(-0.5, 0.5, shape)

    def _quantile(self, mean: Floats, probability: Floats) -> Floats:
        return mean + self.eta * (probability - 0.5)

    def _robust_offsets(self, t: Floats, eta: float) -> Floats:
        # Whichever variable goes below the safe offset, each unit of cost saved brings two of delay.
        return self._safe - (eta - self.eta * t / 2) / 2


class Graded(OutputNoise):
    """Half of the variables bear on a skewed delay, with `weights` that fall from 1 to 1/100.

    Parameters
    ----------
    dimension, seed, samples : int
        As for `SuiteProblem`.

    Examples
    --------
    >>> int(Graded(40).sensitive.sum())
    20
    """

    eta, shape, two_kinds, _one_in = 0.1, 2.0, False, 2

    def __init__(self, dimension: int, seed: int = 0, samples: int = 5) -> None:
        super().__init__(dimension, seed, samples)
        self.weights = np.geomspace(1, 0.01, len(self.exposed))  # in the order of `exposed`

    def _cost(self, z: Floats) -> Floats:
        return 6 * (z * z).mean(axis=-1)

    def _delay(self, t: Floats, z: Floats) -> Floats:
        caution = np.einsum("ij,j->i", z, self.weights) / (self.weights**2).sum()
        return self.eta * np.exp(3 * (0.45 - caution))

    def _draw(self, mean: Floats, shape: tuple[int, int], rng: Generator) -> Floats:
        return mean * rng.gamma(9, 1 / 9, shape)

    def _quantile(self, mean: Floats, probability: Floats) -> Floats:
        return mean * gammaincinv(9, np.minimum(probability, 1 - 1e-9)) / 9

    def _robust_offsets(self, t: Floats, eta: float) -> Floats:
        # The constraint is a half-space, and its point nearest to 0 lies along the weights.
        return (0.45 - np.log(eta / self.eta) / 3) * self.weights


class Pieces(OutputNoise):
    """The delay swells twice along the front, beyond all caution: three pieces are left.

    Parameters
    ----------
    dimension, seed, samples : int
        As for `SuiteProblem`.

    Examples
    --------
    >>> int(Pieces(40).sensitive.sum())
    11
    """

    eta, shape, _one_in, _position_is_sensitive = 0.1, 1.0, 4, True

    def _swell(self, t: Floats) -> Floats:
        return 1.2 + 1.1 * np.sin(2 * np.pi * t) ** 2

    def _cost(self, z: Floats) -> Floats:
        return 0.4 * (z * z).mean(axis=-1)

    def _delay(self, t: Floats, z: Floats) -> Floats:
        return self.eta * self._swell(t) * (1 - np.minimum(z, 0.5).mean(axis=-1))

    def _draw(self, mean: Floats, shape: tuple[int, int], rng: Generator) -> Floats:
        return mean * rng.uniform(0.7, 1.3, shape)

    def _quantile(self, mean: Floats, probability: Floats) -> Floats:
        return mean * (0.7 + 0.6 * probability)

    def _robust_offsets(self, t: Floats, eta: float) -> Floats:
        # The cost is convex, so equal offsets are the cheapest way to a given mean.
        return np.minimum(1 - eta / (self.eta * self._swell(t)), 0.5)


class Kink(GeneNoise):
    """Each exposed variable's best value is a sharp corner, which it may leave to either side.

    Parameters
    ----------
    dimension, seed, samples : int
        As for `SuiteProblem`.

    Examples
    --------
    >>> int(Kink(40).sensitive.sum())
    4
    """

    eta, shape, _one_in, _reach = 0.06, 0.5, 10, 0.2

    def _cost(self, z: Floats) -> Floats:
        return np.abs(z).mean(axis=-1)

    def _rise(self, z: Floats) -> Floats:
        return _rounding(z, self._reach).mean(axis=-1)

    def _robust_offsets(self, t: Floats, eta: float) -> float:
        # The rise is convex in |z|, so equal offsets are the cheapest. Each objective has eta / 2.
        return self._reach - np.sqrt(self._reach * eta)


class Coupled(GeneNoise):
    """Exposed variables come in pairs, each with a diagonal valley that narrows towards its best point.

    The pairs are variables i and i + k / 2 of the k in `exposed`. Noise moves a pair along its valley
    and across it.

    Parameters
    ----------
    dimension, seed, samples : int
        As for `SuiteProblem`.

    Examples
    --------
    >>> int(Coupled(40).sensitive.sum())
    8
    """

    eta, shape, _one_in, _together, _reach = 0.1, 2.0, 5, 2, 0.15
    _walls, _widest = 40.0, 0.5
    _variance = _reach**2 / 3

    def _turned(self, z: Floats) -> tuple[Floats, Floats]:
        first, second = np.split(z, 2, axis=-1)
        return (first + second) / 2, (first - second) / 2

    def _valley(self, along: Floats, across: Floats) -> Floats:
        return (2 * along**2 + (2 + self._walls * (self._widest - along) ** 2) * across**2).mean(axis=-1)

    def _cost(self, z: Floats) -> Floats:
        return self._valley(*self._turned(z))

    def _disturbed_cost(self, z: Floats, noise: Floats) -> Floats:
        along, across = self._turned(z)
        pairs = along.shape[-1]
        return self._valley(along + noise[..., :pairs], across + noise[..., pairs:])

    def _rise(self, z: Floats) -> Floats:
        along, across = self._turned(z)
        narrowness = (self._widest - along) ** 2 + across**2 + self._variance
        return self._variance * (4 + self._walls * narrowness.mean(axis=-1))

    def _robust_offsets(self, t: Floats, eta: float) -> float:
        # Leaving the valley's floor adds to cost and rise. Along it both are convex: equal offsets.
        return self._widest - np.sqrt((eta / 2 / self._variance - 4) / self._walls - self._variance)


class Valleys(GeneNoise):
    """Each exposed variable has a narrow best valley beside a broad one; a quarter may take the narrow.

    Parameters
    ----------
    dimension, seed, samples : int
        As for `SuiteProblem`.

    Examples
    --------
    >>> int(Valleys(40).sensitive.sum())
    4
    """

    shape, _one_in, _together, _reach = 1.0, 10, 4, 0.1
    # A variable's cost runs straight between these corners, and is level beyond them.
    _corners = (-0.075, 0.0, 0.075, 0.15, 0.25, 0.45, 0.55)
    _heights = (0.6, 0.0, 0.6, 0.6, 0.25, 0.25, 0.6)
    eta = 2 * 0.375 / 4 + 1e-9  # a variable in the narrow valley rises by 0.375, one in the broad by 0

    def _cost(self, z: Floats) -> Floats:
        narrow, broad = 8 * np.abs(z), np.clip(3.5 * np.abs(z - 0.35) - 0.1, 0.25, 0.6)
        return np.minimum(narrow, broad).mean(axis=-1)

    def _rise(self, z: Floats) -> Floats:
        bends = np.diff(np.diff(self._heights) / np.diff(self._corners), prepend=0, append=0)
        return (_rounding(z[..., None] - self._corners, self._reach) * bends / 2).sum(axis=-1).mean(axis=-1)

    def _robust_offsets(self, t: Floats, eta: float) -> Floats:
        # A variable's cost + 2/3 of its rise is least, 0.25, on the two floors. So a mix of the floors
        # that uses up eta cannot be beaten.
        return np.where(np.arange(len(self.exposed)) % 4 == 0, 0.0, 0.35)


PROBLEMS: Mapping[str, type[SuiteProblem]] = MappingProxyType(
    {
        "threshold": Threshold,
        "graded": Graded,
        "pieces": Pieces,
        "kink": Kink,
        "coupled": Coupled,
        "valleys": Valleys,
    }
)
