"""Four more published problems: three with three or five objectives, and one with a whole number.

The formulas and bounds are the published ones. The noise is ours: a tolerance of 2% of each range, which
passes the bounds. Each objective is scaled to run from about 0 to 1 on the nominal front, and eta is about
the median deviation there, unless that is 0. All of that was fixed before any method ran. docs/suite.md
gives the sources.
"""

from collections.abc import Callable, Mapping
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy.special import exp2

from dcc_core import Floats
from dcc_lab.suite.published import PublishedProblem

__all__ = ["EXTENDED"]

TOLERANCE = 0.02


def _dtlz2(x: Floats) -> Floats:
    (cos1, cos2), (sin1, sin2) = np.cos(np.pi / 2 * x[:, :2].T), np.sin(np.pi / 2 * x[:, :2].T)
    radius = 1 + np.square(x[:, 2:] - 0.5).sum(axis=1)
    return radius[:, None] * np.column_stack([cos1 * cos2, cos1 * sin2, sin1])


def _car_side(x: Floats) -> Floats:
    """Weight, the force on a passenger and the speed of intrusion; then ten limits on injury and damage."""
    a, b, c, d, e, f, g = x.T
    weight = 1.98 + 4.9 * a + 6.67 * b + 6.98 * c + 4.01 * d + 1.78 * e + 0.00001 * f + 2.73 * g
    force = 4.72 - 0.5 * d - 0.19 * b * c
    pillar, door = 10.58 - 0.674 * a * b - 0.67275 * b, 16.45 - 0.489 * c * g - 0.843 * e * f
    chest = 0.214 + 0.00817 * e - 0.0587118 * a + 0.030408 * c - 0.00364 * e * f
    harms = (
        1.16 - 0.3717 * b * d - 0.0092928 * c,
        0.261 - 0.0159 * a * b - 0.06486 * a - 0.019 * b * g + 0.0144 * c * e + 0.0154464 * f,
        chest + b * (0.03099 * f - 0.018 * g - 0.018 * b),
        0.74 - 0.61 * b - 0.031296 * c - 0.031872 * g + 0.227 * b * b,
        28.98 + 3.818 * c - 4.2 * a * b + 1.27296 * f - 2.68065 * g,
        35.31728 + 2.95 * c - 5.057 * a * b - 3.795 * b - 3.4431 * g,
        46.36 - 9.9 * b - 4.4505 * a,
    )
    limits = np.column_stack([*harms, force, pillar, door]) / [1, 0.32, 0.32, 0.32, 32, 32, 32, 4, 9.9, 15.7]
    return np.column_stack([weight, force, (pillar + door) / 2, limits - 1])


def _water(x: Floats) -> Floats:
    """Five costs of a storm drainage system; then seven limits, each linear in 1 / (a b) and in c."""
    a, b, c = x.T
    inverse, flood = 1 / (a * b), exp2((2.74 - 39.75 * b + 9.9 * c) * 1.4426950408889634)
    costs = 106_780.37 * (b + c) + 61_704.67, 3000 * a, 305_700 * 2289 / 137.34**0.65 * b, 572_250 * flood
    limits = (
        inverse[:, None] * [0.00139, 0.000306, 12.307, 2.098, 2.138, 0.417, 0.164]
        + c[:, None] * [4.94, 1.082, 49_408.24, 8046.33, 7883.39, 1721.26, 631.13]
        - [1.08, 1.0986, 45_948.98, 16_696.71, 10_705.04, 2136.54, 604.58]
    )
    return np.column_stack([*costs, 25 * (1.39 * inverse + 4940 * c - 80), limits])


def _disc_brake(x: Floats) -> Floats:
    """Mass and stopping time; then limits on the radii, the pressure, the temperature and the torque."""
    inner, outer, force, surfaces = x.T
    area, cubes = outer * outer - inner * inner, outer * outer * outer - inner * inner * inner
    grip = force * surfaces * cubes / area
    limits = 20 - outer + inner, force / (3.14 * area) - 0.4, 2.22e-3 * force * cubes / (area * area) - 1
    return np.column_stack([4.9e-5 * area * (surfaces - 1), 9.82e6 / grip, *limits, 900 - 0.0266 * grip])


def _scaled(function: Callable[[Floats], Floats], best: Floats, worst: Floats, x: Floats) -> Floats:
    values = function(x)
    values[:, : len(best)] = (values[:, : len(best)] - best) / (worst - best)
    return values


def _entry(
    name: str, title: str, source: str, function: Any, bounds: Any, scales: Any, **options: Any
) -> Any:
    (lower, upper), (best, worst) = np.array(bounds, float), np.array(scales, float)
    noise = TOLERANCE * (upper - lower) * np.logical_not(options.get("integrality", False))
    options |= {"noise": noise, "clip": False, "corner": (1.1,) * len(best)}
    scaled = partial(_scaled, function, best, worst)
    return name, partial(PublishedProblem, name, title, source, scaled, lower, upper, **options)


# fmt: off
EXTENDED: Mapping[str, Callable[..., PublishedProblem]] = MappingProxyType(dict([
    _entry("dtlz2", "DTLZ2", "pymoo", _dtlz2,
           ([0] * 12, [1] * 12), ([0] * 3, [1] * 3), eta=0.0016),
    _entry("car-side", "Car side impact", "Jain and Deb (2014)", _car_side,
           ([0.5, 0.45, 0.5, 0.5, 0.875, 0.4, 0.4], [1.5, 1.35, 1.5, 1.5, 2.625, 1.2, 1.2]),
           ([25, 3.58, 10.6], [42.8, 4, 12.5]), eta=0.001, constraints=10),
    _entry("water", "Water resources", "pymoo", _water,
           ([0.01] * 3, [0.45, 0.1, 0.1]),
           ([63_800, 40, 285_000, 184_000, 0], [76_200, 1350, 2_850_000, 8_580_000, 25_000]),
           eta=0.00036, constraints=7),
    _entry("disc-brake", "Disc brake", "Ray and Liew (2002)", _disc_brake,
           ([55, 75, 1000, 2], [80, 110, 3000, 20]),
           ([0.13, 1.14], [5.3, 16.7]), eta=0.000022, constraints=4, integrality=[False, False, False, True]),
]))
# fmt: on
