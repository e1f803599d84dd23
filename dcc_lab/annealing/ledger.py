"""What a plan costs besides its days: the floor's effort, and the edits of a plan that the floor has."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64

from dcc_core import Bools, Factory, Floats, Instance, Ints, Schedule
from dcc_lab.annealing.compiling import called, inlined, kernel
from dcc_lab.annealing.plan import NOW, TRIAL, UNTOUCHED, Index, Plan, put, take

BARRED = 1e15  # a charge that nothing repays
DISORDER = 0.05  # the effort of a lot due before the one ahead of it: enough to break ties
EARLY_DAY = 0.2  # the effort of a day's earliness, where lines may wait


class Effort(NamedTuple):
    """What a schedule asks of the factory floor. `effort` returns one.

    Attributes
    ----------
    changes, lots, work
        The changes of style, the lots and the line-days of sewing. A plain schedule has a small sum of these.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> effort(worked_example(), [[(0, 100), (2, 50)], [(1, 60)]]).lots
    3
    """

    changes: int  # of style, the change from a line's running style included
    lots: int
    work: float  # sewing time after learning, in days of the average line


def effort(instance: Instance, schedule: Schedule) -> Effort:
    """Measure what a schedule asks of the factory floor.

    Parameters
    ----------
    instance, schedule
        The problem instance, and a list of lots for each line.

    Returns
    -------
    Effort
        The changes of style, the lots and the work.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> effort(worked_example(), [[(0, 100), (2, 50)], [(1, 60)]]).changes
    1
    """
    changes, minutes = 0, 0.0
    for line, lots in enumerate(schedule):
        orders, pieces = np.array(lots, np.int64).reshape(-1, 2).T
        products = instance.product[orders]
        changes += sum(0 <= old != new for old, new in pairwise([instance.running[line], *products]))
        minutes += (pieces * instance.minutes_per_piece[orders] / instance.efficiency[line, products]).sum()
    return Effort(int(changes), sum(map(len, schedule)), float(minutes / instance.minutes_per_day.mean()))


def usual_weight(weights: Floats) -> float:
    """Find the weight of a typical order, which converts days into weighted days.

    Parameters
    ----------
    weights : (n,) array
        The orders' weights of earliness or of tardiness.

    Returns
    -------
    float
        The mean of the positive weights, or 1 if there are none.

    Examples
    --------
    >>> usual_weight(np.array([0, 1, 3]))
    2.0
    """
    return float(weights[weights > 0].mean()) if weights.any() else 1.0


def early_effort(instance: Instance) -> float:
    """Find how much effort earliness counts for, where lines may wait.

    Parameters
    ----------
    instance : dcc_core.Instance
        The problem instance.

    Returns
    -------
    float
        The effort of one weighted day of earliness.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> early_effort(worked_example())
    0.2
    """
    return EARLY_DAY / usual_weight(instance.earliness_weight)


class Ledger(NamedTuple):
    day: float  # the minutes of the average line
    keeping: bool  # whether there is a kept plan, which the other fields describe
    pieces: Ints  # (m, n) its lots, or 0
    place: Ints  # (m, n) their places in the line's sequence
    lots: Ints  # (m,) how many the line has
    known: Bools  # (n,) whether the order is in it
    head: Ints  # (m,) the order that must come first, or -1
    resume: Ints  # (m,) the order that must follow it, with only unknown orders between; or -1


def new_ledger(instance: Instance, kept: Ints | None = None) -> Ledger:
    """`kept` is stored as `Lots` are."""
    n, m = len(instance.orders), len(instance.lines)
    pieces, place = np.zeros((2, 1, 1) if kept is None else (2, m, n), np.int64)
    count, known, (head, resume) = np.zeros(m, np.int64), np.zeros(n, bool), np.full((2, m), -1)
    if kept is not None:
        lines, orders = kept[:2]
        pieces[lines, orders], place[lines, orders] = kept[2], 1 + np.arange(len(lines))
        count[:], known[orders] = np.bincount(lines, minlength=m), True
    day = float(instance.minutes_per_day.mean())
    return Ledger(day, kept is not None, pieces, place, count, known, head, resume)


@inlined
def _effort(factory: Factory, plan: Plan, ledger: Ledger, side: int, line: int) -> float:
    total, previous, due = 0.0, factory.running[line], -(2**62)
    for row in range(u64(plan.begin[line]), u64(plan.stop[side, line])):
        order = u64(plan.order[side, row])
        product = factory.product[order]
        minutes = plan.pieces[side, row] * factory.minutes_per_piece[order]
        total += 1 + minutes / (factory.efficiency[line, u64(product)] * ledger.day)
        total += ((previous >= 0) & (previous != product)) + DISORDER * (factory.due[order] < due)
        previous, due = product, factory.due[order]
    return total


@inlined
def _edits(plan: Plan, ledger: Ledger, side: int, line: int) -> float:
    """Kept lots dropped, resized, put behind a later one or interrupted, and lots added to kept orders."""
    begin, stop, resume = plan.begin[line], plan.stop[side, line], ledger.resume[line]
    if ledger.head[line] >= 0 and (begin == stop or plan.order[side, begin] != ledger.head[line]):
        return np.inf
    edits, last = ledger.lots[line], 0
    for row in range(begin, stop):
        order = plan.order[side, u64(row)]
        if not ledger.known[u64(order)]:
            continue
        if resume >= 0 and row > begin:
            if order != resume:
                return np.inf
            edits, resume = edits + (row > begin + 1), -1
        place = ledger.place[line, u64(order)]
        if place:
            edits += (place < last) - (plan.pieces[side, u64(row)] == ledger.pieces[line, u64(order)])
            last = place
        else:
            edits += 1
    return np.inf if resume >= 0 else float(edits)


@called
def _line_account(factory: Factory, plan: Plan, ledger: Ledger, side: int, line: int) -> tuple[float, float]:
    edits = _edits(plan, ledger, side, line) if ledger.keeping else 0.0
    return _effort(factory, plan, ledger, side, line), edits


@inlined
def trial_charge(factory: Factory, plan: Plan, ledger: Ledger, price: float, gain: float) -> float:
    """What the trial adds in effort and in edits, at their prices; inf where it moves a running lot."""
    more_effort, more_edits = 0.0, 0.0
    for k in range(1, plan.touched[0] + 1):
        old = _line_account(factory, plan, ledger, np.int64(NOW), plan.touched[k])
        new = _line_account(factory, plan, ledger, np.int64(TRIAL), plan.touched[k])
        more_effort, more_edits = more_effort + new[0] - old[0], more_edits + new[1] - old[1]
    return np.inf if more_edits == np.inf else price * more_effort + gain * more_edits


@kernel
def account(factory: Factory, plan: Plan, ledger: Ledger) -> tuple[float, float]:
    """The current plan's effort and edits."""
    total, edits = 0.0, 0.0
    for line in range(len(plan.first)):
        own = _line_account(factory, plan, ledger, np.int64(NOW), line)
        total, edits = total + own[0], edits + own[1]
    return total, edits


@called
def restore(ledger: Ledger, plan: Plan, index: Index, order: int) -> bool:
    """The move that gives an order its kept lots again, which chance would seldom do."""
    if not ledger.known[order]:
        return False
    for lot in range(index.lots[order]):
        row = index.rows[order, lot]
        take(plan, index.line[row], order, plan.pieces[NOW, row])
    for line in range(len(plan.first)):
        if ledger.pieces[line, order]:
            row, side = plan.begin[line], NOW if plan.first[line] == UNTOUCHED else TRIAL
            while (
                row < plan.stop[side, line]
                and ledger.place[line, plan.order[side, row]] < ledger.place[line, order]
            ):
                row += 1
            if not put(plan, line, row, order, ledger.pieces[line, order]):
                return False
    return True
