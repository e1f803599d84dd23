"""How `resampling` chooses parents and makes children."""

import numba
import numpy as np
from numpy.random import Generator

from dcc_core import Floats, Ints, cached, mutate

__all__: list[str] = []

NEIGHBOURS = 0.15  # a mate is at most this proportion of the population away, along the front
WIDE, FINE = 0.5, 0.2  # the proportions of children with each mutation; the rest come from a DE step
WIDE_CHANCE = 1 / 160  # of a wide mutation in each variable, or 1 / D if that is more
FINE_SCALES, DE_SCALES = 8, 3  # a step's size is one of so many, each half of the one before


def mates(objectives: Floats, count: int, rng: Generator) -> tuple[Ints, Ints]:
    """Tournament winners among members listed best first, and for each a neighbour along the front."""
    size, draws = len(objectives), rng.random((4, count))
    mothers = (np.minimum(draws[0], draws[1]) * size).astype(np.int64)
    ranks = objectives.argsort(axis=0, kind="stable").argsort(axis=0)
    steps = 1 + (draws[2] * max(int(NEIGHBOURS * size), 2)).astype(np.int64)
    if objectives.shape[1] != 2:  # the front is no line, so take one of as many nearest members
        nearest = np.abs(ranks[mothers, None] - ranks).sum(axis=2).argsort(axis=1, kind="stable")
        return mothers, nearest[np.arange(count), np.minimum(2 * steps - (draws[3] < 0.5), size - 1)]
    along = np.argsort(ranks[:, 0] - ranks[:, 1], kind="stable")
    places = np.abs(along.argsort()[mothers] + np.where(draws[3] < 0.5, steps, -steps))
    return mothers, along[np.maximum(np.minimum(places, 2 * (size - 1) - places), 0)]  # mirrored at the ends


def offspring(genes: Floats, mothers: Ints, fathers: Ints, rng: Generator, index: float) -> Floats:
    """A child for each pair of parents, by one of three moves. `index` is the wide mutation's."""
    (size, dimension), count = genes.shape, len(mothers)
    wide, crossed = int(WIDE * count), int((WIDE + FINE) * count)
    children = np.empty((count, dimension))
    _cross(genes, mothers, fathers, rng.integers(2, size=(crossed, dimension), dtype=np.bool_), children)

    # Uniform crossover and a wide mutation of a few variables, which can reach another valley.
    children[:wide] = mutate(children[:wide], rng, max(WIDE_CHANCE, 1 / dimension), index)

    # Uniform crossover and a step in one variable, at any scale down to 1/256 of its range.
    rows, draws = np.arange(wide, crossed), rng.random((3, crossed - wide))
    columns, halvings = (draws[:2] * [[dimension], [FINE_SCALES]]).astype(np.int64)
    moved = children[rows, columns] + np.ldexp(draws[2] - 0.5, -halvings)
    children[rows, columns] = np.minimum(np.maximum(moved, 0), 1)

    # A DE step, which moves all variables at once, as a diagonal valley needs.
    a, b, halvings = (rng.random((3, count - crossed)) * [[size], [size], [DE_SCALES]]).astype(np.int64)
    _step(genes, mothers[crossed:], a, b, np.ldexp(1.0, -halvings), children[crossed:])
    return children


@cached
@numba.njit
def _cross(genes: Floats, mothers: Ints, fathers: Ints, coins: np.ndarray, children: Floats) -> None:
    for row in range(len(coins)):
        mother, father, child, heads = genes[mothers[row]], genes[fathers[row]], children[row], coins[row]
        for i in range(len(child)):
            child[i] = mother[i] * heads[i] + father[i] * (1 - heads[i])


@cached
@numba.njit
def _step(genes: Floats, bases: Ints, a: Ints, b: Ints, scales: Floats, children: Floats) -> None:
    for row in range(len(children)):
        base, to, start, child = genes[bases[row]], genes[a[row]], genes[b[row]], children[row]
        for i in range(len(child)):
            child[i] = min(max(base[i] + scales[row] * (to[i] - start[i]), 0.0), 1.0)
