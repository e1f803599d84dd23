"""Exercises 1 to 9: their cases, and what the common mistakes give on them.

Right values come from the project's own functions, so an answer is compared with the real thing. The first
cases can be worked by hand. The last are larger and have fractions, so that a size that was typed in,
or a value that was rounded, shows.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

import dcc_core as dcc
from dcc_core import Bools, Floats, Ints
from dcc_lab import indicators
from dcc_lab.cases import generate_book
from dcc_lab.teaching.exercises.marking import Case, Question, same

__all__ = ["DEVIATION", "ECR", "FRESH", "FRONT", "GROUPS", "HYPERVOLUME", "IDVCA", "IGD", "RUNS"]

Slips = dict[str, Any]


def _cases(names: str, rows: dict[str, tuple[Any, ...]]) -> list[Case]:
    """Cases from rows of arguments, with the lists made arrays."""
    arrays = {note: [np.array(x) if isinstance(x, list) else x for x in row] for note, row in rows.items()}
    return [Case(note, dict(zip(names.split(), row, strict=True))) for note, row in arrays.items()]


def _fractions(seed: int, *shape: int) -> Floats:
    """Numbers from 0 to 30 with two decimals."""
    return np.random.default_rng(seed).integers(3000, size=shape) / 100


# ---- 1. ECR


def _ecr_cases() -> list[Case]:
    rows = {
        "one member, whose totals both rise": ([9.0, 8, 7], [1, 1, 1], [0, 2], [[5.0, 5]], [[8.0, 9]], 1.0),
        "three members, whose totals rise and fall": (
            *([9.0, 8, 7], [1, 1, 1], [1]),
            *([[5.0, 5], [7, 1], [2, 2]], [[4.0, 5], [5, 4], [8, 2]], 1.0),
        ),
        "variables that have been high before": (
            [1.0, 2, 3, 4],
            [2, 1, 5, 3],
            [3, 0],
            [[6.0, 1]],
            [[4.0, 2]],
            2.0,
        ),
        "the paper's exponent": ([0.0, 6, 1], [4, 2, 1], [0, 1], [[3.0, 9], [1, 1]], [[2.5, 7], [1, 2]], 1.2),
        "a step that changes nothing": ([3.0, 4], [2, 1], [0], [[1.0, 2], [3, 4]], [[1.0, 2], [3, 4]], 1.2),
        "a larger population and group": (
            *(_fractions(1, 12), [1, 7, 2, 12] * 3, [11, 2, 5, 8, 3]),
            *(_fractions(2, 11, 2), _fractions(3, 11, 2), 1.6),
        ),
    }
    return _cases("contribution archive group before after exponent", rows)


def _ecr_slips(
    contribution: Floats, archive: Ints, group: Ints, before: Floats, after: Floats, exponent: float
) -> Slips:
    moves, weight, inside = after - before, archive**exponent, np.isin(np.arange(len(archive)), group)
    change, net = np.abs(moves).sum(axis=1).mean(), moves.sum(axis=1)
    new = {
        "Rises and falls cancel in your dF. Take each change's absolute value.": weight * net.mean(),
        "Your dF has a sign. Take each change's absolute value.": weight * -net.mean(),
        "Take absolute values before you add the objectives.": weight * np.abs(net).mean(),
        "Take absolute values before you add anything up.": weight * abs(net.mean()),
        "Your dF is a sum over the members. It should be their mean.": weight * change * len(moves),
        "Your dF is averaged over the objectives too. Add the two objectives.": weight * change / 2,
        "Add the two absolute changes: dF is not Euclidean.": weight * np.linalg.norm(moves, axis=1).mean(),
        "The factor archive ** exponent is missing.": change,
        "The exponent is missing: raise the archive to it.": archive * change,
        "The archive is raised to the exponent, not multiplied by it.": archive * exponent * change,
        "Use the exponent that is passed in, not 1.2.": archive**1.2 * change,
        "The exponent belongs to the archive alone, not to dF.": (archive * change) ** exponent,
        "The new W replaces the old one: do not add them.": contribution + weight * change,
    }
    return {advice: np.where(inside, value, contribution) for advice, value in new.items()} | {
        "Only the variables of the group get a new W.": weight * change,
        "Variables outside the group keep their old W.": inside * weight * change,
        "Return the W of every variable, not of the group alone.": weight[group] * change,
        "Return the new W: this is still the old one.": contribution,
    }


ECR = Question("an array with a W for every variable", dcc.ecr, _ecr_cases, _ecr_slips)


# ---- 2. IDVCA


def _idvca_cases() -> list[Case]:
    rows = {
        "a first classification": ([2.0, 9, 6], [1, 1, 1], 5.0, 1.0),
        "variables that have been high before": ([10.0, 13, 4, 26], [2, 2, 1, 3], 3.0, 2.0),
        "a W that equals its threshold": ([4.0, 8, 9], [1, 2, 2], 4.0, 1.0),
        "each W is close to its threshold": ([2.51, 2.49, 5.74, 5.75], [1, 1, 2, 2], 2.5, 1.2),
        "no variable is high": ([1.0, 0], [3, 1], 5.0, 1.2),
        "more variables": (_fractions(4, 12), [1, 7, 2, 4] * 3, 1.5, 1.6),
    }
    return _cases("contribution archive eta exponent", rows)


def _idvca_slips(contribution: Floats, archive: Ints, eta: float, exponent: float) -> Slips:
    threshold = eta * archive**exponent
    high = contribution > threshold
    classes = {
        "Use the eta that is passed in, not 5.": contribution > 5 * archive**exponent,
        "Use the exponent that is passed in, not 1.2.": contribution > eta * archive**1.2,
        "A W that only equals its threshold is weak: use >.": contribution >= threshold,
        "Your classes are the wrong way round: high is above the threshold.": contribution < threshold,
        "The threshold grows with the archive: eta * archive ** exponent.": contribution > eta,
        "The exponent is missing from the threshold.": contribution > eta * archive,
        "The exponent belongs to the archive alone, not to eta.": contribution > (eta * archive) ** exponent,
    }
    return {advice: (marks, archive + marks) for advice, marks in classes.items()} | {
        "The classes are right, but each high variable's count should rise by 1.": (high, archive),
        "Only the high variables' counts rise.": (high, archive + 1),
        "Return the classes first, then the archive.": (archive + high, high),
        "Return a True or False for every variable, not variable numbers.": (
            np.flatnonzero(high),
            archive + high,
        ),
    }


IDVCA = Question("a pair: the booleans `high`, and the new archive", dcc.idvca, _idvca_cases, _idvca_slips)


# ---- 3. The deviation


def _deviation(totals: Floats) -> float:
    return float(np.abs((totals[1:] - totals[0]).mean(axis=0)).sum())


def _deviation_cases() -> list[Case]:
    rows = {
        "two scenarios, both worse than the nominal one": ([[2.0, 10], [4, 12], [6, 16]],),
        "earliness falls while tardiness rises": ([[8.0, 1], [6, 2], [5, 7], [4, 9]],),
        "good and bad scenarios": ([[5.0, 5], [1, 9], [9, 4], [3, 8], [7, 1]],),
        "a single random scenario": ([[3.0, 6], [1, 5]],),
        "more than five scenarios": ([[4.0, 4], *[[4, 5]] * 6, [11, 12]],),
        "many scenarios, with fractions": (_fractions(5, 24, 2),),
    }
    return _cases("totals", rows)


def _deviation_slips(totals: Floats) -> Slips:
    shifts = totals[1:] - totals[0]
    bias = shifts.mean(axis=0)
    means = {  # wrong values of f_eff
        "Row 0 is the nominal scenario: leave it out of the mean.": totals.mean(axis=0),
        "Use every scenario in `totals`: there need not be five.": totals[1:6].mean(axis=0),
        "Divide by the number of scenarios in `totals`: there need not be five.": totals[1:].sum(axis=0) / 5,
        "f_eff is the mean of the scenarios, not their median.": np.median(totals[1:], axis=0),
    }
    return {advice: abs(f_eff - totals[0]).sum() for advice, f_eff in means.items()} | {
        "Average the scenarios first, and only then take the distance.": abs(shifts).mean(axis=0).sum(),
        "The objectives cancel: take each one's absolute value before adding.": abs(bias.sum()),
        "The absolute values are missing, so the objectives cancel.": bias.sum(),
        "Add the two absolute differences: this distance is not Euclidean.": np.linalg.norm(bias),
        "Add the two objectives' differences, rather than averaging them.": abs(bias).mean(),
        "Add the two objectives' differences, to give one number.": abs(bias),
        "f_eff has a mean for each objective: use axis=0.": abs(totals[1:].mean() - totals[0]).sum(),
    }


DEVIATION = Question("one number", _deviation, _deviation_cases, _deviation_slips)


# ---- 4. IGD


def _igd_cases() -> list[Case]:
    rows = {
        "a front of one point": ([[3.0, 4]], [[0.0, 8], [3, 1]]),
        "a front that covers one end of the reference set": ([[0.0, 9], [1, 7]], [[0.0, 9], [1, 4], [9, 1]]),
        "more points than the reference set has": ([[2.0, 9], [4, 5], [5, 4], [9, 3]], [[1.0, 5], [6, 1]]),
        "the nearest point is not the nearest in f1 + f2": ([[0.0, 5], [3, 3]], [[0.0, 0]]),
        "a front that is far from the reference set": ([[2000.0, 4500]], [[0.0, 9], [8, 1]]),
        "many points, with fractions": (_fractions(6, 11, 2), _fractions(7, 12, 2)),
    }
    return _cases("front reference", rows)


def _igd_slips(front: Floats, reference: Floats) -> Slips:
    gaps = reference[:, None] - front
    distances = np.linalg.norm(gaps, axis=2)
    nearest = distances.min(axis=1)
    return {
        "That is GD. IGD starts from each reference point, not from the front.": distances.min(axis=0).mean(),
        "Take the mean of the distances, not their sum.": nearest.sum(),
        "Divide by the number of reference points.": nearest.sum() / len(front),
        "These are squared distances: take their roots.": (nearest**2).mean(),
        "Use the Euclidean distance here.": abs(gaps).sum(axis=2).min(axis=1).mean(),
        "For each reference point, only the nearest point of the front counts.": distances.mean(),
    }


IGD = Question("one number", indicators.igd, _igd_cases, _igd_slips)


# ---- 5. DCC's groups


def _groups_cases() -> list[Case]:
    rows = {
        "the weak variables fill one group": (
            [7.0, 1, 9, 2, 8, 6],
            [True, False, True, False, True, True],
            2,
        ),
        "a weak variable is left over": ([4.0, 1, 9, 2, 7, 8], [False, False, True, False, True, True], 2),
        "the size does not divide the variables": ([9.0, 8, 7, 6, 1], [True, True, True, False, False], 3),
        "the last group has a single variable": ([7.0, 6, 5, 4, 3, 2, 1], [True] * 4 + [False] * 3, 3),
        "every variable is high": ([8.0, 6, 9, 7], [True] * 4, 2),
        "every variable is weak, and one is left over": ([3.0, 1, 2, 0.5, 4], [False] * 5, 2),
        "there are fewer variables than a group takes": ([2.5, 2.25], [False, False], 8),
        "the W differ by fractions": ([5.5, 5.25, 4.75, 5.1], [True, True, False, True], 2),
        "a weak variable has a larger W than a high one": ([6.0, 9, 1, 12], [True, False, False, True], 2),
        "many variables tie, and keep the order of their numbers": ([8.0, 2] * 10, [True, False] * 10, 5),
    }
    return _cases("contribution high size", rows)


def _groups_slips(contribution: Floats, high: Bools, size: int) -> Slips:
    rising, weak = np.argsort(contribution, kind="stable"), int((~high).sum())
    even = np.array_split(rising, -(-len(high) // size))

    def cut(genes: Any) -> list[Any]:
        return [genes[start : start + size] for start in range(0, len(genes), size)]

    def parted(genes: Any, count: int = weak // size) -> tuple[list[Any], list[Any]]:
        return cut(genes)[count:], cut(genes)[:count]

    return {
        "Return the high groups first.": parted(rising)[::-1],
        "Sort by rising W, not falling.": parted(np.argsort(-contribution, kind="stable")),
        "Sort by rising W: the least comes first.": parted(rising[::-1]),
        "Sort the variables by W before you cut them.": parted(np.arange(len(high))),
        "The groups should hold variable numbers, not their W: see np.argsort.": parted(contribution[rising]),
        "Only whole groups of weak variables count: round down.": parted(rising, -(-weak // size)),
        "Count the weak variables, not the high ones.": parted(rising, int(high.sum()) // size),
        "The last, shorter group is missing.": parted(rising[: len(rising) // size * size]),
        "Every group but the last has exactly `size` variables. np.array_split evens them out.": (
            even[weak // size :],
            even[: weak // size],
        ),
        "Cut all variables in one go, not each class apart.": (
            cut(rising[high[rising]]),
            cut(rising[~high[rising]]),
        ),
        'Variables that tie must keep their order: sort with kind="stable".': parted(
            np.argsort(contribution)
        ),
    }


def _same_groups(found: Any, wanted: Any) -> bool:
    """A group is optimised as a whole, so the order within it does not matter."""
    try:
        return same(*([[sorted(group) for group in part] for part in pair] for pair in (found, wanted)))
    except TypeError:  # it is not a pair of lists of groups
        return False


GROUPS = Question(
    "a pair of lists: high groups, weak groups", dcc.dcc_groups, _groups_cases, _groups_slips, _same_groups
)


# ---- 6. The front


def _on_front(objectives: Floats, violation: Floats) -> Bools:
    return (dcc.constrained_ranks(objectives, violation) == 0) & (violation == 0)


def _front_cases() -> list[Case]:
    rows = {
        "every schedule is robust": ([[1.0, 6], [3, 3], [4, 5], [6, 1]], [0.0, 0, 0, 0]),
        "schedules that tie in one objective": ([[2.0, 5], [2, 7], [4, 5], [5, 1]], [0.0, 0, 0, 0]),
        "two schedules with the same objectives": ([[2.0, 2], [2, 2], [3, 4]], [0.0, 0, 0]),
        "the best objectives belong to a schedule that is not robust": (
            [[1.0, 1], [2, 5], [4, 3]],
            [0.5, 0, 0],
        ),
        "no schedule is robust": ([[1.0, 4], [3, 2]], [2.0, 0.5]),
        "a schedule that only just fails to be robust": ([[1.0, 1], [2, 2]], [0.001, 0]),
        "a single schedule": ([[4.0, 4]], [0.0]),
        "objectives that differ by a fraction": ([[2.4, 3], [2.2, 3.2], [2.3, 3.3]], [0.0, 0, 0]),
        "many schedules, in no order": (_fractions(8, 15, 2), [0.0, 0, 1.5] * 5),
    }
    return _cases("objectives violation", rows)


def _front_slips(objectives: Floats, violation: Floats) -> Slips:
    robust, right = violation == 0, _on_front(objectives, violation)
    no_worse = np.all(objectives[:, None] <= objectives, axis=2)  # row against column
    better = np.all(objectives[:, None] < objectives, axis=2)
    unbeaten = dcc.constrained_ranks(objectives) == 0
    others = no_worse & ~np.eye(len(robust), dtype=bool)
    return {
        "The violation is ignored: a schedule must be robust to be on the front.": unbeaten,
        "A schedule that is not robust cannot dominate another: set those aside first.": robust & unbeaten,
        "A schedule that is not robust is never on the front.": ~(no_worse & ~no_worse.T)[robust].any(axis=0),
        "To dominate a schedule, better in one objective and equal in the other is enough.": robust
        & ~better[robust].any(axis=0),
        "Schedules with the same objectives do not dominate each other.": robust
        & ~others[robust].any(axis=0),
        "Each schedule dominates itself. It must also be better in one objective.": np.zeros(len(robust)),
        "Both objectives are minimised: smaller is better.": _on_front(-objectives, violation),
        "Return a True or False for every schedule, not row numbers.": np.flatnonzero(right),
        "Return a True or False for every schedule, not the points.": objectives[right],
    }


FRONT = Question("a True or False for every schedule", _on_front, _front_cases, _front_slips)


# ---- 7. The hypervolume


def _hypervolume_cases() -> list[Case]:
    rows = {
        "one point": ([[2.0, 5]], 10.0),
        "three points": ([[1.0, 6], [3, 3], [7, 2]], 10.0),
        "points in no order": ([[8.0, 4], [2, 12], [15, 1]], 20.0),
        "points outside the box, which add nothing": ([[1.0, 14], [4, 5], [13, 2]], 10.0),
        "an empty front, of the shape (0, 2)": (np.empty((0, 2)), 10.0),
        "every point is outside the box": ([[12.0, 3], [4, 11]], 10.0),
        "the same point twice": ([[2.0, 5], [6, 1], [2, 5]], 10.0),
        "points on the axes": ([[0.0, 4], [3, 0]], 5.0),
        "many points, with fractions": (np.sort(_fractions(9, 12, 2), axis=0) * [1, -1] + [0, 30], 27.5),
    }
    return _cases("front bound", rows)


def _hypervolume_slips(front: Floats, bound: float) -> Slips:
    def strips(points: Floats) -> Floats:
        return np.diff(points[:, 0], append=bound) * (bound - points[:, 1]) / bound**2

    right, inside = indicators.hypervolume(front, bound), np.all(front < bound, axis=1)
    order = np.argsort(front[:, 0])
    right_strips = strips(front[order][inside[order]])
    boxes = (bound - front).prod(axis=1) / bound**2
    return {
        "That is the area. Divide it by the area of the box.": right * bound**2,
        "The area of the box is bound ** 2.": right * bound,
        "That is the part of the box that the front does not dominate.": 1 - right,
        "The points' rectangles overlap, and you count the overlap again.": boxes[inside].sum(),
        "Whole rectangles overlap. Cut the area into strips that do not.": boxes.sum(),
        "The points may come in any order: sort them by f1.": strips(front[inside]).sum(),
        "Sort the points by f1, and drop those outside the box.": strips(front).sum(),
        "Drop the points outside the box first.": strips(front[order]).sum(),
        "The last point's strip is missing: it reaches to the box.": right_strips[:-1].sum(),
    }


HYPERVOLUME = Question("one number", indicators.hypervolume, _hypervolume_cases, _hypervolume_slips)


# ---- 8. Fresh scenarios


def _simulated(problem: dcc.OrderScheduling, genes: Floats, **noise: Any) -> list[float]:
    schedules = map(problem.decode, genes)
    return [_deviation(dcc.simulate(problem.instance, each, **noise).objectives) for each in schedules]


def _fresh(problem: dcc.OrderScheduling, genes: Floats, scenarios: int, seed: int) -> list[float]:
    return _simulated(problem, genes, scenarios=scenarios, gamma=problem.gamma, seed=seed)


def _fresh_cases() -> list[Case]:
    cases = []
    for note, n, rows, gamma, scenarios, seed in (
        ("the paper's gamma", 8, 3, 0.3, 200, 7),
        ("a smaller gamma", 8, 3, 0.1, 50, 8),
        ("other orders, and more solutions", 5, 6, 0.4, 30, 0),
        ("a single solution", 6, 1, 0.3, 20, 3),
    ):
        problem = dcc.OrderScheduling(generate_book(n, seed=n), gamma=gamma)
        genes = np.random.default_rng(0).random((rows, problem.dimension))
        typed = (
            f"problem = dcc.OrderScheduling(generate_book({n}, seed={n}), gamma={gamma})\n  "
            f"genes = np.random.default_rng(0).random({genes.shape})\n  "
            f"scenarios = {scenarios}\n  seed = {seed}"
        )
        cases.append(
            Case(note, {"problem": problem, "genes": genes, "scenarios": scenarios, "seed": seed}, typed)
        )
    return cases


def _fresh_slips(problem: dcc.OrderScheduling, genes: Floats, scenarios: int, seed: int) -> Slips:
    right = _fresh(problem, genes, scenarios, seed)
    without_gamma = partial(_simulated, problem, genes, scenarios=scenarios)
    return {
        "Pass gamma=problem.gamma, or simulate takes 0.3.": without_gamma(seed=seed),
        "Pass the seed on to simulate.": _fresh(problem, genes, scenarios, 0),
        "Pass both the seed and gamma=problem.gamma to simulate.": without_gamma(),
        "Use `scenarios`, not the problem's few samples.": _fresh(problem, genes, problem.samples, seed),
        "Use the number of scenarios that is passed in.": _fresh(problem, genes, 2000, seed),
        "Return the deviations themselves, not whether they meet eta.": np.less_equal(right, problem.eta),
        "Only the first schedule is tried: is `return` inside your loop?": right[:1],
    }


FRESH = Question("a deviation for each row of `genes`", _fresh, _fresh_cases, _fresh_slips)


# ---- 9. Many runs


def _fronts(
    problem: dcc.OrderScheduling, settings: dcc.Settings, evaluations: int, seeds: Sequence[int]
) -> list[Floats]:
    return [dcc.solve(problem, evaluations=evaluations, seed=s, settings=settings).objectives for s in seeds]


def _hypervolumes(
    problem: dcc.OrderScheduling, settings: dcc.Settings, evaluations: int, seeds: Sequence[int]
) -> list[float]:
    bound = 15 * len(problem.instance.orders)
    return [indicators.hypervolume(front, bound) for front in _fronts(problem, settings, evaluations, seeds)]


def _runs_cases() -> list[Case]:
    cases = []
    for note, n, eta, members, budget, seeds in (
        ("a small problem", 8, 5, 10, 1200, [4, 9, 2]),
        ("runs that find no robust schedule, and count as 0", 20, 0, 10, 600, [4, 9, 2]),
        ("other orders, and runs that reach the dynamic stage", 10, 5, 8, 1800, [7, 1, 3, 0]),
    ):
        problem = dcc.OrderScheduling(generate_book(n, seed=n), eta=eta)
        settings = dcc.Settings(population=members)
        typed = (
            f"problem = dcc.OrderScheduling(generate_book({n}, seed={n}), eta={eta})\n  "
            f"settings = dcc.Settings(population={members})\n  evaluations = {budget}\n  seeds = {seeds}"
        )
        arguments = {"problem": problem, "settings": settings, "evaluations": budget, "seeds": seeds}
        cases.append(Case(note, arguments, typed))
    return cases


def _runs_slips(
    problem: dcc.OrderScheduling, settings: dcc.Settings, evaluations: int, seeds: Sequence[int]
) -> Slips:
    fronts, n = _fronts(problem, settings, evaluations, seeds), len(problem.instance.orders)
    right, fixed, wide = ([indicators.hypervolume(f, side) for f in fronts] for side in (15 * n, 600, 60 * n))
    return {
        "Pass the settings on to solve.": _hypervolumes(problem, dcc.Settings(), evaluations, seeds),
        "Every run has the same seed, so all are the same run.": right[:1] * len(seeds),
        "Use the seeds that are passed in.": _hypervolumes(problem, settings, evaluations, range(len(seeds))),
        "The box depends on the number of orders: its side is 15 n.": fixed,
        "n is the number of orders, not of variables.": wide,
        "Keep the runs with an empty front: dropping them flatters the method.": [hv for hv in right if hv],
        "Return every run's HV: a test needs their spread, not only their mean.": np.mean(right),
    }


RUNS = Question("an HV for each seed", _hypervolumes, _runs_cases, _runs_slips)
