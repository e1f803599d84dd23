"""Solve a book, or check a given plan, into scored plans with the chosen one first."""

from dataclasses import dataclass

import numpy as np

from dcc_core import Ints, Schedule
from dcc_lab.annealing import due_date_plan
from dcc_lab.books import Book
from dcc_lab.planning.capacity import earliest_finish
from dcc_lab.planning.options import PREFERENCES, Options
from dcc_lab.planning.scoring import Plan, score
from dcc_lab.planning.search import Progress, search

__all__ = ["Outcome", "check_plan", "solve_book"]


@dataclass(frozen=True, eq=False)
class Outcome:
    """Everything that the outputs show."""

    book: Book
    options: Options
    plans: tuple[Plan, ...]  # plan 1, the chosen one, then the others by rising expected tardiness
    baseline: Plan  # the earliest-due-date rule, under the same limit on lots
    earliest: Ints  # (n,) no plan ends the order before this day at normal output
    evaluations: int | None = None  # None where the plan was given, not searched for
    interrupted: bool = False

    @property
    def chosen(self) -> Plan:
        return self.plans[0]

    @property
    def out_of_reach(self) -> Ints:
        """The orders that cannot be on time even with every line to themselves, at normal output."""
        return np.flatnonzero(self.earliest > self.book.instance.due)

    def __repr__(self) -> str:
        return f"Outcome({len(self.plans)} plans, the first {self.chosen})"


def solve_book(book: Book, options: Options | None = None, progress: Progress | None = None) -> Outcome:
    """Search, score the front afresh, and choose. `progress` is told the share of the search done."""
    options = options or Options()
    found = search(book.instance, options, progress or (lambda share: None))
    plans = [score(book.instance, s, options.gamma, options.correlation) for s in found.schedules]
    plans.sort(key=lambda p: (p.expected_tardiness, p.expected_earliness, p.lots, p.tardiness))
    if options.robustness == "type1":
        plans = _undominated(plans)
    _, (early, late) = PREFERENCES[options.prefer]
    chosen = min(plans, key=lambda p: round(early * p.expected_earliness + late * p.expected_tardiness, 6))
    plans.sort(key=lambda p: p is not chosen)
    baseline, earliest = _baseline(book, options), earliest_finish(book.instance)
    return Outcome(book, options, tuple(plans), baseline, earliest, found.evaluations, found.interrupted)


def check_plan(book: Book, schedule: Schedule, options: Options | None = None) -> Outcome:
    """Score a schedule on the scenarios that `solve_book` scores on."""
    options = options or Options()
    plan = score(book.instance, schedule, options.gamma, options.correlation)
    return Outcome(book, options, (plan,), _baseline(book, options), earliest_finish(book.instance))


def _baseline(book: Book, options: Options) -> Plan:
    schedule = due_date_plan(book.instance, max_lots=options.max_lots)
    return score(book.instance, schedule, options.gamma, options.correlation)


def _undominated(by_tardiness: list[Plan]) -> list[Plan]:
    """Drop the plans that were on the front only by luck in the search's own scenarios."""
    front = by_tardiness[:1]
    for plan in by_tardiness:
        if plan.expected_earliness < front[-1].expected_earliness:
            front.append(plan)
    return front
