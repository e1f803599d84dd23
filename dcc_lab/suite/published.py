"""Eight published problems, with noise in their variables. docs/suite.md gives their sources.

The formulas and bounds are the published ones. The values of eta are ours, as are the scales of the two
engineering problems and their noise. All were fixed before any method ran.
"""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exp2

from dcc_core import Floats
from dcc_lab.bridge import NoisyFunction

__all__ = ["PUBLISHED", "PublishedProblem"]

BEST_KNOWN = Path(__file__).with_name("best_known")
SCENARIOS = 4096  # behind a "true" deviation


class PublishedProblem(NoisyFunction):
    """A `NoisyFunction` from the literature, with what is needed to score a method on it.

    Make one by its name, through `PUBLISHED` or `EXTENDED`. Only the first have a best known front.

    Parameters
    ----------
    name : str
        Its key there.
    title, source : str
        Its name in print, and the paper that it comes from.
    corner : tuple of float
        The reference point of the hypervolume.
    *args, **options
        As for `NoisyFunction`.

    Examples
    --------
    >>> problem = PUBLISHED["tp1"]()
    >>> bool((problem.deviation(problem.optimal_genes()) <= problem.eta).all())
    True
    """

    def __init__(
        self, name: str, title: str, source: str, *args: Any, corner: tuple[float, ...], **options: Any
    ) -> None:
        super().__init__(*args, vectorised=True, **options)
        self.name, self.title, self.source, self.corner = name, title, source, corner

    def __repr__(self) -> str:
        return f"{'PUBLISHED' if self.name in PUBLISHED else 'EXTENDED'}[{self.name!r}]()"

    def truth(self, genes: ArrayLike, scenarios: int = SCENARIOS) -> tuple[Floats, Floats]:
        """Each solution's deviation, and the proportion of scenarios in which it meets the constraints.

        The scenarios are Sobol' points and their mirror images. A failure gives an infinite deviation.
        """
        from scipy.stats import qmc  # slow to import, and needed only for scoring

        half = qmc.Sobol(self.dimension, scramble=False).random(scenarios // 2) + 0.5 / scenarios
        points, genes = np.vstack([half, 1 - half]), np.asarray(genes, np.float64)
        count = len(self.corner)
        f, (deviation, reliability) = self.nominal(genes)[:, :count], np.empty((2, len(genes)))
        for start in range(0, len(genes), step := max(8192 // scenarios, 1)):  # in pieces, to save memory
            rows = slice(start, start + step)
            values = self.disturbed(genes[rows], points[None])
            deviation[rows] = sum(np.abs(values[..., k].mean(axis=1) - f[rows, k]) for k in range(count))
            reliability[rows] = (values[..., count:] <= 0).all(axis=2).mean(axis=1)
        return np.nan_to_num(deviation, nan=np.inf, posinf=np.inf), reliability

    def deviation(self, genes: ArrayLike) -> Floats:
        """|f_eff - f|, summed over the objectives. A robust solution's is at most `eta`."""
        return self.truth(genes)[0]

    def optimal_genes(self) -> Floats:
        """The best known robust solutions, which `python -m benchmarks.best_known` finds again."""
        return np.loadtxt(BEST_KNOWN / f"{self.name}.csv", delimiter=",")

    def front(self) -> Floats:
        """The objectives f of `optimal_genes`."""
        return self.nominal(self.optimal_genes())[:, :2]


# Powers are written as products, and exp through SciPy, since numpy's round differently on some processors.


def _bell(x: Floats, centre: float, width: float) -> Floats:
    return exp2(-np.square((x - centre) / width) * 1.4426950408889634)


def _deb_gupta_1(x: Floats) -> Floats:
    t, z = x[:, 0], x[:, 1:]
    g = (10 + z * z - 10 * np.cos(4 * np.pi * z)).sum(axis=1)
    return np.column_stack([t, 1 - t * t + g * (1 / (0.2 + t) + t * t)])


def _two_valleys(x: Floats, tilt: float) -> Floats:
    """Deb and Gupta's third problem, and with a `tilt` of 1 their fourth."""
    t, y = x[:, 0], x[:, 1] + tilt * x[:, 0]
    h = 2 - tilt * t - 0.8 * _bell(y, 0.35, 0.25) - _bell(y, 0.85, 0.03)
    return np.column_stack([t, h * (50 * np.square(x[:, 2:]).sum(axis=1) + 1 - np.sqrt(t))])


def _tp1(x: Floats) -> Floats:
    t = x[:, 0]
    h = (0.064 - (t - 0.6) * np.square(t - 0.6)) / 0.28
    return np.column_stack([t, h + x[:, 1:].mean(axis=1) / (t + 0.2)])


def _tp2(x: Floats) -> Floats:
    angle = np.pi / 2 * x[:, 0]
    return np.column_stack([np.cos(angle), np.sin(angle) * (1 + 10 * x[:, 1:].mean(axis=1))])


def _tp5(x: Floats) -> Floats:
    t = x[:, 0]
    return np.column_stack([t, (1 - t + np.sin(4 * np.pi * t) / 15) * (1 + 10 * x[:, 1:].mean(axis=1))])


def _welded_beam(x: Floats) -> Floats:
    """Cost and deflection; then limits on shear stress, bending stress, the weld's size and buckling."""
    weld, length, height, width = x.T
    cost = 1.10471 * weld * weld * length + 0.04811 * height * width * (14 + length)
    deflection = 2.1952 / (width * height * height * height)
    span = np.square(weld + height) / 4
    radius, direct = np.sqrt(length * length / 4 + span), 6000 / (np.sqrt(2) * weld * length)
    twisting = direct * (14 + length / 2) * radius / (length * length / 12 + span)
    shear = np.sqrt(direct * direct + twisting * twisting + direct * twisting * length / radius)
    bending = 504_000 / (width * height * height)
    buckling = 64_746.022 * (1 - 0.0282346 * height) * height * width * width * width
    limits = shear / 13_600 - 1, bending / 30_000 - 1, (weld - width) / 4.875, 1 - buckling / 6000
    return np.column_stack([cost / 36, deflection / 0.016, *limits])


def _truss(x: Floats) -> Floats:
    """Volume and the greater stress, which is infinite where a bar has no area; then the limit on it."""
    first, second, depth = x.T
    long, short = np.sqrt(16 + depth * depth), np.sqrt(1 + depth * depth)
    stress = np.maximum(20 * long / first, 80 * short / second) / depth / 1e5
    return np.column_stack([(first * long + second * short) / 0.052, stress, stress - 1])


def _entry(name: str, title: str, source: str, *args: Any, **options: Any) -> tuple[str, Any]:
    return name, partial(PublishedProblem, name, title, source, *args, **{"corner": (1.1, 1.1)} | options)


_DEB, _GASPAR = "Deb and Gupta (2006)", "Gaspar-Cunha, Ferreira and Recio (2014)"
_ENGINEERING = "Deb, Pratap and Moitra (2000)"
_VALLEYS, _CUBE = ([0, 0, -1, -1, -1], 1), ([0] * 10, 1)
_BEAM = np.array([0.125, 0.1, 0.1, 0.125]), np.array([5, 10, 10, 5])
_BARS = np.array([0, 0, 1]), np.array([0.01, 0.01, 3])

# fmt: off
PUBLISHED: Mapping[str, Callable[..., PublishedProblem]] = MappingProxyType(dict([
    _entry("deb-gupta-1", "Deb-Gupta 1", _DEB, _deb_gupta_1, [0, -1, -1, -1, -1], 1,
           noise=[0.01, 0.02, 0.02, 0.02, 0.02], eta=1),
    _entry("deb-gupta-3", "Deb-Gupta 3", _DEB, partial(_two_valleys, tilt=0), *_VALLEYS, noise=0.03, eta=0.1),
    _entry("deb-gupta-4", "Deb-Gupta 4", _DEB, partial(_two_valleys, tilt=1), *_VALLEYS,
           noise=0.03, eta=0.05),
    _entry("tp1", "TP1", _GASPAR, _tp1, *_CUBE, noise=0.05, eta=0.02),
    _entry("tp2", "TP2", _GASPAR, _tp2, *_CUBE, noise=0.05, eta=0.05),
    _entry("tp5", "TP5", _GASPAR, _tp5, *_CUBE, noise=0.05, eta=0.05),
    _entry("welded-beam", "Welded beam", _ENGINEERING, _welded_beam, *_BEAM,
           noise=0.01 * (_BEAM[1] - _BEAM[0]), eta=0.01, constraints=4),
    _entry("truss", "Two-bar truss", _ENGINEERING, _truss, *_BARS,
           noise=0.02 * (_BARS[1] - _BARS[0]), eta=0.01, constraints=1, corner=(1.1, 1.0)),
]))
# fmt: on
