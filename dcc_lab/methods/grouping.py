"""A search that learns which variables bear on robustness from the children that it breeds anyway."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from dcc_core import Bools, Cycle, Floats, Ints, Population, Run, mutate, require, sbx, survivors
from dcc_lab.methods.evidence import Evidence, standing_out

__all__ = ["learned_grouping"]

LEARNING = 0.5  # the proportion of the budget before the classes are used
WEAK_STEPS = 2  # then, for each step on all variables
MEMORY = 8  # estimates that a member's mean shift rests on, at most: a class may be wrong
REVIEW_GROWTH = 1.25  # the variables are classified anew when the generations have grown by this factor
SBX_INDEX, MUTATION_INDEX = 5.0, 2.0  # wide, since a variable teaches nothing once all members agree on it


def learned_grouping(
    run: Run, *, watch: str = "deviation", relabel: Callable[[Bools], Bools] | None = None
) -> Iterator[None]:
    """Breed twins, and classify a variable as high where it tells in the difference of their f_eff - f.

    This is an algorithm for `dcc_core.solve`. Use it to learn which variables bear on robustness; it does not
    verify its solutions. A child that differs from its parent in weak variables alone has the parent's true
    deviation. So a step on those improves the objectives and samples the deviation again, for one price.

    Parameters
    ----------
    run : Run
        Passed in by `solve`. Its `history` gets each classification, with -log10 of each variable's
        p-value as the contribution.
    watch : {"deviation", "objectives"}
        With "objectives", the classes say instead which variables move f, and the search does not use them.
    relabel : callable, optional
        Gives the search other classes than those learned, to show what these are worth.

    Returns
    -------
    generator
        It yields after each generation.

    Examples
    --------
    >>> from dcc_core import solve
    >>> from dcc_lab.suite import Kink
    >>> problem = Kink(20, seed=1)
    >>> high = solve(problem, learned_grouping, evaluations=20_000, seed=1).history[-1].high
    >>> bool(high[problem.sensitive].all())
    True
    """
    require(watch in ("deviation", "objectives"), f"watch must be deviation or objectives, not {watch!r}")
    everything = np.arange(run.problem.dimension)
    evidence, weak, review = Evidence(len(everything)), everything[:0], 4.0
    estimates, total_shift = np.ones(run.population.size), np.zeros(run.population.objectives.shape[1])

    for generation in itertools.count(1):
        weak_step = len(weak) and run.used > LEARNING * run.evaluations and generation % (1 + WEAK_STEPS)
        group = weak if weak_step else everything
        parents = run.rng.permutation(run.population.size)[: run.population.size // 2 * 2]
        twins = run.evaluate(_breed(run, parents, group))

        # The deviation adds up absolute shifts. Their usual signs do that without folding the noise.
        shift = twins.effective - twins.objectives
        total_shift += shift.sum(axis=0)
        response = shift * np.sign(total_shift) if watch == "deviation" else twins.objectives
        evidence.add(twins.genes, group, response.sum(axis=1))

        select = _select_after_weak_step if weak_step else _select_in_families
        run.population, estimates = select(run, parents, twins, estimates)

        if generation >= review:
            p, review = evidence.review(), generation * REVIEW_GROWTH
            high, strength = standing_out(p), -np.log10(np.maximum(p, 1e-300))
            run.history.append(Cycle(run.used, strength, np.ones(len(p), np.int64), high))
            high = relabel(high) if relabel else high
            weak = everything[~high] if watch == "deviation" and high.any() else everything[:0]
        yield


def _breed(run: Run, parents: Ints, group: Ints) -> Floats:
    """Two children for each two parents. Coins deal them the variables of `group`; the others stay put."""
    genes = run.population.genes.take(parents, axis=0)
    whole = len(group) == genes.shape[1]
    couples = (genes if whole else genes.take(group, axis=1)).reshape(-1, 2, len(group))
    coins = run.rng.integers(2, size=(len(couples), 1, len(group)), dtype=np.bool_)
    dealt = np.where(coins, couples, couples[:, ::-1]).reshape(-1, len(group))
    children = mutate(sbx(dealt, run.rng, SBX_INDEX), run.rng, index=MUTATION_INDEX)
    if whole:
        return children
    genes[:, group] = children
    return genes


def _places(pool: Population, violation: Floats | None) -> Ints:
    """Each member's place, from 0 for the best, by rank and then crowding."""
    return np.argsort(survivors(pool.objectives, violation, pool.size))


def _select_in_families(
    run: Run, parents: Ints, twins: Population, estimates: Floats
) -> tuple[Population, Floats]:
    """The best two of each family survive. That keeps the variables varied longer than one sort of all."""
    pool, kept = run.population.join(twins), np.arange(run.population.size)
    families = np.hstack([parents.reshape(-1, 2), np.arange(len(kept), pool.size).reshape(-1, 2)])
    best_two = _places(pool, pool.violation)[families].argsort(axis=1)[:, :2]
    kept[parents] = np.take_along_axis(families, best_two, axis=1).ravel()
    return pool.take(kept), np.append(estimates, np.ones(twins.size))[kept]


def _select_after_weak_step(
    run: Run, parents: Ints, twins: Population, estimates: Floats
) -> tuple[Population, Floats]:
    """Parent and child pool their estimates of the shift f_eff - f, and the objectives alone decide."""
    members, estimates = run.population, estimates.copy()
    estimates[parents] = np.minimum(estimates[parents] + 1, MEMORY)
    shift = members.effective - members.objectives
    shift[parents] += (twins.effective - twins.objectives - shift[parents]) / estimates[parents, None]

    pool, kept = members.join(twins), np.arange(members.size)
    places, children = _places(pool, None), np.arange(members.size, pool.size)
    kept[parents] = np.where(places[children] < places[parents], children, parents)
    genes, f, deviation = pool.genes.take(kept, axis=0), pool.objectives[kept], np.abs(shift).sum(axis=1)
    return Population(genes, f, f + shift, deviation, np.maximum(deviation - run.problem.eta, 0)), estimates
