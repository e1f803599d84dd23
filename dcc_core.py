"""DCC/IDVCA for robust order scheduling, with the algorithms it is compared against.

The method is that of Xiao, Du and Tang, Complex & Intelligent Systems (2024),
doi:10.1007/s40747-024-01382-7; equation and algorithm numbers are that paper's.
docs/method.md lists every choice that its text leaves open.

    1. DCC/IDVCA
    2. The baselines
    3. Settings, runs and solve
    4. The problem: its instances, Eq. 10 and the encoding
    5. Appendix: sorting, variation and the compiled simulator
"""

from __future__ import annotations

import itertools
import math
import operator
import pickle
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial, reduce
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numpy.random import PCG64, Generator
from numpy.typing import NDArray

__all__ = [
    "ALGORITHMS", "Cycle", "HeldLot", "Instance", "Lot", "OrderScheduling", "Population", "Problem",
    "Result", "Run", "Settings", "Simulation", "constrained_ranks", "crowding", "dcc_groups", "de_trials",
    "ecr", "idvca", "mutate", "sbx", "simulate", "solve", "survivors",
]  # fmt: skip

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Unsigned = NDArray[np.uint64]


# ======================================================================================
# 1. DCC/IDVCA
# ======================================================================================
# A solution is D decision variables in [0, 1], which the code calls `genes`. It has M objectives f to
# minimise, and their mean f_eff over H random scenarios. Its deviation is |f_eff - f|, and it is robust if
# that is at most eta. Any excess is its violation.
#
# The method evolves a population of NP = 100 solutions. Each step changes one group of 8 or 10 variables.
#   ECR, the estimation of contribution to robustness, scores a group's variables by how far its step moved
#     the members' f_eff. The paper takes this score, the contribution W, for a sign of robustness.
#   IDVCA, the implicit decision variable classification approach, classifies the variables by W as high or
#     weak in each cycle. A variable's archive count is 1 plus the number of times that it has been high.
#   DCC, dynamic cooperative coevolution, selects for robustness on the high groups, and for the objectives
#     on the weak ones. A trial is x + F (y - z), from three other members (DE/rand/1/bin).
#
# A `Run` (section 3) holds the problem, the settings and the population. It charges for every
# evaluation, and ends the algorithm when the budget is spent. Each `yield` closes one step.


def ecr(
    contribution: Floats, archive: Ints, group: Ints, before: Floats, after: Floats, exponent: float = 1.2
) -> Floats:
    """Update the contributions W of a group's variables after a step on that group (ECR, Algorithm 2).

    Parameters
    ----------
    contribution, archive : (D,) arrays
        Each variable's W so far, and its archive count.
    group : array of int
        The indices of the variables that the step optimised.
    before, after : (NP, M) arrays
        The members' f_eff before and after the step. The mean change in a member's f_eff is called dF.
    exponent : float
        The power, a, to which the archive counts are raised.

    Returns
    -------
    (D,) array
        The new W. Each variable of the group gets dF times its archive count raised to the exponent.

    Examples
    --------
    >>> ecr([9.0, 9.0, 9.0], [1, 2, 1], [0, 1], [[5, 5], [7, 1]], [[4, 5], [5, 4]], exponent=2)
    array([ 3., 12.,  9.])
    """
    change = np.abs(np.subtract(after, before)).sum() / len(before)  # Eq. 4
    updated, group = np.array(contribution, np.float64), _indices(group)
    updated[group] = _power(np.asarray(archive)[group], exponent) * change  # Eq. 5
    return updated


def idvca(contribution: Floats, archive: Ints, eta: float, exponent: float = 1.2) -> tuple[Bools, Ints]:
    """Classify each variable as highly or weakly robustness-related (IDVCA, Algorithm 4).

    Parameters
    ----------
    contribution, archive : (D,) arrays
        Each variable's W and archive count.
    eta, exponent : float
        A variable is high if its W exceeds eta times its archive count raised to the exponent.

    Returns
    -------
    high, archive : (D,) arrays
        Whether each variable is high, and the archive counts with 1 added for the high ones.

    Examples
    --------
    >>> idvca([3.0, 12.0, 9.0], [1, 2, 1], eta=5, exponent=2)
    (array([False, False,  True]), array([1, 2, 2]))
    """
    high = np.asarray(contribution) > eta * _power(archive, exponent)
    return high, archive + high


def dcc_groups(contribution: Floats, high: Bools, size: int) -> tuple[list[Ints], list[Ints]]:
    """Sort the variables by W, and cut them into high and weak groups (DCC, Algorithm 3, lines 1-34).

    Parameters
    ----------
    contribution, high : (D,) arrays
        Each variable's W, and whether it is high. The classes decide only how many groups are weak.
    size : int
        The number of variables in a group.

    Returns
    -------
    high_groups, weak_groups : lists of arrays
        The indices of each group's variables, by rising W. The weak groups are those of least W.

    Examples
    --------
    >>> dcc_groups([4.0, 1.0, 9.0, 2.0, 7.0], [False, False, True, False, True], size=2)
    ([array([0, 4]), array([2])], [array([1, 3])])
    """
    groups = _cut(np.argsort(contribution, kind="stable"), size)
    weak_groups = (len(high) - np.count_nonzero(high)) // size  # any weak ones left over join a high group
    return groups[weak_groups:], groups[:weak_groups]


Grouping = Callable[[Floats, Bools, int], tuple[list[Ints], list[Ints]]]


def dcc_idvca(run: Run, grouping: Grouping = dcc_groups) -> Iterator[None]:
    """DCC/IDVCA (Algorithm 1). A different `grouping` shows how much the classification helps."""
    settings, dimension = run.settings, run.problem.dimension
    random_step, high_step, weak_step = _steps(settings)
    archive = np.ones(dimension, np.int64)
    contribution, total = np.zeros(dimension), np.zeros(dimension)

    for _ in range(settings.rounds):  # lines 2-12: random grouping, for a first W
        last_cycle = run.population
        for group in _cut(run.rng.permutation(dimension), settings.group_size):
            before, after = _optimise(run, group, random_step, last_cycle)
            contribution = ecr(contribution, archive, group, before, after, settings.exponent)
            yield
        total += contribution
    contribution = total / settings.rounds  # lines 13-15

    for cycle in itertools.count(1):  # lines 17-22: dynamic grouping
        order = _TIES[settings.ties](contribution, run.rng)  # W itself, by default
        high, archive = _classify(run, contribution, order, archive)
        run.history.append(Cycle(run.used, contribution, archive, high))
        size = settings.odd_size if cycle % 2 else settings.even_size  # so that groups do not recur
        high_groups, weak_groups = grouping(order, high, size)
        counts = archive if settings.archive_update == "before-scoring" else archive - high
        last_cycle = run.population
        for groups, step in (high_groups, high_step), (weak_groups, weak_step):
            for group in groups:  # Algorithm 3, lines 35-42
                before, after = _optimise(run, group, step, last_cycle)
                contribution = ecr(contribution, counts, group, before, after, settings.exponent)
                yield


def _classify(run: Run, contribution: Floats, order: Floats, archive: Ints) -> tuple[Bools, Ints]:
    """IDVCA, or one of two other ways to set its threshold."""
    eta, exponent = run.problem.eta, run.settings.exponent
    if run.settings.threshold == "rank":  # the quarter of least W is weak, as a quarter is in the paper
        high = np.argsort(np.argsort(order, kind="stable")) >= len(order) // 4
        return high, archive + high
    if run.settings.threshold == "rescaled":  # the variables' mean dF takes the place of eta
        eta = np.mean(contribution / _power(archive, exponent))
    return idvca(contribution, archive, eta, exponent)


def _optimise(run: Run, group: Ints, step: _Step, last_cycle: Population) -> tuple[Floats, Floats]:
    """One step: differential evolution on a group. Returns the two sets of f_eff that Eq. 4 compares."""
    settings, start = run.settings, run.population
    for _ in range(step.generations):  # one, by default
        parents = run.population  # each is the parent of one trial, which differs from it in the group alone
        genes = de_trials(parents.genes, group, run.rng, settings.scale, settings.crossover)
        trials = run.evaluate(_in_context(run, genes, group), step.phase)
        run.population = _SELECTIONS[step.selection](parents, trials, step)
    if settings.change == "trials":
        return parents.effective, trials.effective
    before, after = (last_cycle if settings.change == "cycles" else start).effective, run.population.effective
    if settings.change == "means":
        return before.mean(axis=0, keepdims=True), after.mean(axis=0, keepdims=True)
    return before, after


def _in_context(run: Run, trials: Floats, group: Ints) -> Floats:
    """Outside the group, a trial keeps its parent's values, or takes those of another member."""
    members = run.population
    if run.settings.context == "own":
        return trials
    if run.settings.context == "best":  # one for all trials
        context = members.genes[run.rng.choice(np.flatnonzero(members.ranks() == 0))]
    else:  # a random one for each
        context = members.genes[run.rng.integers(members.size, size=members.size)]
    return np.where(np.isin(np.arange(trials.shape[1]), group), trials, context)


def _cut(genes: Ints, size: int) -> list[Ints]:
    return [genes[start : start + size] for start in range(0, len(genes), size)]


# ---- Selection. The paper's text can be interpreted in several ways, and `Settings` names each.


class _Step(NamedTuple):
    """How a kind of group is optimised: what selection prefers, who competes, and who wins a tie."""

    selection: str
    pairing: str
    tie_winner: str | None = None
    generations: int = 1
    phase: str = "search"


def _steps(settings: Settings) -> tuple[_Step, _Step, _Step]:
    """The steps of the random stage, on high groups and on weak groups."""
    pairing, tie = settings.pairing, settings.tie_winner
    dynamic = tie, settings.generations, "dynamic stage"
    return (
        _Step(settings.random_selection, settings.random_pairing or pairing, tie, 1, "random stage"),
        _Step(settings.high_selection, settings.high_pairing or pairing, *dynamic),
        _Step(settings.weak_selection, settings.weak_pairing or pairing, *dynamic),
    )


def _by_violation(parents: Population, trials: Population, step: _Step) -> Population:
    """The default for high groups: a trial replaces its parent if more robust, or as robust and no worse."""
    return _one_to_one(parents, trials, parents.violation - trials.violation, step, "no-worse")


def _by_pareto_sort(parents: Population, trials: Population, step: _Step) -> Population:
    """The default for weak groups: the better half by Pareto rank, then crowding, robust or not."""
    return _by_sort(parents, trials, None, step)


def _by_constrained_sort(parents: Population, trials: Population, step: _Step) -> Population:
    """The default for the random stage: the same, but the robust come first, and the rest by violation."""
    return _by_sort(parents, trials, np.concatenate([parents.violation, trials.violation]), step)


def _by_deviation(parents: Population, trials: Population, step: _Step) -> Population:
    return _one_to_one(parents, trials, parents.deviation - trials.deviation, step, "parent")


_SELECTIONS = {
    "violation": _by_violation,
    "pareto-sort": _by_pareto_sort,
    "constrained-sort": _by_constrained_sort,
    "deviation": _by_deviation,
}

# ---- Who competes. Eq. 4 compares "the jth individual" before and after, so the order of the rows matters.


def _by_sort(parents: Population, trials: Population, violation: Floats | None, step: _Step) -> Population:
    pool, size = parents.join(trials), parents.size
    if step.pairing == "duel":  # a trial meets its own parent alone, by rank and then by crowding
        old_rank, new_rank = constrained_ranks(pool.objectives, violation).reshape(2, -1)
        old_room, new_room = crowding(pool.objectives, violation).reshape(2, -1)
        roomier = (new_room > old_room).astype(int) - (new_room < old_room)
        lead = np.where(new_rank == old_rank, roomier, old_rank - new_rank)
        return _one_to_one(parents, trials, lead, step, "trial")
    kept = survivors(pool.objectives, violation, size)  # the default: the better half, best first
    if step.pairing == "position":  # a surviving parent stays put, and trials fill the places left
        places = np.arange(size)
        places[np.setdiff1d(places, kept)] = np.sort(kept[kept >= size])
        return pool.take(places)
    return pool.take(kept)


def _one_to_one(parents: Population, trials: Population, lead: Floats, step: _Step, usual: str) -> Population:
    """A trial replaces its parent where its lead is positive, or is 0 and it wins the tie."""
    wins_tie = _WINS_TIE[step.tie_winner or usual](trials.objectives - parents.objectives)
    members = parents.replace((lead > 0) | ((lead == 0) & wins_tie), trials)
    return _best(members, members.size) if step.pairing == "always-rank" else members


_PAIRINGS = "rank", "position", "always-rank", "duel"
_WINS_TIE: dict[str, Callable[[Floats], Any]] = {  # from the rise in each objective, from parent to trial
    "no-worse": lambda rise: (rise <= 0).all(axis=1),
    "undominated": lambda rise: (rise < 0).any(axis=1) | (rise == 0).all(axis=1),
    "trial": lambda rise: True,
    "parent": lambda rise: False,
}
_TIES: dict[str, Callable[[Floats, Generator], Any]] = {  # a group's variables all have one W
    "index": lambda w, rng: w,  # the default: a stable sort leaves them in the order of their indices
    "random": lambda w, rng: np.argsort(np.lexsort((rng.random(len(w)), w))),
}


# ======================================================================================
# 2. The baselines
# ======================================================================================

# numba turns a function under this into machine code.
_compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True)  # type: ignore[call-overload]

# ---- Cooperative coevolution with simple groupings (Table 5)


def cc_random(run: Run) -> Iterator[None]:
    """Groups drawn afresh in every cycle."""
    while True:
        for group in _cut(run.rng.permutation(run.problem.dimension), run.settings.group_size):
            _optimise_without_classes(run, group)
            yield


def cc_linear(run: Run) -> Iterator[None]:
    """Groups of neighbouring variables."""
    for group in itertools.cycle(_cut(np.arange(run.problem.dimension), run.settings.group_size)):
        _optimise_without_classes(run, group)
        yield


def _optimise_without_classes(run: Run, group: Ints) -> None:
    """Trials compete as in DCC/IDVCA's random stage, and the robust ones come first."""
    settings = run.settings
    pairing = settings.random_pairing or settings.pairing
    step = _Step("constrained-sort", pairing, settings.tie_winner, settings.generations)
    _optimise(run, group, step, run.population)


# ---- CNSDE/DVC: Du, Zhong, Tang, Du and Jin (2019)


def cnsde_dvc(run: Run) -> Iterator[None]:
    """Classify each variable once by perturbing it, then evolve the two classes in turn."""
    settings, dimension, repeats = run.settings, run.problem.dimension, _dvc_repeats(run)
    probe, threshold = _DVC_PROBES[settings.dvc_probe]
    statistic, vary = _DVC_STATISTICS[settings.dvc_statistic], _DVC_OPERATORS[settings.dvc_operator]
    pairing = "rank" if settings.pairing == "duel" else settings.pairing  # its own paper has no duels

    variance = np.empty((dimension, repeats))
    for gene in range(dimension):
        members = run.rng.random((repeats, settings.population)).argsort()[:, : settings.dvc_members]
        rows = np.repeat(members, settings.dvc_copies)
        values = statistic(probe(run, rows, gene), run.population.objectives[rows])
        variance[gene] = values.reshape(*members.shape, -1).var(axis=2).mean(axis=1)
        yield
    calm = (variance < threshold(variance)).sum(axis=1)
    high = calm <= calm.mean()
    run.history.append(Cycle(run.used, variance.mean(axis=1), np.ones(dimension, np.int64), high))

    while True:
        for genes, generations, rule in (high, 10, "constrained-sort"), (~high, 2, "pareto-sort"):
            for _ in range(generations if genes.any() else 0):
                trials = run.evaluate(vary(run, np.flatnonzero(genes)))
                run.population = _SELECTIONS[rule](_dvc_parents(run, rule), trials, _Step(rule, pairing))
                yield


def _dvc_repeats(run: Run) -> int:
    settings, dimension = run.settings, run.problem.dimension
    wanted = settings.dvc_repeats or (14 if dimension <= 160 else 19)
    cost = dimension * settings.dvc_members * settings.dvc_copies * (1 + run.problem.samples)
    return max(1, min(wanted, int((0.9 * run.evaluations - run.used) // cost)))


def _redraw(run: Run, rows: Ints, gene: int) -> Population:
    """Evaluate copies of these members with one variable drawn afresh."""
    genes = run.population.genes.take(rows, axis=0)
    genes[:, gene] = run.rng.random(len(genes))
    return run.evaluate(genes, "classification")


def _nudge(run: Run, rows: Ints, gene: int) -> Population:
    genes = run.population.genes.take(rows, axis=0)
    genes[:, gene] = np.clip(genes[:, gene] + run.rng.uniform(-0.05, 0.05, len(genes)), 0, 1)
    return run.evaluate(genes, "classification")


def _rand_1(run: Run, group: Ints) -> Floats:
    return de_trials(run.population.genes, group, run.rng, run.settings.scale, run.settings.crossover)


def _current_1(run: Run, group: Ints) -> Floats:
    """DE/current/1 and mutation on the group. The other variables are those of tournament winners."""
    members, size, rng = run.population, run.population.size, run.rng
    genes = members.genes[_tournaments(survivors(members.objectives, members.violation, size), size, rng)]
    own = members.genes[:, group]
    a, b = own[rng.integers(size, size=(2, size))]
    moved = own + run.settings.scale * (a - b) * (rng.random(own.shape) < run.settings.crossover)
    genes[:, group] = mutate(np.clip(moved, 0, 1), rng, 1 / run.problem.dimension)
    return genes


def _dvc_parents(run: Run, rule: str) -> Population:
    again = run.settings.dvc_free_samples and rule == "constrained-sort"
    return run._measure(run.population.genes) if again else run.population


# In each table the first is the default, and the second is PlatEMO's.
_DVC_PROBES: dict[str, tuple[Callable[[Run, Ints, int], Population], Callable[[Floats], Any]]] = {
    "redraw": (_redraw, np.median),
    "nudge": (_nudge, lambda variance: 0.001),  # most nudges change no schedule, so the median may be 0
}
_DVC_STATISTICS: dict[str, Callable[[Population, Floats], Floats]] = {
    "deviation": lambda copies, original: copies.deviation,
    "objectives": lambda copies, original: np.abs(copies.objectives - original).sum(axis=1),
}
_DVC_OPERATORS = {"rand": _rand_1, "current": _current_1}

# ---- NSGA-II: Deb, Pratap, Agarwal and Meyarivan (2002)


def nsga2(run: Run) -> Iterator[None]:
    """Tournaments, SBX and mutation; the best half of parents and children survives."""
    size = run.settings.population
    run.population = _best(run.population, size)  # kept best first, as the tournaments need
    while True:
        parents = run.population.genes.take(_tournaments(np.arange(size), size, run.rng), axis=0)
        children = run.evaluate(mutate(sbx(parents, run.rng, swap=run.settings.sbx_swap), run.rng))
        run.population = _best(run.population.join(children), size)
        yield


# ---- NSCDE: NSGA-II's survival with composite DE


def nscde(run: Run) -> Iterator[None]:
    """Parents compete with all three trials of every parent."""
    while True:
        trials = run.evaluate(_composite_trials(run.population.genes, run.rng))
        run.population = _best(run.population.join(trials), run.settings.population)
        yield


@_compiled
def _composite_trials(genes: Floats, rng: Generator) -> Floats:
    """Three trials for each parent, each with its own donors and (F, CR)."""
    size, dimension = genes.shape
    trials = np.empty((3 * size, dimension))
    for kind in range(3):
        donors = _donors(size, 5, rng)
        for target in range(size):
            scale, rate = ((1.0, 0.1), (1.0, 0.9), (0.8, 0.2))[_below(3, rng)]
            weight, forced, picked = rng.random(), _below(dimension, rng), donors[:, target]
            x, a, b, c = genes[target], genes[picked[0]], genes[picked[1]], genes[picked[2]]
            d, e, trial = genes[picked[3]], genes[picked[4]], trials[kind * size + target]
            for i in range(dimension):
                if kind == 0:  # rand/1/bin
                    gene = a[i] + scale * (b[i] - c[i])
                elif kind == 1:  # current-to-rand/1
                    gene = x[i] + weight * (a[i] - x[i]) + scale * (b[i] - c[i])
                else:  # rand/2/bin
                    gene = a[i] + weight * (b[i] - c[i]) + scale * (d[i] - e[i])
                trial[i] = abs(min(abs(gene), 2 - abs(gene)))  # mirrored at 0 and at 1
            if kind != 1:
                for i in range(dimension):
                    trial[i] = trial[i] if (rng.random() < rate) | (i == forced) else x[i]
    return trials


# ---- LMEA: Zhang, Tian, Cheng and Jin (2018)


def lmea(run: Run) -> Iterator[None]:
    """Cluster the variables, group those that interact, then converge and spread in turn."""
    converging = _lmea_cluster(run)
    yield
    groups = [np.array(group) for group in _lmea_groups(run, np.flatnonzero(converging))]
    yield
    spreading, as_platemo = np.flatnonzero(~converging), run.settings.lmea_spreading == "platemo"
    steps, mutated_of = (2, len(converging)) if as_platemo else (1, len(spreading))
    while True:
        for group in groups:
            for _ in group:
                _lmea_converge(run, group)
                yield
        for _ in range(steps if len(spreading) else 0):
            _lmea_spread(run, spreading, 1 / mutated_of, last_front_alone=as_platemo)
            yield


def _scaled(points: Floats, by: Floats) -> Floats:
    """Points on the scale where those of `by` run from 0 to 1."""
    extent = np.ptp(by, axis=0)
    return (points - by.min(axis=0)) / np.where(extent > 0, extent, 1)


def _angles(points: Floats, others: Floats) -> Floats:
    """The angle between each point and each of the others, as seen from the origin."""
    a, b = (p / np.maximum(np.linalg.norm(p, axis=1, keepdims=True), 1e-300) for p in (points, others))
    return _arccos_of(np.clip((a[:, None] * b).sum(axis=2), -1, 1))


def _lmea_cluster(run: Run) -> Bools:
    """Mark the convergence variables: those that move a member along (1, ..., 1) rather than across it."""
    from scipy.cluster.vq import kmeans2  # slow to import, and needed only here

    settings, dimension = run.settings, run.problem.dimension
    first_front = run.population.objectives[run.population.ranks() == 0]
    members = run.rng.choice(settings.population, settings.lmea_members, replace=False)
    moved = [_redraw(run, members.repeat(settings.lmea_copies), gene).objectives for gene in range(dimension)]
    points = _scaled(np.array(moved), first_front).reshape(dimension, len(members), settings.lmea_copies, -1)
    points = points - points[:, :, :1]  # copies that coincide become exactly 0
    angles = _arccos(_along_diagonal(points - points.mean(axis=2, keepdims=True)))

    mean = angles.mean(axis=1)
    converging = np.ones(dimension, np.bool_)
    if np.ptp(mean) > 1e-9:
        centres, labels = kmeans2(angles, angles[[mean.argmin(), mean.argmax()]], 30, minit="matrix")
        converging = labels == centres.mean(axis=1).argmin()
    run.history.append(Cycle(run.used, mean, np.ones(dimension, np.int64), converging))
    return converging


def _along_diagonal(points: Floats) -> Floats:
    """For each set (..., copies, M) of centred points, the cosine between its fitted line and (1, ..., 1)."""
    if points.shape[-1] == 2:
        x, y = np.moveaxis(points, -1, 0)
        slope = _arctan2(2 * (x * y).sum(axis=2), (x * x - y * y).sum(axis=2)) / 2
        return np.abs(_cos(slope - np.pi / 4))
    direction = np.linalg.svd(points)[2][..., 0, :]
    return np.minimum(np.abs(direction.sum(axis=-1)) / math.sqrt(points.shape[-1]), 1)


def _interact(run: Run, v: int, u: int) -> bool:
    """One try: does redrawing u reverse what redrawing v does to some objective?"""
    draw, new_v, new_u = run.rng.random(3)
    member = int(draw * run.population.size)
    genes = run.population.genes.take([member] * 3, axis=0)
    genes[::2, v], genes[1:, u] = new_v, new_u
    f_v, f_u, f_both = run.evaluate(genes, "interaction").objectives
    return bool(min((f_v - run.population.objectives[member]) * (f_both - f_u)) < 0)


def _lmea_groups(run: Run, genes: Ints) -> list[list[int]]:
    groups: list[list[int]] = []
    tries = range(run.settings.lmea_tries)
    for v in genes.tolist():
        linked = [g for g in groups if any(_interact(run, v, u) for u in g for _ in tries)]
        groups = [g for g in groups if g not in linked] + [[u for g in linked for u in g] + [v]]
    return groups


def _lmea_winners(run: Run) -> Floats:
    population = run.population
    best_first = np.lexsort((population.objectives.sum(axis=1), population.ranks()))
    return population.genes.take(_tournaments(best_first, population.size, run.rng), axis=0)


def _lmea_converge(run: Run, group: Ints) -> None:
    parents, genes = run.population, run.population.genes.copy()
    children = sbx(_lmea_winners(run).take(group, axis=1), run.rng, swap=run.settings.sbx_swap)
    genes[:, group] = mutate(children, run.rng, 0.5 / len(group))
    trials = run.evaluate(genes)
    objectives = np.concatenate([parents.objectives, trials.objectives])
    violation = np.concatenate([parents.violation, trials.violation])
    old_rank, new_rank = constrained_ranks(objectives, violation).reshape(2, -1)
    old_sum, new_sum = objectives.sum(axis=1).reshape(2, -1)
    better = (new_rank < old_rank) | ((new_rank == old_rank) & (new_sum < old_sum))
    run.population = parents.replace(better, trials)


def _lmea_spread(run: Run, group: Ints, chance: float, last_front_alone: bool) -> None:
    parents, genes = run.population, _lmea_winners(run)
    mates = parents.genes.take(run.rng.integers(parents.size, size=parents.size), axis=0)
    children = sbx(mates.take(group, axis=1), run.rng, swap=run.settings.sbx_swap)
    genes[:, group] = mutate(children, run.rng, chance)
    pool = parents.join(run.evaluate(genes))

    ranks = pool.ranks()
    last = np.sort(ranks)[parents.size - 1]
    kept = ranks < last
    rivals = np.flatnonzero(ranks == last if last_front_alone else ranks <= last)
    kept[rivals] = _widest(pool.objectives[rivals], kept[rivals], parents.size - kept.sum())
    run.population = pool.take(np.flatnonzero(kept))


def _widest(objectives: Floats, kept: Bools, places: int) -> Bools:
    """Keep `places` more points: the extremes, then each time the one at the widest angle to those kept."""
    kept, contending, size = kept.copy(), ~kept, kept.sum() + places
    points = _scaled(objectives, objectives)
    if points.shape[1] == 2:
        angle = _arctan2(points[:, 1], points[:, 0])
        apart = np.abs(angle[:, None] - angle)
    else:
        apart = _angles(points, points)
    for f in objectives.T:
        if kept.sum() < size:
            kept[np.where(contending, f, np.inf).argmin()] = True
    gap = apart[kept].min(axis=0)
    for _ in range(size - kept.sum()):
        widest = np.where(kept, -1, gap).argmax()
        kept[widest], gap = True, np.minimum(gap, apart[widest])
    return kept


# ---- DGEA: He, Cheng and Yazdani (2022)


def dgea(run: Run) -> Iterator[None]:
    """Direction-guided sampling. `run.population` is its archive, and so its result."""
    size = run.settings.population
    vectors = _reference_vectors(size, run.population.objectives.shape[1])
    parents, children = run.population, run.evaluate(run.random_genes(), "initialisation")
    while True:
        progress = run.used / run.evaluations
        pool = run.population.join(children)
        run.population = pool.take(
            _champions(pool.objectives, pool.violation, pool.objectives, vectors, progress)
        )
        yield
        parents, first = _dgea_preselect(parents.join(children), vectors, progress, run.settings.dgea_ideal)
        children = run.evaluate(_dgea_children(parents.genes, first, size, run.rng))


_DIRECTIONS = 10


def _reference_vectors(count: int, objectives: int) -> Floats:
    """Das and Dennis's finest lattice of up to `count` vectors. With two objectives, each is an angle."""
    if objectives == 2:
        share = np.linspace(0, 1, count)
        return _arctan2(share, 1 - share)
    steps = max([h for h in range(1, count) if math.comb(h + objectives - 1, h) <= count], default=1)
    lattice = itertools.combinations_with_replacement(range(objectives), steps)
    return np.array([np.bincount(axes, minlength=objectives) / steps for axes in lattice])


def _champions(
    objectives: Floats, violation: Floats, around: Floats, vectors: Floats, progress: float
) -> Ints:
    """For each occupied vector, its point of least violation, then least APD from the ideal of `around`."""
    if objectives.shape[1] == 2:
        return _champions_of_two(objectives, violation, around, vectors, progress)
    points = objectives - around.min(axis=0)
    angles = _angles(points, vectors)
    v, neighbour = (
        angles.argmin(axis=1),
        (_angles(vectors, vectors) + np.pi * np.eye(len(vectors))).min(axis=1),
    )
    penalty = points.shape[1] * progress**2 * angles.min(axis=1) / neighbour[v]
    order = np.lexsort(((1 + penalty) * np.linalg.norm(points, axis=1), violation, v))
    return order[np.unique(v[order], return_index=True)[1]]


@_compiled
def _champions_of_two(
    objectives: Floats, violation: Floats, around: Floats, vectors: Floats, progress: float
) -> Ints:
    last = len(vectors) - 1
    champion, score = np.full(last + 1, -1), np.empty(last + 1)
    ideal_1, ideal_2 = around[:, 0].min(), around[:, 1].min()
    for j in range(len(objectives)):
        x, y = objectives[j, 0] - ideal_1, objectives[j, 1] - ideal_2
        angle = math.atan2(y, x)
        v = min(int(last * y / (x + y)), last - 1) if x + y > 0 else 0
        v += vectors[v + 1] - angle < angle - vectors[v]
        neighbour = abs(vectors[v] - vectors[v - 1 if 0 < 2 * v <= last or v == last else v + 1])
        apd = (1 + 2 * progress**2 * abs(angle - vectors[v]) / neighbour) * math.sqrt(x * x + y * y)
        if champion[v] < 0 or (violation[j], apd) < (violation[champion[v]], score[v]):
            champion[v], score[v] = j, apd
    return champion[champion >= 0]


def _dgea_preselect(
    pool: Population, vectors: Floats, progress: float, ideal: str
) -> tuple[Population, Bools]:
    """The next parents, and which of them are in the first front."""
    ranks = pool.ranks()
    ranked = np.sort(ranks)
    last = ranked[min(len(vectors), pool.size) - 1]
    if pool.size >= _DIRECTIONS and ranked[_DIRECTIONS - 1] == 0:
        kept, contenders = ranks < last, (ranks == last).nonzero()[0]
    else:
        kept, contenders = ranks == 0, ranks.nonzero()[0]
    if len(contenders):
        objectives = pool.objectives.take(contenders, axis=0)
        around = pool.objectives if ideal == "pool" else objectives
        kept[contenders[_champions(objectives, np.zeros(len(contenders)), around, vectors, progress)]] = True
    return pool.take(kept.nonzero()[0]), ranks[kept] == 0


@_compiled
def _dgea_sample(genes: Floats, front: Ints, ends: Ints, normal: Floats) -> Floats:
    """Children along the directions from the first of `front` to each of `ends`."""
    start, dimension = genes[front[0]], genes.shape[1]
    children, reach = np.empty((len(normal), dimension)), np.empty(len(front))
    for k in range(_DIRECTIONS):
        # Distances are in lengths of the direction, so it need not be made a unit vector.
        end, length = genes[ends[k % len(ends)]], 0.0
        for i in range(dimension):
            length += (end[i] - start[i]) ** 2
        for j in range(len(front)):
            member, projection = genes[front[j]], 0.0
            for i in range(dimension):
                projection += (member[i] - start[i]) * (end[i] - start[i])
            reach[j] = projection / length if length > 0 else 0.0
        spread = reach.std() or 0.5  # a front of one point has none, so the direction's two ends serve
        sigma = spread * (1 + (len(genes) - len(front) + 1) / len(genes))
        for child in range(k, len(normal), _DIRECTIONS):
            step = sigma * normal[child]
            for i in range(dimension):
                children[child, i] = _clip(start[i] + step * (end[i] - start[i]))
    return children


def _dgea_children(genes: Floats, first: Bools, count: int, rng: Generator) -> Floats:
    """Sample from a random first-front member towards random dominated ones, then others."""
    shuffled = rng.permutation(len(genes))
    front, dominated = shuffled[first[shuffled]], shuffled[~first[shuffled]]
    ends = np.concatenate([dominated, front[::-1]])
    return mutate(_dgea_sample(genes, front, ends, rng.standard_normal(count)), rng)


ALGORITHMS: Mapping[str, Algorithm] = MappingProxyType(
    {
        "dcc-idvca": dcc_idvca,
        "cnsde-dvc": cnsde_dvc,
        "nsga2": nsga2,
        "nscde": nscde,
        "lmea": lmea,
        "dgea": dgea,
        "cc-random": cc_random,
        "cc-linear": cc_linear,
    }
)


# ======================================================================================
# 3. Settings, runs and solve
# ======================================================================================


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The parameters of all the algorithms.

    Each default is the paper's value, or the option that docs/method.md takes to be nearest to its text.
    docs/forks.md describes the open choices. Where options are listed here, the first is the default.

    Parameters
    ----------
    population : int
        NP, the number of members.
    scale, crossover : float
        F and CR of differential evolution (DE): the factor on a difference between two members, and the
        probability that a variable takes its new value.
    rounds : int
        RN, the number of rounds of random groups with which DCC/IDVCA begins (its random stage).
    group_size : int
        The size of a group in the random stage, and in random and linear grouping.
    odd_size, even_size : int
        ON and EN, the size of a group in the odd and the even cycles of the dynamic stage.
    exponent : float
        The power, a, to which ECR and IDVCA raise the archive counts.
    high_selection : {"violation", "deviation", "constrained-sort"}
        The selection after a step on a high group. A trial replaces its parent if it has a smaller violation,
        or a smaller deviation; or parents and trials are sorted together, with the robust ones first.
    weak_selection : {"pareto-sort", "constrained-sort"}
        The selection after a step on a weak group: a sort that ignores robustness, or one that puts it first.
    random_selection : {"constrained-sort", "violation"}
        The selection in the random stage.
    pairing : {"rank", "position", "always-rank", "duel"}
        Which members Eq. 4 pairs before and after a step. A sort leaves them in rank order; or survivors keep
        their places; or every step ends in rank order; or each trial competes only with its own parent.
    random_pairing, high_pairing, weak_pairing : str, optional
        A `pairing` for the random stage, the high groups or the weak groups alone. Random and linear grouping
        follow the random stage. Selection by violation or by deviation is one-to-one under every pairing.
    tie_winner : {None, "trial", "undominated", "no-worse", "parent"}
        Who stays when one-to-one selection cannot tell a trial from its parent: the trial always, unless it
        is dominated, only if it is no worse in any objective, or never. By default a tie in violation goes by
        "no-worse", a tie in deviation to the parent, and a tie in rank and crowding to the trial.
    change : {"members", "trials", "means", "cycles"}
        What Eq. 4 compares: the members before and after a step, the trials and their parents, the
        population's mean before and after, or the members after a step and at the end of the last cycle.
    archive_update : {"before-scoring", "after-scoring"}
        Whether a high variable's count rises before ECR scores that cycle's steps, or afterwards.
    generations : int
        The generations of DE in a step of the dynamic stage, and of random and linear grouping.
    threshold : {"as-written", "rescaled", "rank"}
        How IDVCA sets its threshold: from eta, from the mean dF, or so that a quarter of the variables are
        weak.
    ties : {"index", "random"}
        The order of variables that have the same W.
    context : {"own", "best", "random"}
        Whose values a trial has outside its group: its parent's, one best-ranked member's, or a random one's.
    keep_best : bool
        Whether the result is the front of the populations after all steps, rather than of the last one.
    resimulate : bool
        Whether all members are evaluated again in fresh scenarios once a cycle, at the budget's expense.
    integer_genes : bool
        Whether each variable is rounded to the middle of the range that has the same meaning.
    sbx_swap : bool
        Whether a child of `sbx` may take a variable from near its other parent.
    dvc_members, dvc_copies : int
        SN and PN: CNSDE/DVC perturbs a variable in this many members, and in this many copies of each.
    dvc_repeats : int, optional
        TN, how often it repeats that. By default 14 times for up to 160 variables, and 19 times for more.
    dvc_statistic : {"deviation", "objectives"}
        The quantity by whose variance CNSDE/DVC classifies a variable.
    dvc_probe : {"redraw", "nudge"}
        Whether it perturbs a variable by drawing it afresh, or by moving it by up to 0.05.
    dvc_operator : {"rand", "current"}
        Whether it makes trials by DE/rand/1, or by DE/current/1 and mutation.
    dvc_free_samples : bool
        Whether it evaluates the parents again, free of charge, in each generation on the high variables.
    lmea_members, lmea_copies, lmea_tries : int
        nSel, nPer and nCor: the members that LMEA perturbs, the copies of each, and its tests of whether two
        variables interact.
    lmea_spreading : {"own", "platemo"}
        Whether LMEA spreads its population out by our rule or by PlatEMO's.
    dgea_ideal : {"contenders", "pool"}
        Whether DGEA's pre-selection takes its ideal point from the solutions that compete, or from all.

    Examples
    --------
    >>> settings = Settings(population=50, pairing="duel")
    >>> settings.population, settings.exponent
    (50, 1.2)
    """

    population: int = 100
    scale: float = 0.5
    crossover: float = 0.9
    rounds: int = 5
    group_size: int = 10
    odd_size: int = 8
    even_size: int = 10
    exponent: float = 1.2
    high_selection: str = "violation"
    weak_selection: str = "pareto-sort"
    pairing: str = "rank"
    dvc_members: int = 4
    dvc_copies: int = 5
    dvc_repeats: int | None = None
    lmea_members: int = 2
    lmea_copies: int = 4
    lmea_tries: int = 6
    random_selection: str = "constrained-sort"
    change: str = "members"
    generations: int = 1
    sbx_swap: bool = True
    resimulate: bool = False
    integer_genes: bool = False
    dvc_statistic: str = "deviation"
    dvc_probe: str = "redraw"
    dvc_operator: str = "rand"
    dvc_free_samples: bool = False
    lmea_spreading: str = "own"
    dgea_ideal: str = "contenders"
    threshold: str = "as-written"
    ties: str = "index"
    context: str = "own"
    keep_best: bool = False
    random_pairing: str | None = None
    high_pairing: str | None = None
    weak_pairing: str | None = None
    tie_winner: str | None = None
    archive_update: str = "before-scoring"

    def __post_init__(self) -> None:
        least = dict.fromkeys(
            ("rounds", "group_size", "odd_size", "even_size", "lmea_tries", "generations"), 1
        )
        least |= {"population": 6, "dvc_members": 1, "dvc_copies": 2, "lmea_members": 1, "lmea_copies": 2}
        if self.dvc_repeats is not None:
            least["dvc_repeats"] = 1
        for name, bound in least.items():
            require_whole(name, getattr(self, name), bound)
            object.__setattr__(self, name, int(getattr(self, name)))
        for name in ("dvc_members", "lmea_members"):
            require(getattr(self, name) <= self.population, f"{name} cannot exceed the population")
        for name, most in (("scale", 2), ("crossover", 1), ("exponent", 10)):
            value = getattr(self, name)
            require(
                isinstance(value, Real) and 0 <= float(value) <= most,
                f"{name} must lie in [0, {most}], not {value!r}",
            )
            object.__setattr__(self, name, float(value))
        for name, readings in (
            ("high_selection", ("violation", "deviation", "constrained-sort")),
            ("weak_selection", ("pareto-sort", "constrained-sort")),
            ("pairing", _PAIRINGS),
            *((f"{stage}_pairing", (None, *_PAIRINGS)) for stage in ("random", "high", "weak")),
            ("tie_winner", (None, *_WINS_TIE)),
            ("archive_update", ("before-scoring", "after-scoring")),
            ("random_selection", ("constrained-sort", "violation")),
            ("change", ("members", "trials", "means", "cycles")),
            ("dvc_statistic", tuple(_DVC_STATISTICS)),
            ("dvc_probe", tuple(_DVC_PROBES)),
            ("dvc_operator", tuple(_DVC_OPERATORS)),
            ("lmea_spreading", ("own", "platemo")),
            ("dgea_ideal", ("contenders", "pool")),
            ("threshold", ("as-written", "rescaled", "rank")),
            ("ties", tuple(_TIES)),
            ("context", ("own", "best", "random")),
        ):
            value, listed = getattr(self, name), ", ".join(map(str, readings))
            require(value in readings, f"{name} must be one of {listed}, not {value!r}")
        for name in ("sbx_swap", "resimulate", "integer_genes", "dvc_free_samples", "keep_best"):
            value = getattr(self, name)
            require(isinstance(value, bool | np.bool_), f"{name} must be True or False, not {value!r}")
            object.__setattr__(self, name, bool(value))


class Problem(Protocol):
    """What an algorithm needs of a problem: M objectives to minimise, over variables in [0, 1].

    Any object with these four members will do. `dcc_lab.bridge.NoisyFunction` makes one from a function.

    Examples
    --------
    >>> class Parabolas:
    ...     dimension, samples, eta = 1, 5, 0.1
    ...
    ...     def evaluate(self, genes, rng):
    ...         x = genes + rng.uniform(-0.1, 0.1, (self.samples, *genes.shape))
    ...         return (genes - [0, 1]) ** 2, ((x - [0, 1]) ** 2).mean(axis=0)
    >>> solve(Parabolas(), "nsga2", evaluations=6000, seed=1).objectives.shape
    (100, 2)
    """

    @property
    def dimension(self) -> int:
        """D, the number of decision variables."""

    @property
    def samples(self) -> int:
        """H, the number of random scenarios behind f_eff. A solution costs 1 + H evaluations."""

    @property
    def eta(self) -> float:
        """The largest deviation of f_eff from f that a robust solution may have."""

    def evaluate(self, genes: Floats, rng: Generator) -> tuple[Floats, Floats]:
        """Compute the objectives of P solutions.

        Parameters
        ----------
        genes : (P, D) array
            The decision variables, with a row for each solution.
        rng : numpy.random.Generator
            The source of all randomness.

        Returns
        -------
        f, f_eff : (P, M) arrays
            The objectives in the nominal scenario, and their means over H random scenarios (Eq. 2).
        """


class Population(NamedTuple):
    """P evaluated solutions, with a row of each array for each. `Run.evaluate` makes one.

    Attributes
    ----------
    genes : (P, D) array
        The decision variables.
    objectives, effective : (P, M) arrays
        f, the objectives in the nominal scenario, and f_eff, their means over the random scenarios.
    deviation : (P,) array
        The absolute differences between f_eff and f, summed over the objectives.
    violation : (P,) array
        The amount by which the deviation exceeds eta. It is 0 for a robust solution.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> members = Run(OrderScheduling(worked_example()), "nsga2", evaluations=600, seed=1).population
    >>> members.genes.shape
    (100, 12)
    >>> members.front().objectives
    array([[0., 2.],
           [1., 1.]])
    """

    genes: Floats
    objectives: Floats
    effective: Floats
    deviation: Floats
    violation: Floats

    @property
    def size(self) -> int:
        """The number of members."""
        return len(self.genes)

    def take(self, rows: Ints) -> Population:
        """The members in these rows, in this order."""
        return Population(*(column.take(rows, axis=0) for column in self))

    def join(self, other: Population) -> Population:
        """These members, followed by those of the other population."""
        return Population(*map(np.concatenate, zip(self, other, strict=True)))

    def replace(self, where: Bools, other: Population) -> Population:
        """These members, except that the rows marked in `where` come from the other population."""
        columns = [column.copy() for column in self]
        rows = where.nonzero()[0]
        for column, new in zip(columns, other, strict=True):
            column[rows] = new.take(rows, axis=0)
        return Population(*columns)

    def ranks(self) -> Ints:
        """Each member's rank, as `constrained_ranks` gives it."""
        return constrained_ranks(self.objectives, self.violation)

    def front(self) -> Population:
        """The robust members that no other robust one dominates, without repeats, by rising f1."""
        best = np.flatnonzero((self.ranks() == 0) & (self.violation == 0))
        points = self.objectives[best]
        keys = points if points.shape[1] > 2 else points[:, 0]  # with two, f1 tells a front's points apart
        return self.take(best[np.unique(keys, axis=0, return_index=True)[1]])


class Cycle(NamedTuple):
    """One classification of the decision variables, as `Result.history` records it.

    Attributes
    ----------
    evaluations : int
        The evaluations that had been spent when it was made.
    contribution : (D,) array
        Each variable's W. For CNSDE/DVC it is the variable's mean variance, and for LMEA its mean angle.
    archive : (D,) array of int
        The archive counts afterwards. They are all 1 for CNSDE/DVC and LMEA.
    high : (D,) array of bool
        Whether each variable is highly robustness-related or, for LMEA, related to convergence.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> first = solve(OrderScheduling(worked_example()), evaluations=9000, seed=1).history[0]
    >>> first.evaluations, first.high.shape
    (6600, (12,))
    """

    evaluations: int
    contribution: Floats
    archive: Ints
    high: Bools


@dataclass(frozen=True, eq=False)
class Result:
    """What a run found: a front of K robust solutions. K is 0 if no member was robust.

    Attributes
    ----------
    objectives : (K, M) array
        The front's objectives in the nominal scenario, by rising first objective.
    genes : (K, D) array
        The front's decision variables. `OrderScheduling.decode` turns a row into a schedule.
    spent : dict
        The number of evaluations spent in each phase of the algorithm.
    snapshots, snapshot_genes : dict
        For each budget that was asked for, the front's objectives and variables when that budget ran out.
    history : tuple of Cycle
        Every classification of the variables that the algorithm made.
    least_deviation : float
        The smallest deviation of any solution that was evaluated.
    message : str
        Why the run was broken off, or why its front is empty and what to try. Otherwise it is empty.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> result = solve(OrderScheduling(worked_example()), evaluations=9000, seed=1)
    >>> result.spent
    {'initialisation': 600, 'random stage': 6000, 'dynamic stage': 2400}
    """

    objectives: Floats
    genes: Floats
    spent: dict[str, int]
    snapshots: dict[int, Floats]
    history: tuple[Cycle, ...]
    least_deviation: float
    snapshot_genes: dict[int, Floats] = field(default_factory=dict)
    message: str = ""

    @property
    def evaluations(self) -> int:
        """The number of evaluations spent in all."""
        return sum(self.spent.values())

    def __repr__(self) -> str:
        front = f"{len(self.objectives)} robust solutions"
        if len(self.objectives):
            terms = " + ".join(f"f{k + 1}" for k in range(self.objectives.shape[1]))
            front += f", least {terms} = {self.objectives.sum(axis=1).min():g}"
        return f"Result({front}, {self.evaluations:,} evaluations) {self.message}".strip()


@_compiled
def _deviations(f: Floats, f_eff: Floats, eta: float) -> tuple[Floats, Floats, float]:
    """The constraint of Eq. 10: each deviation, its excess over eta, and the least deviation."""
    deviation, violation, least = np.zeros(len(f)), np.empty(len(f)), np.inf
    for j in range(len(f)):
        for k in range(f.shape[1]):
            deviation[j] += abs(f_eff[j, k] - f[j, k])
        if not deviation[j] < np.inf:
            raise ValueError("the problem returned an objective that is not finite")
        violation[j], least = max(deviation[j] - eta, 0.0), min(least, deviation[j])
    return deviation, violation, least


class _BudgetSpent(Exception):
    """Ends an algorithm at the batch that it cannot pay for."""


Algorithm = Callable[["Run"], Iterator[None]]


@dataclass(eq=False)
class Run:
    """One run of an algorithm, to be advanced a step at a time. `solve` makes all the steps at once.

    An algorithm is a generator function. It takes the run, whose `population` starts out random and
    evaluated. It pays for new solutions through `run.evaluate`, keeps `run.population` up to date, and
    yields after each step. It need not watch the budget.

    Parameters
    ----------
    problem, algorithm, evaluations, seed, snapshots, settings
        As for `solve`.

    Attributes
    ----------
    population : Population
        The current members.
    rng : numpy.random.Generator
        The source of all the run's randomness.
    used : int
        The number of evaluations spent so far.
    history : list of Cycle
        The classifications made so far.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> run = Run(OrderScheduling(worked_example()), "dcc-idvca", evaluations=1200, seed=1)
    >>> run.step(), run.used
    (True, 1200)
    >>> run.step()
    False
    """

    problem: Problem
    algorithm: str | Algorithm
    _: KW_ONLY
    evaluations: int
    seed: int
    snapshots: Iterable[int] = ()
    settings: Settings = field(default_factory=Settings)

    def __post_init__(self) -> None:
        require(
            callable(self.algorithm) or self.algorithm in ALGORITHMS,
            f"unknown algorithm {self.algorithm!r}: choose from {', '.join(ALGORITHMS)}",
        )
        require_whole("seed", self.seed, 0)
        require_whole("evaluations", self.evaluations, 0)
        first = self.settings.population * (1 + self.problem.samples)
        require(
            self.evaluations >= first,
            f"a budget of {self.evaluations} evaluations is below the {first} of one population",
        )
        require(
            hasattr(self.problem, "rounded") or not self.settings.integer_genes,
            "integer_genes needs a problem with a method `rounded`, as OrderScheduling has",
        )
        self._pending = sorted({int(budget) for budget in self.snapshots})
        for budget in self._pending:
            require(
                first <= budget <= self.evaluations,
                f"a snapshot at {budget} evaluations is outside the run's {first} to {self.evaluations}",
            )
        self.rng = Generator(PCG64(int(self.seed)))
        self.used = 0
        self.spent: dict[str, int] = {}
        self.history: list[Cycle] = []
        self._fronts: dict[int, Population] = {}
        self._steps_made = 0
        self.least_deviation = math.inf
        self.advice = ""  # an algorithm's own explanation of an empty front
        self._broken_off = ""
        self.population = self.evaluate(self.random_genes(), "initialisation")
        self._best_seen = self.population.front()
        algorithm = self.algorithm if callable(self.algorithm) else ALGORITHMS[self.algorithm]
        self._steps = algorithm(self)

    def random_genes(self) -> Floats:
        """The decision variables of a whole population, (NP, D), drawn uniformly."""
        return self.rng.random((self.settings.population, self.problem.dimension))

    def evaluate(self, genes: Floats, phase: str = "search") -> Population:
        """Evaluate some solutions, and charge them to the budget. The run ends here if it cannot pay.

        Parameters
        ----------
        genes : (P, D) array
            The decision variables, with a row for each solution.
        phase : str
            The name under which `Result.spent` counts the cost.

        Returns
        -------
        Population
            The solutions with their objectives.
        """
        self.charge(len(genes) * (1 + self.problem.samples), phase)
        return self._measure(genes)

    def charge(self, cost: int, phase: str) -> None:
        """Pay for evaluations that an algorithm is about to make without `evaluate`, or end the run.

        Parameters
        ----------
        cost : int
            The number of evaluations.
        phase : str
            The name under which `Result.spent` counts them.
        """
        while self._pending and self.used + cost > self._pending[0]:
            self._fronts[self._pending.pop(0)] = self._front()
        if self.used + cost > self.evaluations:
            raise _BudgetSpent
        self.used += cost
        self.spent[phase] = self.spent.get(phase, 0) + cost

    def _measure(self, genes: Floats) -> Population:
        # The batch shares no array with the algorithm or the problem, either of which may reuse its own.
        problem: Any = self.problem
        genes = np.array(problem.rounded(genes) if self.settings.integer_genes else genes, np.float64)
        lent = genes if type(problem) is OrderScheduling else genes.copy()  # ours only reads them
        f, f_eff = (_matrix(part).copy() for part in problem.evaluate(lent, self.rng))
        if f.shape != f_eff.shape or len(f) != len(genes) or not f.shape[1]:
            raise ValueError(
                f"the problem must return two arrays of shape (P, M), not {f.shape} and {f_eff.shape}"
            )
        deviation, violation, least = _deviations(f, f_eff, float(problem.eta))
        self.least_deviation = min(self.least_deviation, least)
        return Population(genes, f, f_eff, deviation, violation)

    def step(self) -> bool:
        """Advance by one step of the algorithm. False once the budget is spent.

        An exception or Ctrl-C within a step ends the run: `result` then says so, and `step` raises.
        """
        if self._broken_off:
            raise RuntimeError(f"{self._broken_off} Its result() has what it found; to go on, start anew.")
        try:
            for _ in self._steps:  # one turn, or none where the algorithm has ended
                self._after_step()
                return True
        except _BudgetSpent:
            pass
        except BaseException as error:
            self._broken_off = f"The run was broken off by {error!r} after {self.used:,} evaluations."
            raise
        return False

    def _after_step(self) -> None:
        if self.settings.resimulate:
            self._resimulate()
        if self.settings.keep_best:
            self._best_seen = self._front()

    def _front(self) -> Population:
        front = self.population.front()
        return self._best_seen.join(front).front() if self.settings.keep_best else front

    def _resimulate(self) -> None:
        """For every algorithm alike, a cycle is as many steps as there are groups of `group_size`."""
        self._steps_made += 1
        if self._steps_made % math.ceil(self.problem.dimension / self.settings.group_size) == 0:
            members = self.evaluate(self.population.genes, "resimulation")
            self.population = _best(members, members.size)

    def result(self) -> Result:
        """The `Result` so far."""
        front = self._front()
        fronts = self._fronts | {budget: front for budget in self._pending if budget <= self.used}
        return Result(
            front.objectives,
            front.genes,
            dict(self.spent),
            {budget: members.objectives for budget, members in fronts.items()},
            tuple(self.history),
            self.least_deviation,
            {budget: members.genes for budget, members in fronts.items()},
            self._broken_off or ("" if front.size else self.advice or self._why_empty()),
        )

    def _why_empty(self) -> str:
        least, eta = self.least_deviation, self.problem.eta
        if least > eta:
            why = f"No candidate was robust: the least deviation was {least:.3g}, and eta is {eta:g}. Try a "
            why += "larger eta or budget"
        else:
            why = "Robust candidates were found, but selection lost them. Try Settings(keep_best=True)"
        return f'{why}, or see "The dependable preset" in docs/extending.md.'


def _best(pool: Population, count: int) -> Population:
    return pool.take(survivors(pool.objectives, pool.violation, count))


def solve(
    problem: Problem,
    algorithm: str | Algorithm = "dcc-idvca",
    *,
    evaluations: int,
    seed: int,
    snapshots: Iterable[int] = (),
    settings: Settings | None = None,
) -> Result:
    """Run an algorithm on a problem until its budget is spent.

    Parameters
    ----------
    problem : Problem
        An `OrderScheduling`, or a problem of your own.
    algorithm : str or generator function
        "dcc-idvca", "cnsde-dvc", "nsga2", "nscde", "lmea", "dgea", "cc-random" or "cc-linear"; or an
        algorithm of your own, written as `Run` describes.
    evaluations : int
        The budget. A solution costs 1 + H evaluations, so by default one population costs 600.
    seed : int
        The same seed gives the same result.
    snapshots : iterable of int, optional
        Smaller budgets at which to record the front. A snapshot equals the result of a run with that budget,
        except for CNSDE/DVC and DGEA, whose behaviour depends on their budget.
    settings : Settings, optional
        The algorithm's parameters.

    Returns
    -------
    Result
        The robust solutions that were found, with a record of the run.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> problem = OrderScheduling(worked_example())
    >>> result = solve(problem, "dcc-idvca", evaluations=9000, seed=1)
    >>> result.objectives  # the days of earliness and tardiness of each solution
    array([[0., 2.],
           [1., 1.]])
    >>> schedule = problem.decode(result.genes[0])
    >>> simulate(problem.instance, schedule).finish  # the due days are 3, 3 and 4
    array([[3, 4, 5]])
    """
    budgets = tuple(snapshots)
    run = Run(
        problem,
        algorithm,
        evaluations=evaluations,
        seed=seed,
        snapshots=budgets,
        settings=settings or Settings(),
    )
    while run.step():
        pass
    result = run.result()
    return replace(
        result,
        snapshots={int(b): result.snapshots.get(b, result.objectives) for b in budgets},
        snapshot_genes={int(b): result.snapshot_genes.get(b, result.genes) for b in budgets},
    )


def require(condition: object, message: str) -> None:
    if not condition:
        raise ValueError(message)


def require_whole(name: str, value: Any, least: int) -> None:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    require(whole and value >= least, f"{name} must be a whole number from {least}, not {value!r}")


def require_fraction(name: str, value: Any) -> None:
    require(isinstance(value, Real) and 0 <= float(value) < 1, f"{name} must lie in [0, 1), not {value!r}")


def _require_noise(gamma: Any, correlation: Any) -> None:
    require_fraction("gamma", gamma)
    inside = isinstance(correlation, Real) and 0 <= float(correlation) <= 1  # at 1, a factor never changes
    require(inside, f"correlation must lie in [0, 1], not {correlation!r}")


# ======================================================================================
# 4. The problem: its instances, Eq. 10 and the encoding (Fig. 2)
# ======================================================================================


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """A problem instance, or order book: n orders, m production lines and p products.

    Days count from 1. Arrays may be given as lists, and a single number serves for every entry. They are
    copied, checked and made read-only. docs/model.md describes the factory.

    Parameters
    ----------
    orders, lines, products : tuple of str
        Their names.
    product : (n,) array of int
        Each order's product, as an index into `products`.
    quantity : (n,) array of int
        The number of pieces in each order.
    minutes_per_piece : (n,) array
        The minutes that one piece takes at an efficiency of 1.
    due : (n,) array of int
        Each order's due day. An order due on day 0 or earlier is overdue.
    minutes_per_day : (m,) array
        The minutes that each line works in a full day.
    efficiency : (m, p) array
        Each line's relative speed on each product. It is 0 where the line cannot make the product.
    release : (n,) array of int
        The first day on which work on each order may start.
    earliness_weight, tardiness_weight : (n,) arrays
        The cost of each day by which an order is early, or late.
    learning : (p, days) array
        A line's relative speed on day 1, 2, ... of its work on a product. The last value then stays.
    calendar : (m, days) array
        The proportion of day 1, 2, ... that each line works. All later days are worked in full.
    running : (m,) array of int
        The product that is on each line before day 1, or -1 for none.
    experience : (m,) array of int
        The days that each line has already worked on that product.
    changeover : (m,) array
        The minutes that each line loses when it changes to another product.

    Examples
    --------
    >>> Instance(orders=("A", "B"), lines=("L",), products=("shirt",), product=0,
    ...          quantity=[100, 60], minutes_per_piece=10, due=[3, 5], minutes_per_day=400)
    Instance(2 orders, 1 lines, 1 products)
    """

    orders: tuple[str, ...]
    lines: tuple[str, ...]
    products: tuple[str, ...]
    product: Any
    quantity: Any
    minutes_per_piece: Any
    due: Any
    minutes_per_day: Any
    efficiency: Any = 1.0
    release: Any = 1
    earliness_weight: Any = 1.0
    tardiness_weight: Any = 1.0
    learning: Any = 1.0
    calendar: Any = 1.0
    running: Any = -1
    experience: Any = 0
    changeover: Any = 0.0

    def __post_init__(self) -> None:
        for kind in ("orders", "lines", "products"):
            names = tuple(getattr(self, kind))
            require(names, f"the book has no {kind}")
            if len(set(names)) < len(names):
                twice = next(name for name in names if names.count(name) > 1)
                raise ValueError(f"{kind}: {twice!r} is named twice")
            object.__setattr__(self, kind, names)

        p = len(self.products)
        self._store("product", "order", f"from 0 to {p - 1}", lambda x: (x >= 0) & (x < p), int)
        self._store("quantity", "order", "above 0", lambda x: x > 0, int)
        self._store("minutes_per_piece", "order", "above 0", lambda x: x > 0)
        self._store("due", "order", "of days", np.isfinite, int)
        self._store("release", "order", "of days", np.isfinite, int)
        self._store("earliness_weight", "order", "from 0", lambda x: x >= 0)
        self._store("tardiness_weight", "order", "from 0", lambda x: x >= 0)
        self._store("minutes_per_day", "line", "above 0", lambda x: x > 0)
        self._store("changeover", "line", "from 0", lambda x: x >= 0)
        self._store("running", "line", f"from -1 to {p - 1}", lambda x: (x >= -1) & (x < p), int)
        self._store("experience", "line", "from 0", lambda x: x >= 0, int)
        self._store("efficiency", "line", "from 0", lambda x: x >= 0, columns=p)
        days = np.atleast_1d(self.learning).shape[-1]
        require(days, "learning needs at least one day")
        self._store("learning", "product", "above 0", lambda x: x > 0, columns=days)
        days = np.atleast_1d(self.calendar).shape[-1]
        self._store("calendar", "line", "from 0", lambda x: x >= 0, columns=days)

        makeable = self.efficiency.any(axis=0)[self.product]
        if not makeable.all():
            i = makeable.argmin()
            raise ValueError(f"order {self.orders[i]!r}: no line can make {self.products[self.product[i]]!r}")

    def _store(
        self,
        name: str,
        kind: str,
        rule: str,
        valid: Callable[[Floats], Bools],
        dtype: type = float,
        columns: int | None = None,
    ) -> None:
        rows = getattr(self, kind + "s")
        shape = (len(rows),) if columns is None else (len(rows), columns)
        try:
            values = np.broadcast_to(np.asarray(getattr(self, name), float), shape)
        except (TypeError, ValueError):
            raise ValueError(f"{name} must hold numbers in the shape {shape}") from None
        good = valid(values) & (np.abs(values) < 2.0**53)
        if dtype is int:
            good &= values == np.round(values)
        if not good.all():
            place = np.argwhere(~good)[0]
            number = "a whole number" if dtype is int else "a number"
            found = values[tuple(place)]
            raise ValueError(f"{kind} {rows[place[0]]!r}: {name} must be {number} {rule}, not {found:g}")
        stored = np.array(values, np.int64 if dtype is int else np.float64, order="C")
        stored.flags.writeable = False
        object.__setattr__(self, name, stored)

    def __repr__(self) -> str:
        n, m, p = len(self.orders), len(self.lines), len(self.products)
        return f"Instance({n} orders, {m} lines, {p} products)"


class Lot(NamedTuple):
    """Some pieces of one order, made on one line without a break.

    A schedule is a list with an entry for each line: that line's lots, in the order in which they are made.

    Parameters
    ----------
    order : int
        An index into `Instance.orders`.
    quantity : int
        The number of pieces.

    Examples
    --------
    >>> schedule = [[Lot(0, 70), Lot(1, 60)], [Lot(0, 30)]]  # order 0 is split between two lines
    >>> schedule[1]
    [Lot(order=0, quantity=30)]
    """

    order: int
    quantity: int

    @property
    def start(self) -> int:
        """The first day on which the schedule lets the lot start."""
        return 1


class HeldLot(Lot):
    """A lot with a delayed start. It unpacks and compares as its order and quantity alone.

    Parameters
    ----------
    order, quantity : int
        As for `Lot`.
    start : int
        The day before which the lot does not start, even if its line is free.

    Examples
    --------
    >>> lot = HeldLot(3, 200, start=7)
    >>> lot == Lot(3, 200), lot._replace(quantity=50)
    (True, HeldLot(order=3, quantity=50, start=7))
    """

    _start = 1

    def __new__(cls, order: int, quantity: int, start: int) -> HeldLot:
        lot = super().__new__(cls, order, quantity)
        lot._start = start
        return lot

    @property
    def start(self) -> int:
        return self._start

    def _replace(self, **changes: int) -> HeldLot:
        return HeldLot(**self._asdict() | {"start": self.start} | changes)

    __replace__ = _replace

    def __getnewargs__(self) -> tuple[int, ...]:
        return *self, self.start

    def __repr__(self) -> str:
        return f"HeldLot(order={self.order!r}, quantity={self.quantity!r}, start={self.start!r})"


Schedule = Sequence[Sequence[Lot]]  # for each line, its lots in the order they are made


class OrderScheduling:
    """The paper's problem (Eq. 10): minimise earliness and tardiness, with a deviation of at most eta.

    Each of the n orders has four decision variables (Fig. 2). For order i, variables 2i and 2i + 1 choose its
    two lines. The split variable 2n + i sets the proportion that goes to the first line, and the sequence
    variable 3n + i sets its place in the lines' queues. A problem keeps scratch space, so each thread needs
    its own.

    Parameters
    ----------
    instance : Instance
        The orders and lines.
    gamma : float
        A random scenario multiplies each line's output on each day by a factor from 1 - gamma to 1 + gamma.
    samples : int
        H, the number of random scenarios in which each solution is tested.
    eta : float
        The largest deviation of f_eff from f, in days, that a robust solution may have.
    correlation : float
        The correlation between a line's factors on successive working days.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> problem = OrderScheduling(worked_example(), eta=1)
    >>> problem.decode([0, 0, 0, 0, 1, 1, 0.5, 0.5, 0.5, 0.9, 0.1, 0.5])
    [[Lot(order=1, quantity=60), Lot(order=0, quantity=100)], [Lot(order=2, quantity=50)]]
    """

    def __init__(
        self,
        instance: Instance,
        gamma: float = 0.3,
        samples: int = 5,
        eta: float = 5.0,
        *,
        correlation: float = 0.0,
    ) -> None:
        _require_noise(gamma, correlation)
        require_whole("samples", samples, 1)
        require(isinstance(eta, Real) and float(eta) >= 0, f"eta must be a number from 0, not {eta!r}")
        self._instance = instance
        self.gamma, self._samples, self.eta = float(gamma), int(samples), float(eta)
        self.correlation = float(correlation)
        can = instance.efficiency.T[instance.product] > 0
        able = np.argsort(~can, axis=1, kind="stable")
        self._encoding = _Encoding(instance.quantity.copy(), can.sum(axis=1), able)
        self._lay_out(first_horizon(instance))

    # These are read-only, since the scratch space is cut to them.
    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def dimension(self) -> int:
        return 4 * len(self.instance.orders)

    @property
    def samples(self) -> int:
        return self._samples

    @property
    def weak_genes(self) -> Bools:
        """Which variables the paper labels as weakly robustness-related: the split variables."""
        return np.arange(self.dimension) // len(self.instance.orders) == 2

    def decode(self, genes: Floats) -> list[list[Lot]]:
        """Turn one solution into the schedule that it stands for, as in the class's example.

        Parameters
        ----------
        genes : (D,) array
            The decision variables, such as a row of `Result.genes`.

        Returns
        -------
        list of lists of Lot
            Each line's lots, in the order in which they are made.
        """
        lots, counts, scratch = _decode_space(len(self.instance.orders), len(self.instance.lines))
        _decode(self._encoding, self._checked([genes])[0], lots, counts, scratch)
        return [[Lot(*lot) for lot in lots[line, :2, :k].T.tolist()] for line, k in enumerate(counts)]

    def rounded(self, genes: Floats) -> Floats:
        """Each variable moved to the middle of the range that gives the same line, split or place."""
        n = len(self.instance.orders)
        choices = np.concatenate([self._encoding.choices.repeat(2), np.full(n, 4), np.full(n, n)])
        return (np.minimum(np.floor(genes * choices), choices - 1) + 0.5) / choices

    def evaluate(self, genes: Floats, rng: Generator) -> tuple[Floats, Floats]:
        """Compute earliness and tardiness. Each solution is tested in random scenarios of its own.

        Parameters
        ----------
        genes, rng
            As for `Problem.evaluate`.

        Returns
        -------
        f, f_eff : (P, 2) arrays
            The objectives in the nominal scenario, and their means over H random scenarios.
        """
        genes = self._checked(genes)
        return self._work(genes, rng.bit_generator.random_raw((len(genes), self.samples)), self.gamma)

    noise_dimension = 1  # this and the next two methods serve dcc_lab.methods, not the paper's algorithms

    def nominal(self, genes: Floats) -> Floats:
        """f alone, (P, 2)."""
        return self._work(self._checked(genes), np.zeros((len(genes), 1), np.uint64), 0.0)[0]

    def disturbed(self, genes: Floats, scenarios: Floats) -> Floats:
        """The objectives, (P, S, 2), in scenarios (P, S, 1) from 0 to 1. u and 1 - u give opposite noise."""
        genes, (first, second) = self._checked(genes), np.empty((2, len(genes), scenarios.shape[1], 2))
        seeds = np.broadcast_to(np.abs(scenarios[..., 0] - 0.5) * 2**40, first.shape[:2]).astype(np.uint64)
        self._work(genes, seeds, self.gamma, first)
        self._work(genes, seeds, -self.gamma, second)
        return np.where(scenarios < 0.5, second, first)

    def _work(self, genes: Floats, seeds: Unsigned, gamma: float, each: Any = None) -> tuple[Floats, Floats]:
        (f, f_eff), batches = np.empty((2, len(genes), 2)), _batches(seeds)
        results = seeds.shape[1], f, f_eff, np.empty((0, 0, 2)) if each is None else each
        if batches.shape[1] > len(self._scratch[-2]):
            self._lay_out(self._factory.minutes.shape[1], batches.shape[1])
        noise = batches, gamma, self.correlation
        while not _evaluate(self._factory, self._encoding, genes, *noise, *self._scratch, *results):
            self._lay_out(2 * self._factory.minutes.shape[1], batches.shape[1])
        return f, f_eff

    def _lay_out(self, horizon: int, batches: int = 1) -> None:
        n, m = len(self.instance.orders), len(self.instance.lines)
        self._factory = lay_out(self.instance, horizon)
        self._scratch = *_decode_space(n, m), *_workspace(self._factory, batches, 0)

    def _checked(self, genes: Any) -> Floats:
        genes = np.ascontiguousarray(genes, np.float64)
        if genes.ndim != 2 or genes.shape[1] != self.dimension:
            raise ValueError(f"genes must have the shape (P, {self.dimension}), not {genes.shape}")
        require(_in_range(genes.ravel()), "genes must lie in [0, 1]")
        return genes


@dataclass(frozen=True, eq=False)
class Simulation:
    """The outcome of a schedule, as `simulate` returns it.

    Attributes
    ----------
    objectives : (1 + scenarios, 2) array
        The total earliness and tardiness. Row 0 is the nominal scenario, and the others are random.
    finish : (1 + scenarios, n) array of int
        The day on which each order ends, in the same scenarios.
    lot_start, lot_finish : (lots,) arrays of int
        Each lot's first and last day in the nominal scenario. The first line's lots come first.
    lot_span : (lots, 2) array
        The same as points in time, where day d runs from d - 1 to d.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> outcome = simulate(worked_example(), [[Lot(0, 100), Lot(1, 60)], [Lot(2, 50)]])
    >>> outcome.lot_start, outcome.lot_finish
    (array([1, 3, 1]), array([3, 4, 3]))
    """

    objectives: Floats
    finish: Ints
    lot_start: Ints
    lot_finish: Ints
    lot_span: Floats


def _check_schedule(instance: Instance, schedule: Schedule) -> None:
    m, n = len(instance.lines), len(instance.orders)
    require(len(schedule) == m, f"the schedule has {len(schedule)} lines, the book {m}")
    made = [0] * n
    for line, lots in enumerate(schedule):
        for lot in lots:
            order, quantity = lot
            start: Any = getattr(lot, "start", 1)  # a plain pair serves as a lot too
            place = f"line {instance.lines[line]!r}"
            require(0 <= order < n, f"{place}: there is no order number {order}")
            place += f", order {instance.orders[order]!r}"
            require_whole(f"{place}: a lot's quantity", quantity, 1)
            near = isinstance(start, Real) and float(start) < _MOST_LINE_DAYS / (2 * m)
            require(near and start % 1 == 0, f"{place}: a lot cannot be held to day {start!r}")
            can = instance.efficiency[line, instance.product[order]]
            require(can, f"{place}: the line cannot make this product")
            made[order] += quantity
    for name, total, wanted in zip(instance.orders, made, instance.quantity, strict=True):
        require(total == wanted, f"order {name!r}: its lots add up to {total}, not {wanted}")


def simulate(
    instance: Instance,
    schedule: Schedule,
    *,
    scenarios: int = 0,
    gamma: float = 0.3,
    correlation: float = 0.0,
    seed: int = 0,
) -> Simulation:
    """Simulate a schedule in the nominal scenario and, if asked, in random ones (Eq. 6-9).

    Parameters
    ----------
    instance : Instance
        The orders and lines.
    schedule : list of lists of Lot
        Each line's lots, in the order in which they are made. An order's lots must add up to its quantity.
    scenarios : int
        The number of random scenarios.
    gamma, correlation : float
        The size of the uncertainty and its correlation from day to day, as for `OrderScheduling`.
    seed : int
        One seed gives the same scenarios to every schedule of an instance.

    Returns
    -------
    Simulation
        The objectives in each scenario, and the days on which the orders and lots end.

    Examples
    --------
    >>> instance = Instance(orders=("A",), lines=("L",), products=("shirt",), product=0,
    ...                     quantity=100, minutes_per_piece=10, due=1, minutes_per_day=400)
    >>> simulate(instance, [[Lot(0, 100)]]).objectives  # it ends on day 3, two days late
    array([[0., 2.]])
    """
    _check_schedule(instance, schedule)
    require_whole("scenarios", scenarios, 0)
    require_whole("seed", seed, 0)
    _require_noise(gamma, correlation)
    noise = PCG64(int(seed)).random_raw(int(scenarios)), float(gamma), float(correlation)
    counts = np.array([len(own) for own in schedule], np.int64)
    lots = np.zeros((len(counts), 3, counts.max()), np.int64)
    for line, own in enumerate(schedule):
        for k, lot in enumerate(own):
            lots[line, :, k] = *lot, max(getattr(lot, "start", 1), 1)
    horizon = first_horizon(instance) + int(lots[:, 2].max()) - 1
    while (simulation := _simulate(lay_out(instance, horizon), lots, counts, *noise)) is None:
        horizon *= 2
    return simulation


# ======================================================================================
# 5. Appendix: sorting, variation and the compiled simulator
# ======================================================================================
# Nothing below is needed to follow the method. Compiled code indexes with `_u(...)`, an unsigned integer,
# which spares the test for a negative index on every access.

# Counting references to arrays would take a third of the simulator's time. Without it, code
# cannot allocate, so the simulator's callers hand it scratch space.
_lean_jit: Any = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
_lean = _lean_jit(forceinline=True)
_inner = _lean_jit(forceinline=True, no_cpython_wrapper=True)  # for compiled callers alone
_u = np.uint64

# numpy's own versions round otherwise on processors with AVX-512, and one bit can change a whole run.
_power, _arctan2, _arccos, _cos = (
    np.vectorize(function, [float]) for function in (math.pow, math.atan2, math.acos, math.cos)
)


@_compiled
def _arccos_of(cosines: Floats) -> Floats:
    """The same, for tables too large for a loop in Python."""
    return np.arccos(cosines)


# ---- Sorting and variation


@_lean
def _deal(buckets: Ints, items: Ints, dealt: Ints, stops: Ints) -> None:
    """Counting sort of `items` by bucket, into `dealt`. `stops` gets where each bucket ends."""
    stops[:] = 0
    for item in items:
        stops[_u(buckets[_u(item)] + 1)] += 1
    for k in range(1, len(stops)):
        stops[k] += stops[k - 1]
    for item in items:
        bucket = _u(buckets[_u(item)])
        dealt[_u(stops[bucket])] = item
        stops[bucket] += 1


@_lean
def _insertion_sort(items: Ints, keys: Floats) -> None:
    """A stable sort, and the quickest for items that are few or nearly in order."""
    for i in range(1, len(items)):
        item, j = items[i], i
        while j > 0 and keys[_u(items[_u(j - 1)])] > keys[_u(item)]:
            items[_u(j)] = items[_u(j - 1)]
            j -= 1
        items[_u(j)] = item


@_compiled
def _sweep_ranks(columns: Floats, violation: Floats, order: Ints) -> Ints:
    """Non-dominated sorting of two objectives in n log n, given the points by rising (violation, f1, f2)."""
    f1, f2, ranks = columns[0], columns[1], np.empty(len(order), np.int64)
    lowest = np.empty(len(order))  # each front's least f2 so far, which rises from front to front
    fronts, last = 0, order[0]
    for i in order:
        twins = f1[i] == f1[last] and f2[i] == f2[last]
        if fronts and violation[i] == violation[last] and (violation[i] > 0 or twins):
            ranks[i] = ranks[last]
            continue
        # Earlier points are no worse in f1, so i joins the first front that it beats in f2.
        low, high = (fronts if violation[i] > 0 else 0), fronts
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if f2[i] < lowest[middle] else (middle + 1, high)
        ranks[i], lowest[low], fronts, last = low, f2[i], max(fronts, low + 1), i
    return ranks


@_lean
def _dominates(columns: Floats, a: int, b: int) -> bool:
    better = False
    for f in columns:
        if f[a] > f[b]:
            return False
        better |= f[a] < f[b]
    return better


@_compiled
def _pairwise_ranks(columns: Floats, violation: Floats, order: Ints) -> Ints:
    """The same for any number of objectives. A point ranks just behind the last of those that dominate it."""
    ranks, fronts = np.zeros(len(order), np.int64), 0
    for place, i in enumerate(order):
        if violation[i] > 0:  # these come last, and share a rank only with an equal violation
            ranks[i] = fronts - (place > 0 and violation[i] == violation[order[place - 1]])
        else:
            for j in order[:place]:  # only an earlier point can dominate it
                if ranks[j] >= ranks[i] and _dominates(columns, j, i):
                    ranks[i] = ranks[j] + 1
        fronts = max(fronts, ranks[i] + 1)
    return ranks


def _sorted_ranks(objectives: Floats, violation: Floats | None) -> tuple[Floats, Ints, Ints]:
    columns = np.array(np.transpose(objectives), np.float64, order="C")
    if columns.ndim != 2 or not len(columns):
        raise ValueError(f"objectives must have the shape (P, M), not {columns.T.shape}")
    violation = (
        np.zeros(columns.shape[1]) if violation is None else np.maximum(violation, 0.0, dtype=np.float64)
    )
    if len(columns) == 2:
        order, sort = np.lexsort((columns[1], columns[0], violation)), _sweep_ranks
    else:
        order, sort = np.lexsort((*columns[::-1], violation)), _pairwise_ranks
    return columns, sort(columns, violation, order) if len(order) else order, order


def constrained_ranks(objectives: Floats, violation: Floats | None = None) -> Ints:
    """Rank solutions: the robust ones by Pareto dominance, and then the others by rising violation.

    Parameters
    ----------
    objectives : (P, M) array
        The objectives of each solution, all to be minimised.
    violation : (P,) array, optional
        The amount by which each deviation exceeds eta. By default all solutions count as robust.

    Returns
    -------
    (P,) array of int
        The ranks. The best solutions have rank 0.

    Examples
    --------
    >>> constrained_ranks([[1, 4], [2, 2], [3, 3], [0, 0]], violation=[0, 0, 0, 1.5])
    array([0, 0, 1, 2])
    """
    return _sorted_ranks(objectives, violation)[1]


@_compiled
def _crowd(columns: Floats, ranks: Ints, order: Ints) -> tuple[Floats, Ints]:
    """Crowding distances, and the points best first. In `order`, f1 rises within each front."""
    sparseness, best_first = np.zeros(len(order)), np.empty(len(order), np.int64)
    stops = np.zeros(len(order) + 1, np.int64)
    _deal(ranks, order, best_first, stops)
    start = 0
    for stop in stops[:-1]:
        front, start = best_first[start:stop], stop
        if len(front) < 2:
            continue
        for f in columns:
            _insertion_sort(front, f)
            extent = f[front[-1]] - f[front[0]]
            if extent > 0:  # distances are kept negative, so that the largest sorts first
                sparseness[front[0]] = sparseness[front[-1]] = -np.inf
                for k in range(1, len(front) - 1):
                    sparseness[front[k]] -= (f[front[k + 1]] - f[front[k - 1]]) / extent
            for k in range(len(front) // 2):  # reversed, a front of two objectives is sorted by f2 already
                front[k], front[-1 - k] = front[-1 - k], front[k]
        _insertion_sort(front, sparseness)
    return sparseness, best_first


def crowding(objectives: Floats, violation: Floats | None = None) -> Floats:
    """Compute NSGA-II's crowding distance: the room between a solution's neighbours of the same rank.

    Parameters
    ----------
    objectives, violation
        As for `constrained_ranks`.

    Returns
    -------
    (P,) array
        The gap between the two neighbours as a proportion of the rank's range, summed over the objectives.
        It is infinite at the ends of a range. An objective with no range adds nothing.

    Examples
    --------
    >>> crowding([[0, 4], [1, 3], [2, 2], [4, 0]])
    array([inf, 1. , 1.5, inf])
    """
    return np.abs(_crowd(*_sorted_ranks(objectives, violation))[0])


def survivors(objectives: Floats, violation: Floats | None, count: int) -> Ints:
    """Select the best solutions: by rank, and within a rank by falling crowding distance.

    Parameters
    ----------
    objectives, violation
        As for `constrained_ranks`.
    count : int
        The number of solutions to select.

    Returns
    -------
    (count,) array of int
        Their rows, best first.

    Examples
    --------
    >>> survivors([[3, 3], [1, 1], [2, 2]], None, count=2)
    array([1, 2])
    """
    return _crowd(*_sorted_ranks(objectives, violation))[1][:count]


@_compiled
def _below(count: int, rng: Generator) -> int:
    return int(rng.random() * count)


@_compiled
def _donors(size: int, count: int, rng: Generator) -> Ints:
    """For each parent (column), `count` distinct members other than itself."""
    if size <= count:
        raise ValueError("too few members for this operator")
    donors, offsets = np.empty((count, size), np.int64), np.arange(1, size)
    for target in range(size):
        for k in range(count):  # the first steps of a Fisher-Yates shuffle
            pick = k + _below(size - 1 - k, rng)
            offsets[k], offsets[pick] = offsets[pick], offsets[k]
            donors[k, target] = (target + offsets[k]) % size
    return donors


@_lean
def _clip(gene: float) -> float:
    return min(max(gene, 0.0), 1.0)


@_compiled
def _de_trials(genes: Floats, group: Ints, rng: Generator, scale: float, rate: float) -> Floats:
    trials, donors = genes.copy(), _donors(len(genes), 3, rng)
    for target in range(len(genes)):
        a, b, c = _u(donors[0, target]), _u(donors[1, target]), _u(donors[2, target])
        forced = _below(len(group), rng)
        for k in range(len(group)):
            if rng.random() < rate or k == forced:
                i = _u(group[k])
                trials[target, i] = _clip(genes[a, i] + scale * (genes[b, i] - genes[c, i]))
    return trials


def _matrix(rows: Any) -> Floats:
    rows = np.ascontiguousarray(rows, np.float64)
    if rows.ndim != 2:
        raise ValueError(f"expected a table with a row for each member, not the shape {rows.shape}")
    return rows


def _indices(group: Any) -> Any:
    return list(group) if isinstance(group, tuple | set) else group  # numpy takes a tuple for several axes


def de_trials(genes: Floats, group: Ints, rng: Generator, scale: float = 0.5, rate: float = 0.9) -> Floats:
    """Make a trial for each member by differential evolution (DE/rand/1/bin) on a group of variables.

    Parameters
    ----------
    genes : (P, D) array
        The members' decision variables. There must be at least four members.
    group : array of int
        The indices of the variables that may change.
    rng : numpy.random.Generator
        The source of randomness.
    scale : float
        F. A variable's new value is x + F (y - z), from three other members, clipped to [0, 1].
    rate : float
        CR, the probability that a variable of the group takes its new value. One always does.

    Returns
    -------
    (P, D) array
        The trials, each in the row of its parent.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> parents = rng.random((10, 4))
    >>> (de_trials(parents, [0, 1], rng) != parents).any(axis=0)
    array([ True,  True, False, False])
    """
    genes = _matrix(genes)
    return _de_trials(genes, np.arange(genes.shape[1])[_indices(group)], rng, float(scale), float(rate))


@_compiled
def _sbx(parents: Floats, rng: Generator, index: float, swap: bool) -> Floats:
    children, crossed = parents.copy(), np.empty(parents.shape[1], np.uint64)
    sides, spreads = np.empty(len(crossed)), np.empty(len(crossed), np.float32)
    for pair in range(len(parents) // 2):
        mother, father = _u(2 * pair), _u(2 * pair + 1)
        count, coins = _u(0), 0
        for i in range(parents.shape[1]):  # one draw tosses 32 coins
            coins = coins >> 1 if i % 32 else _below(2**32, rng)
            crossed[count] = i
            count += _u(coins & 1)
        for k in range(count):  # in stages, so that the processor overlaps the slow powers
            sides[k] = 4 * rng.random() - 2  # its sign says which child lands nearer the mother
        for k in range(count):
            spreads[k] = min(abs(sides[k]), 1) / min(2 - abs(sides[k]) + 1e-30, 1)
        for k in range(count):
            spreads[k] = spreads[k] ** np.float32(1 / (index + 1))
        for k in range(count):
            gene, beta = crossed[k], math.copysign(spreads[k], sides[k] if swap else 1.0)
            middle = (parents[mother, gene] + parents[father, gene]) / 2
            reach = beta * (parents[mother, gene] - parents[father, gene]) / 2
            children[mother, gene], children[father, gene] = _clip(middle + reach), _clip(middle - reach)
    return children


def sbx(parents: Floats, rng: Generator, index: float = 20.0, *, swap: bool = True) -> Floats:
    """Make two children from each pair of parents by simulated binary crossover (SBX).

    Parameters
    ----------
    parents : (P, D) array
        Rows 0 and 1 are a pair, then rows 2 and 3, and so on. Each variable is crossed with probability 0.5.
    rng : numpy.random.Generator
        The source of randomness.
    index : float
        The distribution index. The larger it is, the nearer the children lie to their parents.
    swap : bool
        Whether it is random, for each crossed variable, which child lies nearer to which parent. If not, each
        child stays on the side of its own parent, so that no value passes to the other parent's child.

    Returns
    -------
    (P, D) array
        The children, clipped to [0, 1].

    Examples
    --------
    >>> children = sbx([[0.4, 0.3], [0.6, 0.5]], np.random.default_rng(1))
    >>> children.mean(axis=0)  # the same as the parents' mean
    array([0.5, 0.4])
    """
    return _sbx(_matrix(parents), rng, float(index), bool(swap))


@_compiled
def _mutate(genes: Floats, rng: Generator, chance: float, index: float) -> Floats:
    mutated, place = genes.copy().reshape(-1), -1.0
    log_stay = math.log1p(-chance) if chance < 1 else -np.inf
    while chance > 0:
        place += 1 + np.floor(math.log1p(-rng.random()) / log_stay)  # skip those that stay
        if place >= genes.size:
            break
        x, u = mutated[int(place)], rng.random()
        room, v, sign = (x, 2 * u, -1) if u < 0.5 else (1 - x, 2 * (1 - u), 1)
        step = 1 - (v + (1 - v) * (1 - room) ** (index + 1)) ** (1 / (index + 1))
        mutated[int(place)] = _clip(x + sign * step)
    return mutated.reshape(genes.shape)


def mutate(genes: Floats, rng: Generator, chance: float | None = None, index: float = 20.0) -> Floats:
    """Change a few variables at random, by polynomial mutation.

    Parameters
    ----------
    genes : (P, D) array
        The decision variables, with a row for each solution.
    rng : numpy.random.Generator
        The source of randomness.
    chance : float, optional
        The probability that a variable changes. By default it is 1 / D.
    index : float
        The distribution index. The larger it is, the smaller the changes are.

    Returns
    -------
    (P, D) array
        A changed copy, within [0, 1].

    Examples
    --------
    >>> mutate([[0.5, 0.5]], np.random.default_rng(1), chance=1) != 0.5
    array([[ True,  True]])
    """
    genes = _matrix(genes)
    chance = 1 / genes.shape[1] if chance is None else float(chance)
    require(0 <= chance <= 1, "the chance of mutation must lie in [0, 1]")
    return _mutate(genes, rng, chance, float(index))


def _tournaments(best_first: Ints, count: int, rng: Generator) -> Ints:
    """The winners of binary tournaments among members listed from best to worst."""
    a, b = (rng.random((2, count)) * len(best_first)).astype(np.int64)
    return best_first[np.minimum(a, b)]


# ---- The simulator (Eq. 6-9)
# tests/plain.py states the same model one day at a time, and is the place to read first.
# Here time is counted in each line's own working days from 0, so days off cost nothing.
#
# A search that works on schedules, as dcc_lab.annealing does, builds on these names and no others:
#   Factory, lay_out, first_horizon   the instance as arrays, over enough working days
#   draw_minutes, splitmix, BLOCK     a line's minutes, day by day, in each scenario
#   Clock, new_clock, work_line       a line's lots, worked from any position on
#   lot_days, add_up                  a lot's rough length; the two objectives
#   cached                            keeps its compiled functions between processes

BLOCK = 5  # days worked between two tests for "is the lot done?"
_TOLERANCE = 1e-9
_MOST_LINE_DAYS = 2**24


class Factory(NamedTuple):
    """An instance as plain arrays for compiled code, laid out over a horizon of working days."""

    product: Ints  # (n,)
    minutes_per_piece: Floats  # (n,)
    due: Ints  # (n,)
    weight: Floats  # (n, 2) earliness, tardiness
    efficiency: Floats  # (m, p)
    learning: Floats  # (p + 1, days + BLOCK), padded with its last value; the last row is all 1
    ramp: Floats  # (p,) days lost to learning after a change of product
    running: Ints  # (m,)
    experience: Ints  # (m,)
    changeover: Floats  # (m,)
    elapsed: Ints  # (m, any) the working days among the first 0, 1, ... days; all later days are worked
    release: Ints  # (m, n) the first working day on which the order may start
    workday: Ints  # (m, horizon) the calendar day of each working day
    minutes: Floats  # (m, horizon) its nominal minutes
    padded: Floats  # (m, horizon + BLOCK) the same, to be read a block at a time


# Where a line stands after a lot, in one scenario. A clock has a row of these for each lot.
_MOMENT = np.dtype(
    [
        ("day", np.uint64),  # the working day
        ("used", np.float64),  # the proportion of that day already spent
        ("skill", np.uint64),  # earlier days of work on the current product
        ("finish", np.int64),  # the calendar day on which the lot ended
    ],
    align=True,
)
Clock = NDArray[np.void]


def lay_out(instance: Instance, horizon: int) -> Factory:
    m, horizon = len(instance.lines), -(-horizon // 4) * 4  # factors are drawn four days at a time
    require(
        m * horizon <= _MOST_LINE_DAYS,
        f"a line would work for over {horizon // 2:,} days: check quantities, minutes and efficiencies",
    )
    share = np.hstack([instance.calendar, np.ones((m, horizon))])
    worked = np.array([np.flatnonzero(row)[:horizon] for row in share])
    minutes = instance.minutes_per_day[:, None] * np.take_along_axis(share, worked, axis=1)
    elapsed = np.hstack([np.zeros((m, 1), np.int64), np.cumsum(instance.calendar > 0, axis=1)])
    learning = instance.learning
    curves = np.ones((len(learning) + 1, learning.shape[1] + BLOCK))
    curves[:-1] = np.hstack([learning, learning[:, [-1] * BLOCK]])
    return Factory(
        product=instance.product.copy(),
        minutes_per_piece=instance.minutes_per_piece.copy(),
        due=instance.due.copy(),
        weight=np.column_stack([instance.earliness_weight, instance.tardiness_weight]),
        efficiency=instance.efficiency.copy(),
        learning=curves,
        ramp=np.maximum(1 - learning / learning[:, -1:], 0).sum(axis=1),
        running=instance.running.copy(),
        experience=instance.experience.copy(),
        changeover=instance.changeover.copy(),
        elapsed=elapsed,
        release=np.array([np.searchsorted(days + 1, instance.release) for days in worked]),
        workday=worked + 1,
        minutes=minutes,
        padded=np.hstack([minutes, np.zeros((m, BLOCK))]),
    )


def first_horizon(instance: Instance) -> int:
    """Working days that nearly every schedule fits in. Where one does not, they are doubled."""
    daily = instance.minutes_per_day @ instance.efficiency * instance.learning[:, -1]
    days = (instance.quantity * instance.minutes_per_piece / daily[instance.product]).sum()
    return int(8 * days) + max(int(instance.release.max()), 0) + 64


def new_clock(lots: int, scenarios: int) -> Clock:
    """Row 0 is for the start of day 1, row i + 1 for the end of lot i."""
    return np.zeros((lots + 1, scenarios), _MOMENT)


@_lean
def splitmix(seed: np.uint64, index: np.uint64) -> np.uint64:
    """Output number `index` of the SplitMix64 generator, which needs none of the earlier ones."""
    x = seed + (index + _u(1)) * _u(0x9E3779B97F4A7C15)
    x = (x ^ (x >> _u(30))) * _u(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> _u(27))) * _u(0x94D049BB133111EB)
    return x ^ (x >> _u(31))


@_lean
def draw_minutes(
    factory: Factory,
    line: int,
    seeds: Unsigned,
    gamma: float,
    correlation: float,
    days: int,
    minutes: Floats,
) -> None:
    """Fill in a line's minutes on its first working days: nominal in row 0, then a row a seed.

    A day's factor z depends on the seed, the line and the day alone, so a seed names a scenario
    whatever the schedule.
    """
    nominal = factory.minutes[line]
    stream = _u(line) << _u(40)
    lowest, step = 1 - gamma + gamma / 2**16, gamma / 2**15  # z has 2**16 equal steps
    for block in range((days + 3) // 4):
        day = _u(4 * block)
        usual = _load4(nominal, day)
        _store(minutes[0], day, usual)
        for s in range(len(seeds)):
            levels = _quarters(splitmix(seeds[s], stream + _u(block)))
            _store(minutes[s + 1], day, usual * (lowest + step * levels))
    if correlation > 0:  # yesterday's factor is kept with this probability, which keeps z uniform
        for today in range(1, days):
            day, eve = _u(today), _u(today - 1)
            for s in range(len(seeds)):
                lasts = splitmix(seeds[s], stream + _u(2**39) + day) < correlation * 2.0**64
                row = minutes[s + 1]
                row[day] = _where(lasts, row[eve] / nominal[eve] * nominal[day], row[day])


@_inner
def _spend(work: float, minutes: Floats, learning: Floats, days: int, day: Any, used: Any, skill: Any) -> Any:
    """Do some minutes of work. Returns its last working day, and the line's day, used and skill after it.

    The last day is `days` or more where the work does not fit. The three are plain numbers or lanes.
    """
    learned, slack = len(learning) - BLOCK - 1, work * _TOLERANCE
    skill = _where(skill < learned, skill, learned)
    a, b, c, d, e = _outputs(minutes, day, learning, skill)  # each day's, then their running totals
    # Count from the morning, as though the used part of the day were this lot's too.
    need = work - slack + used * a
    while True:  # a block of days at a time, until one holds the end
        b = a + b
        c = b + c
        d = c + d
        e = d + e
        more = e < need
        if not _any(more):
            break
        day, need = _where(more, day + BLOCK, day), _where(more, need - e, need)
        skill = _where(more, skill + BLOCK, skill)
        skill = _where(skill < learned, skill, learned)
        if _any(days <= day):
            return day, day, used, skill
        a, b, c, d, e = _outputs(minutes, day, learning, skill)

    # Count the block's days that fall short. Testing day by day would be hard to predict.
    short = _where(b < need, _where(d < need, 4, _where(c < need, 3, 2)), _where(a < need, 1, 0))
    before = _where(b < need, _where(d < need, d, _where(c < need, c, b)), _where(a < need, a, 0.0))
    after = _where(b < need, _where(d < need, e, _where(c < need, d, c)), _where(a < need, b, a))
    day, skill, need = day + short, skill + short, need + slack
    exact = after <= need + slack  # the work ends with the day
    if _any(exact):
        used = _where(exact, 0.0, (need - before) / (after - before))
        return day, _where(exact, day + 1, day), used, _where(exact, skill + 1, skill)
    return day, day, (need - before) / (after - before), skill


@_inner
def _earliest(factory: Factory, line: int, order: int, hold: int) -> int:
    """The first working day on which a lot may start, if its start is delayed to the calendar day `hold`."""
    release = factory.release[_u(line), _u(order)]
    if hold <= 1:
        return release
    listed = min(hold - 1, factory.elapsed.shape[1] - 1)
    return max(release, factory.elapsed[line, listed] + hold - 1 - listed)


@_inner
def _work_lot(
    factory: Factory,
    line: int,
    order: int,
    pieces: int,
    hold: int,
    previous: int,
    minutes: Floats,
    days: int,
    moment: Any,
) -> Any:
    """Change over, wait and sew. Returns when sewing starts, its last day, and the moment after it."""
    day, used, skill = moment
    product, earliest = factory.product[_u(order)], _earliest(factory, line, order, hold)
    changeover = factory.changeover[_u(line)]
    if changeover > 0 and previous >= 0 and product != previous:
        nominal, ones = factory.padded[line], factory.learning[-1]
        _, day, used, skill = _spend(changeover, nominal, ones, days, day, used, skill)
    if earliest > 0:
        waits = day < earliest
        skill = _where(waits, _where(used > 0, skill + 1, skill), skill)
        day, used = _where(waits, earliest, day), _where(waits, 0.0, used)
    start = day, used
    if _any(days <= day):
        return start, day, moment
    work = pieces * factory.minutes_per_piece[_u(order)] / factory.efficiency[_u(line), _u(product)]
    skill = skill * np.int64(product == previous)
    last, day, used, skill = _spend(work, minutes, factory.learning[_u(product)], days, day, used, skill)
    return start, last, (day, used, skill)


@_lean
def work_line(
    factory: Factory,
    line: int,
    orders: Ints,
    pieces: Ints,
    first: int,
    minutes: Floats,
    days: int,
    clock: Clock,
    holds: Ints | None = None,
) -> bool:
    """Work a line's lots from position `first` on, in each scenario (row) of `minutes`.

    Returns False where they do not end within `days`. Rows must be BLOCK longer than that,
    and contain no negative number. `holds` has each lot's `start`.
    """
    if first == 0:
        for now in clock[0]:
            now.day, now.used, now.skill = 0, 0.0, factory.experience[line]
    previous = factory.product[orders[first - 1]] if first else factory.running[line]
    for lot in range(_u(first), _u(len(orders))):
        order, hold = orders[lot], 1 if holds is None else holds[lot]
        for s in range(len(minutes)):
            now, end = clock[lot, s], clock[lot + _u(1), s]
            moment = np.int64(now.day), now.used, np.int64(now.skill)
            _, last, moment = _work_lot(
                factory, line, order, pieces[lot], hold, previous, minutes[s], days, moment
            )
            if last >= days:
                return False
            end.day, end.used, end.skill = moment
            end.finish = factory.workday[_u(line), _u(last)]
        previous = factory.product[_u(order)]
    return True


@_lean
def lot_days(factory: Factory, line: int, order: int, pieces: int) -> float:
    """A lot's days at a line's usual pace, once learning is over; inf where the line cannot make it."""
    product = factory.product[_u(order)]
    rate = factory.minutes[line, -1] * factory.efficiency[line, product] * factory.learning[product, -1]
    return pieces * factory.minutes_per_piece[_u(order)] / rate


@_inner
def _charge(factory: Factory, order: int, finish: Any, earliness: Any, tardiness: Any) -> Any:
    """The totals, with one more order's earliness (Eq. 6, 7) and tardiness (Eq. 8, 9)."""
    early, late = factory.due[order] - finish, finish - factory.due[order]
    return (
        earliness + factory.weight[order, 0] * _where(early > 0, early, 0),
        tardiness + factory.weight[order, 1] * _where(late > 0, late, 0),
    )


@_lean
def add_up(factory: Factory, finish: Ints, totals: Floats) -> None:
    """Total earliness (Eq. 6, 7) and tardiness (Eq. 8, 9) of each scenario, into `totals`."""
    for s in range(finish.shape[1]):
        earliness, tardiness = 0.0, 0.0
        for order in range(len(finish)):
            earliness, tardiness = _charge(factory, order, finish[order, s], earliness, tardiness)
        totals[s, 0], totals[s, 1] = earliness, tardiness


# ---- Whole schedules, _LANES scenarios at once: the nominal one and a batch of random ones
# A line's lots are the first counts[line] columns of lots[line], whose rows are order, pieces and start.


@_inner
def _likely_days(factory: Factory, line: int, orders: Ints, pieces: Ints, holds: Ints) -> int:
    """A slightly high guess at a line's working days, so that few factors are drawn in vain."""
    days, previous, changeover = 0.0, -1, factory.changeover[line] / factory.minutes[line, -1]
    for lot in range(len(orders)):
        order = orders[lot]
        product = factory.product[_u(order)]
        change = np.float64(product != previous)
        days = max(days + change * changeover, _earliest(factory, line, order, holds[lot]))
        days += change * factory.ramp[_u(product)]
        days += lot_days(factory, line, order, pieces[lot])
        previous = product
    return int(min(days, 1e9)) + 4


@_inner
def _work_lanes(
    factory: Factory,
    line: int,
    orders: Ints,
    pieces: Ints,
    holds: Ints,
    minutes: Floats,
    days: int,
    finish: Floats,
    trace: Floats,
) -> bool:
    """`work_line` for _LANES scenarios at once. It moves each order's `finish` to its lot's last day."""
    zero, previous = _spread(0.0), factory.running[line]
    moment = zero, zero, zero + factory.experience[line]
    workday = factory.workday[line]
    no_days_off = workday[-1] == len(workday)
    for lot in range(len(orders)):
        order = orders[lot]
        start, last, moment = _work_lot(
            factory, line, order, pieces[lot], holds[lot], previous, minutes, days, moment
        )
        if _any(days <= last):
            return False
        end, latest = last + 1 if no_days_off else _look_up(workday, last), _load(finish[_u(order)], 0)
        _store(
            finish[_u(order)], 0, latest + _where(latest < end, end - latest, 0)
        )  # max, with no masked store
        previous = factory.product[_u(order)]
        if len(trace):  # when it starts and when it ends, each as a day and the proportion of it used
            _store(trace[line, lot, 0], 0, start[0])
            _store(trace[line, lot, 1], 0, start[1])
            _store(trace[line, lot, 2], 0, end)
            _store(trace[line, lot, 3], 0, moment[1])
    return True


@_lean_jit
def _work_plan(
    factory: Factory,
    lots: Ints,
    counts: Ints,
    seeds: Unsigned,
    gamma: float,
    correlation: float,
    minutes: Floats,
    finish: Floats,
    totals: Floats,
    trace: Floats,
) -> bool:
    """Simulate a schedule, a batch (row) of seeds at a time; False if the factory's horizon is too short."""
    horizon = factory.minutes.shape[1]
    for batch in range(len(seeds)):
        for order in range(len(factory.due)):
            _store(finish[batch, order], 0, _spread(0.0))
    for line in range(len(counts)):
        orders, pieces, holds = lots[line, 0, : counts[line]], lots[line, 1], lots[line, 2]
        days, batch = min(_likely_days(factory, line, orders, pieces, holds), horizon), 0
        while batch < len(seeds):
            draw_minutes(factory, line, seeds[batch], gamma, correlation, days, minutes)
            if _work_lanes(factory, line, orders, pieces, holds, minutes, days, finish[batch], trace):
                batch += 1
            elif days < horizon:
                days = min(days + days // 4 + 4, horizon)
            else:
                return False
    for batch in range(len(seeds)):
        earliness = tardiness = _spread(0.0)
        for order in range(len(factory.due)):
            last = _load(finish[batch, order], 0)
            earliness, tardiness = _charge(factory, order, last, earliness, tardiness)
        _store(totals[batch, 0], 0, earliness)
        _store(totals[batch, 1], 0, tardiness)
    return True


def _batches(seeds: Unsigned) -> Unsigned:
    """The seeds of the last axis in rows of _LANES - 1. Seed 0 fills up the last row, and is ignored."""
    *rest, count = seeds.shape
    if count % (_LANES - 1) or not count:
        seeds = np.concatenate([seeds, np.zeros((*rest, _LANES - 1 - count % (_LANES - 1)), np.uint64)], -1)
    return seeds.reshape(*rest, seeds.shape[-1] // (_LANES - 1), _LANES - 1)


def _workspace(factory: Factory, batches: int, traced: int) -> tuple[Floats, Floats, Floats, Floats]:
    """The last four arguments of `_work_plan`, with room to trace some lots of each line."""
    (m, days), n = factory.padded.shape, len(factory.due)
    shapes = (batches, n), (batches, 2), (m if traced else 0, traced, 4)
    finish, totals, trace = (np.zeros((*shape, _LANES)) for shape in shapes)
    return np.zeros((_LANES, days)), finish, totals, trace


def _simulate(
    factory: Factory, lots: Ints, counts: Ints, seeds: Unsigned, *noise: float
) -> Simulation | None:
    batches = _batches(seeds)
    _, finish, totals, trace = space = _workspace(factory, len(batches), lots.shape[2])
    if not _work_plan(factory, lots, counts, batches, *noise, *space):
        return None

    def by_scenario(lanes: Floats, dtype: type) -> Any:
        rows: Any = np.empty((lanes.shape[1], 1 + batches.size), dtype).T
        rows[0] = lanes[0, :, 0]
        for lane in range(1, _LANES):
            rows[lane :: _LANES - 1] = lanes[:, :, lane]
        return rows[: 1 + len(seeds)]

    line, lot = np.nonzero(np.arange(lots.shape[2]) < counts[:, None])
    day, spent, last, used = trace[line, lot, :, 0].T
    first = factory.workday[line, day.astype(np.int64)]
    span = np.column_stack([first - 1 + spent, last - np.where(used > 0, 1 - used, 0)])
    objectives = by_scenario(totals, float).copy()
    return Simulation(objectives, by_scenario(finish, np.int64), first, last.astype(np.int64), span)


# ---- Decoding and evaluating a population


class _Encoding(NamedTuple):
    quantity: Ints  # (n,)
    choices: Ints  # (n,) how many lines can make the order
    able: Ints  # (n, m) those lines, first in the row


@_lean
def _decode(encoding: _Encoding, genes: Floats, lots: Ints, counts: Ints, scratch: Ints) -> None:
    """Write each line's orders to lots[line, 0], their pieces to lots[line, 1], and how many."""
    n = len(encoding.quantity)
    keys, buckets, orders, sequence = genes[3 * n :], scratch[0], scratch[1, :n], scratch[2, :n]
    for i in range(n):  # keys lie in [0, 1], so n buckets leave little to sort
        buckets[i], orders[i] = int(keys[i] * n), i
    _deal(buckets, orders, sequence, scratch[3])
    _insertion_sort(sequence, keys)
    first, second, share = scratch[0], scratch[1], scratch[3]
    for i in range(n):
        choices, quantity = encoding.choices[i], encoding.quantity[i]
        a = encoding.able[i, _u(min(int(genes[_u(2 * i)] * choices), choices - 1))]
        b = encoding.able[i, _u(min(int(genes[_u(2 * i + 1)] * choices), choices - 1))]
        fifths = max(min(int(genes[_u(2 * n + i)] * 4), 3) + 1, 5 * (a == b))
        first[i], second[i], share[i] = a, b, _u(2 * fifths * quantity + 5) // _u(10)
    counts[:] = 0
    for i in sequence:
        order = _u(i)
        for line, pieces in (
            (first[order], share[order]),
            (second[order], encoding.quantity[order] - share[order]),
        ):
            count = _u(counts[_u(line)])
            lots[_u(line), 0, count], lots[_u(line), 1, count] = i, pieces
            counts[_u(line)] = count + _u(pieces > 0)  # an empty lot is written over


def _decode_space(n: int, m: int) -> tuple[Ints, Ints, Ints]:
    """The last three arguments of `_decode`. Row 2 of a line's lots, for delayed starts, stays 0."""
    return np.zeros((m, 3, n + 1), np.int64), np.empty(m, np.int64), np.empty((4, n + 2), np.int64)


@_lean
def _evaluate(
    factory: Factory,
    encoding: _Encoding,
    genes: Floats,
    seeds: Unsigned,
    gamma: float,
    correlation: float,
    lots: Ints,
    counts: Ints,
    scratch: Ints,
    minutes: Floats,
    finish: Floats,
    totals: Floats,
    trace: Floats,
    samples: int,
    f: Floats,
    f_eff: Floats,
    each: Floats,
) -> bool:
    """Fill in f, f_eff and, if it has room, `each` scenario's totals; False if the horizon is too short."""
    for j in range(len(genes)):
        _decode(encoding, genes[j], lots, counts, scratch)
        if not _work_plan(
            factory, lots, counts, seeds[j], gamma, correlation, minutes, finish, totals, trace
        ):
            return False
        for m in range(2):
            nominal, shift = totals[0, m, 0], 0.0
            for s in range(samples):
                total = totals[s // (_LANES - 1), m, 1 + s % (_LANES - 1)]
                shift += total - nominal  # differences keep the deviation exactly 0 where there are none
                if len(each):
                    each[j, s, m] = total
            f[j, m], f_eff[j, m] = nominal, nominal + shift / samples
    return True


@_lean
def _in_range(genes: Floats) -> bool:
    inside = 0
    for i in range(len(genes)):
        inside += (genes[i] >= 0) & (genes[i] <= 1)
    return inside == len(genes)


# ---- Lanes: several numbers that the processor works on as one
# These are LLVM's generic vectors, so any processor will do. Lanes add, multiply and compare like
# numbers and round as they do. `_where`, `_any` and `_outputs` take plain numbers too. No index is checked.

_LANES = 6  # the nominal scenario and the paper's five random ones
_intrinsic: Any = extending.intrinsic  # gives a call's types, and a function that writes its instructions
_join = cgutils.make_anonymous_struct
_I32, _I64, _F64 = ir.IntType(32), ir.IntType(64), ir.DoubleType()


class _Lanes(types.Type):
    """Lanes are kept in vectors of at most four, since LLVM would take one of six apart."""

    def __init__(self, dtype: types.Type, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"{count} lanes of {dtype}")


@extending.register_model(_Lanes)
class _LanesModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        number = manager[kind.dtype].get_value_type()
        vectors = [ir.VectorType(number, len(part)) for part in _fours(range(kind.count))]
        super().__init__(manager, kind, ir.LiteralStructType(vectors))


def _fours(items: Sequence[Any]) -> list[Any]:
    return [items[k : k + 4] for k in range(0, len(items), 4)]


def _vector(builder: Any, numbers: Sequence[Any]) -> Any:
    vector = ir.VectorType(numbers[0].type, len(numbers))(None)
    for k, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, _I32(k))
    return vector


def _parts(builder: Any, lanes: Any) -> list[Any]:
    return [builder.extract_value(lanes, k) for k in range(len(lanes.type))]


def _each(builder: Any, emit: Callable[..., Any], *operands: Any) -> Any:
    """Apply an instruction to every part of its operands."""
    return _join(builder, list(map(emit, *(_parts(builder, x) for x in operands))))


def _widen(context: Any, builder: Any, value: Any, kind: Any, to: Any) -> Any:
    """A value as the type `to`. A plain number fills every lane."""
    if kind == to or not isinstance(to, _Lanes):
        return context.cast(builder, value, kind, to)
    numbers = [context.cast(builder, value, kind, to.dtype)] * to.count
    return _join(builder, [_vector(builder, part) for part in _fours(numbers)])


def _define(operation: Any, instruction: str, *comparison: str) -> None:
    def result(a: Any, b: Any) -> Any:
        lanes = a if isinstance(a, _Lanes) else b
        if isinstance(lanes, _Lanes):
            return _Lanes(types.boolean, lanes.count) if comparison else lanes

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        to = _Lanes(types.float64, signature.return_type.count)
        both = [_widen(context, builder, *pair, to) for pair in zip(values, signature.args, strict=True)]
        return _each(builder, partial(getattr(builder, instruction), *comparison), *both)

    extending.type_callable(operation)(lambda _: result)
    for kinds in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
        extending.lower_builtin(operation, *kinds)(lower)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
_define(operator.lt, "fcmp_ordered", "<")
_define(operator.le, "fcmp_ordered", "<=")
_define(operator.gt, "fcmp_ordered", ">")


@_intrinsic
def _spread(_: Any, number: Any) -> Any:
    """A number in each of _LANES lanes."""
    to = _Lanes(types.float64, _LANES)
    return to(number), lambda context, builder, _, values: _widen(context, builder, values[0], number, to)


@_intrinsic
def _where(typing: Any, test: Any, yes: Any, no: Any) -> Any:
    """`yes if test else no`, lane by lane."""
    wide = isinstance(test, _Lanes)
    to = _Lanes(types.float64, test.count) if wide else typing.unify_types(yes, no)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        both = [_widen(context, builder, *pair, to) for pair in zip(values[1:], (yes, no), strict=True)]
        return _each(builder, builder.select, values[0], *both) if wide else builder.select(values[0], *both)

    return to(test, yes, no), lower


@_intrinsic
def _any(_: Any, test: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        if not isinstance(test, _Lanes):
            return values[0]
        words = [builder.bitcast(part, ir.IntType(part.type.count)) for part in _parts(builder, *values)]
        return reduce(builder.or_, [builder.icmp_unsigned("!=", word, word.type(0)) for word in words])

    return types.boolean(test), lower


def _addresses(context: Any, builder: Any, kind: Any, table: Any, places: Any) -> list[Any]:
    """Where each lane's place lies in a row, or in the lane's own row of a table."""
    array = context.make_array(kind)(context, builder, table)
    if places.type == _I64:
        return [builder.gep(array.data, [places])]
    width = builder.extract_value(array.shape, 1) if kind.ndim == 2 else _I64(0)
    row, addresses = array.data, []
    for part in _parts(builder, places):
        whole = builder.fptosi(part, ir.VectorType(_I32, part.type.count))
        for k in range(part.type.count):
            addresses.append(builder.gep(row, [builder.zext(builder.extract_element(whole, _I32(k)), _I64)]))
            row = builder.gep(row, [width])
    return addresses


def _at(builder: Any, address: Any, skip: int, count: int) -> Any:
    """The address of `count` numbers that lie `skip` further on."""
    return builder.bitcast(builder.gep(address, [_I64(skip)]), ir.VectorType(_F64, count).as_pointer())


def _loader(count: int) -> Any:
    """A function (row, place) that reads `count` numbers as lanes."""

    @_intrinsic
    def load(_: Any, row: Any, place: Any) -> Any:
        def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
            (start,) = _addresses(context, builder, row, *values)
            parts = [builder.load(_at(builder, start, p[0], len(p)), align=8) for p in _fours(range(count))]
            return _join(builder, parts)

        return _Lanes(types.float64, count)(row, types.int64), lower

    return load


_load, _load4 = _loader(_LANES), _loader(4)


@_intrinsic
def _store(_: Any, row: Any, place: Any, lanes: Any) -> Any:
    """Write lanes to a row, from a place on."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        (start,) = _addresses(context, builder, row, *values[:2])
        for k, part in enumerate(_parts(builder, values[2])):
            builder.store(part, _at(builder, start, 4 * k, part.type.count), align=8)

    return types.void(row, types.int64, lanes), lower


@_intrinsic
def _look_up(_: Any, row: Any, places: Any) -> Any:
    """`row[place]` for each lane's place, from a row of whole numbers."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        found = [builder.sitofp(builder.load(at), _F64) for at in _addresses(context, builder, row, *values)]
        return _join(builder, [_vector(builder, part) for part in _fours(found)])

    return places(row, places), lower


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """The columns of four vectors of four numbers, or of two such."""

    def pick(a: Any, b: Any, places: Sequence[int]) -> Any:
        return builder.shuffle_vector(a, b, ir.VectorType(_I32, len(places))(places))

    top, bottom = ([pick(a, b, (k, k + 4, k + 2, k + 6)) for k in (0, 1)] for a, b in (rows[:2], rows[-2:]))
    return [pick(top[j], bottom[j], (k, k + 1, k + 4, k + 5)[: len(rows)]) for k in (0, 2) for j in (0, 1)]


@_intrinsic
def _outputs(_: Any, minutes: Any, day: Any, learning: Any, skill: Any) -> Any:
    """`minutes[day + k] * learning[skill + k]` for each day k of a block of five."""
    result = types.UniTuple(day if isinstance(day, _Lanes) else types.float64, BLOCK)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        def number(address: Any, k: int) -> Any:
            return builder.load(builder.gep(address, [_I64(k)]))

        def block(*factors: list[Any]) -> list[Any]:
            # Each lane stands on a day of its own, but its days lie side by side, so four are read as one.
            fours = ([builder.load(_at(builder, at, 0, 4), align=8) for at in lanes] for lanes in factors)
            fifths = (_vector(builder, [number(at, 4) for at in lanes]) for lanes in factors)
            return [*_transposed(builder, list(map(builder.fmul, *fours))), builder.fmul(*fifths)]

        daily = _addresses(context, builder, minutes, *values[:2])
        curve = _addresses(context, builder, learning, *values[2:])
        if isinstance(day, _Lanes):
            days = [_join(builder, x) for x in zip(*map(block, _fours(daily), _fours(curve)), strict=True)]
        else:
            days = [builder.fmul(number(daily[0], k), number(curve[0], k)) for k in range(BLOCK)]
        return context.make_tuple(builder, result, days)

    return result(minutes, day, learning, skill), lower


@_intrinsic
def _quarters(_: Any, word: Any) -> Any:
    """A word's four numbers of 16 bits, the lowest first."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        quarters = builder.bitcast(values[0], ir.VectorType(ir.IntType(16), 4))
        return _join(builder, [builder.uitofp(quarters, ir.VectorType(_F64, 4))])

    return _Lanes(types.float64, 4)(word), lower


# ---- Lanes as small arrays, for a debugger. With NUMBA_DISABLE_JIT=1, this whole file runs as plain Python.

if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    globals().update(
        _u=int,
        _MOMENT=np.dtype((np.record, _MOMENT)),
        splitmix=np.errstate(over="ignore")(lambda seed, k, mix=splitmix: mix(np.uint64(seed), np.uint64(k))),
        _quarters=lambda word: np.array([word], "<u8").view("<u2").astype(float),
        _spread=partial(np.full, _LANES),
        _where=lambda test, yes, no: np.where(test, yes, no)[()],  # type: ignore[call-overload]
        _any=np.any,
        _load=lambda row, place: row[place : place + _LANES].copy(),
        _load4=lambda row, place: row[place : place + 4].copy(),
        _store=lambda row, place, lanes: np.copyto(row[place : place + len(lanes)], lanes),
        _look_up=lambda row, at: row[np.int64(at)] if row.ndim == 1 else row[range(_LANES), np.int64(at)],
        _outputs=lambda minutes, day, learning, skill: [
            _look_up(minutes, day + k) * _look_up(learning, skill + k) for k in range(BLOCK)
        ],
    )

# ---- Keeping machine code from one process to the next

with suppress(ImportError, AttributeError, TypeError):  # numba's private classes, which a release may move
    from numba.core import caching, serialize

    class _Checksummed(caching.CompileResultCacheImpl):
        def reduce(self, code: Any) -> bytes:  # damaged machine code would crash, but zlib notices
            return zlib.compress(serialize.dumps(super().reduce(code)), 1)

        def rebuild(self, context: Any, packed: bytes) -> Any:
            return super().rebuild(context, pickle.loads(zlib.decompress(packed)))

    class _Cache(caching.FunctionCache):
        _impl_class = _Checksummed

        @contextmanager
        def _guard_against_spurious_io_errors(self) -> Iterator[None]:  # numba's, around each load and save
            try:
                yield
            except Exception:
                with suppress(OSError):
                    self.flush()


def cached(function: Any) -> Any:
    """numba's `cache=True`, except that a damaged or unwritable cache costs only a compilation."""
    with suppress(Exception):  # no folder can be written, numba has changed, or nothing is compiled
        function._cache = _Cache(function.py_func)
    return function


for _function in filter(extending.is_jitted, list(globals().values())):
    if not _function.targetoptions.get("no_cpython_wrapper"):
        cached(_function)
