"""Solve a book, revise its last plan or check a given one, into scored plans with the chosen one first."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from dcc_core import Instance, Ints, Schedule
from dcc_lab.annealing import Shortlist, Terms, best_plan, due_date_plan, edit_plan, usual_weight
from dcc_lab.books import Book, load_plan
from dcc_lab.planning.capacity import earliest_finish
from dcc_lab.planning.changes import Revision, compare
from dcc_lab.planning.choosing import choose, cost
from dcc_lab.planning.last_plan import LastPlan
from dcc_lab.planning.line_states import read_line_states, with_line_states
from dcc_lab.planning.memory import factory_flags, with_plan_dates
from dcc_lab.planning.options import Options
from dcc_lab.planning.scoring import Plan, score, with_runs
from dcc_lab.planning.search import Progress, part_of, search, terms_of
from dcc_lab.planning.slivers import defer_slivers
from dcc_lab.planning.targets import day_text
from dcc_lab.planning.waits import fill_waits

__all__ = ["Outcome", "check_file", "check_plan", "revise_plan", "solve_book"]

FRESH = 0.2  # of a revision's budget, for the fresh plan that the kept one is compared with
DRIFT_DAYS, DRIFT_SHARE = 2.0, 0.25  # a kept plan is clearly worse once it is behind by the two together


@dataclass(frozen=True, eq=False)
class Outcome:
    """The plans that were found or checked, as `solve_book`, `revise_plan` and `check_plan` return them.

    Attributes
    ----------
    book, options
        The order book and the options that were used.
    plans : tuple of Plan
        Plan 1, the chosen one, and then the others by rising expected tardiness.
    baseline : Plan
        The plan of the earliest-due-date rule, under the same limit on lots.
    earliest : (n,) array of int
        For each order, a day before which no plan ends it at normal output.
    evaluations : int or None
        The cost of the search. It is None if the plan was given rather than searched for.
    interrupted : bool
        Whether Ctrl-C ended the search.
    limit : float or None
        The most expected tardiness that was allowed, if the plainest plan was chosen.
    revision, carried
        If the search began from the last plan: what has changed, and the lines whose running style comes
        from that plan.
    notes, warnings : tuple of str
        The whole account of how a plan's file was read, and the warnings among it.
    typed : frozenset
        The line, order and day of each delayed start that the planner typed.

    Examples
    --------
    >>> from dcc_lab.books import load_book
    >>> outcome = solve_book(load_book("data/orders40"), Options(evaluations=2000))
    >>> outcome.chosen.expected_tardiness <= outcome.baseline.expected_tardiness
    True
    """

    book: Book
    options: Options
    plans: tuple[Plan, ...]
    baseline: Plan
    earliest: Ints
    evaluations: int | None = None
    interrupted: bool = False
    limit: float | None = None
    revision: Revision | None = None
    carried: frozenset[int] = frozenset()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    typed: frozenset[tuple[int, int, int]] = frozenset()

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
    """Search for plans, score them on fresh scenarios, and choose one, as `dcc solve` does.

    Parameters
    ----------
    book, options
        The order book from `load_book`, and the flags of `dcc solve`.
    progress
        A function that is told the proportion of the search done.

    Returns
    -------
    Outcome
        The scored plans, for `describe`, `write_outputs` and tables such as `lots_table`.

    Examples
    --------
    >>> from dcc_lab.books import load_book
    >>> len(solve_book(load_book("data/orders40"), Options(evaluations=5000)).chosen.on_time)
    40
    """
    options = options or Options()
    instance, rule = _searched(book, options, book.done), _baseline(book, options)
    found = search(instance, options, progress or (lambda share: None), book.pins, book.done.keys())
    plans, limit = choose(instance, [_score(book, s, options) for s in found.schedules], rule, options)
    if options.robustness == "type1":
        most = cost(plans[0], options) if limit is None else limit
        plans[0] = _without_waits(book, plans[0], options, most)
    outcome = _outcome(book, options, plans, rule)
    return replace(outcome, evaluations=found.evaluations, interrupted=found.interrupted, limit=limit)


def revise_plan(last: LastPlan, options: Options | None = None, progress: Progress | None = None) -> Outcome:
    """Keep the last plan, add the new orders, and edit it only where each edit saves `options.gain` days.

    Parameters
    ----------
    last : LastPlan
        The last plan and today's order book, from `load_last_plan`.
    options, progress
        As for `solve_book`.

    Returns
    -------
    Outcome
        Today's plan. Its `revision` lists what differs from the last one.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from dcc_lab import books, planning
    >>> book, quick = books.load_book("data/orders40"), Options(evaluations=5000)
    >>> with TemporaryDirectory() as folder:
    ...     _ = planning.write_outputs(solve_book(book, quick), folder)
    ...     revise_plan(planning.load_last_plan(f"{folder}/plan.xlsx", book), quick).revision.changes
    ()
    """
    options, book = options or Options(), last.book
    if options.robustness != "type1":
        raise ValueError("--from needs --algorithm anneal and --robustness type1")
    options = replace(options, wait=options.wait or last.held)
    under_way = {*book.done, *(lots[0].order for lots in compress(last.schedule, last.running))}
    instance = _searched(book, options, under_way)
    terms = terms_of(instance, options, progress or (lambda share: None), book.pins, under_way)
    found = Shortlist([[[lot.as_lot(options.wait) for lot in lots] for lots in last.lots]], 0, False)
    same = last.settled == options.settings and found.schedules[0] == last.schedule
    if not (settled := same and not compare(last, found.schedules[0]).changes):
        editing = part_of(terms, 0, 1 - FRESH)
        found = edit_plan(
            instance, last.schedule, last.running, options.gain, options.weights, editing, keep_starts=True
        )
    unedited = _score(book, found.schedules[-1], options)
    for schedule in found.schedules:  # the first whose gain is borne out by the scoring scenarios too
        chosen = _score(book, schedule, options)
        edits, saved = compare(last, schedule).edits, cost(unedited, options) - cost(chosen, options)
        if saved >= options.gain * edits:
            break
    chosen = chosen if settled else _without_waits(book, chosen, options, np.inf)
    fresh, drift = _drift(last, chosen, options, None if found.interrupted else part_of(terms, 1 - FRESH, 1))
    return replace(
        _outcome(book, options, [chosen, unedited] if saved else [chosen], _baseline(book, options)),
        evaluations=found.evaluations + fresh.evaluations,
        interrupted=fresh.interrupted,
        revision=compare(last, chosen.schedule)._replace(edits=edits, saved=saved),
        carried=last.carried,
        notes=last.notes,
        warnings=(*last.warnings, *_other_flags(last, options), *drift),
        typed=_delayed(last.schedule),
    )


def _other_flags(last: LastPlan, options: Options) -> list[str]:
    if last.flags is None or (then := set(last.flags)) == (now := set(factory_flags(last.book, options))):
        return []
    old, new = (" ".join(sorted(flags)) or "the default" for flags in (then - now, now - then))
    return [f"the flags differ from the last plan's: it had {old}, and this plan has {new}"]


def _drift(last: LastPlan, plan: Plan, options: Options, terms: Terms | None) -> tuple[Shortlist, list[str]]:
    """The due-date plan, improved by a search if there are `terms`, and a warning if it is clearly better."""
    release = last.book.instance.release.copy()
    for _, order, day in _delayed(last.schedule):  # it must not win by ignoring the planner
        release[order] = max(release[order], day)
    instance = replace(last.book.instance, release=release)
    rule = due_date_plan(instance, options.max_lots, last.book.pins)
    fresh = best_plan(instance, rule, options.weights, terms) if terms else Shortlist([rule], 0, True)
    rival = _score(replace(last.book, instance=instance), fresh.schedules[0], options)
    kept, best = cost(plan, options), cost(rival, options)
    worse = f"the kept plan expects {kept:,.2f} days of {options.goal}, and a fresh one only {best:,.2f}"
    fix = "copy running and experience from the sheet lines into the book, and solve without --from"
    clear = kept > (1 + DRIFT_SHARE) * best + DRIFT_DAYS * usual_weight(instance.tardiness_weight)
    return fresh, [f"{worse}; to get that, {fix}"] if clear else []


def check_plan(book: Book, schedule: Schedule, options: Options | None = None) -> Outcome:
    """Score a schedule of your own on the scenarios that `solve_book` scores on.

    Parameters
    ----------
    book, schedule, options
        The order book, a list of lots for each of its lines, and the flags of `dcc check`.

    Returns
    -------
    Outcome
        Its only plan is the schedule, with each order's dates and chance of being on time.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> check_plan(Book(worked_example(), None, ()), [[(0, 100), (1, 60)], [(2, 50)]]).chosen.finish
    array([3, 4, 3])
    """
    options = options or Options()
    plan = score(book.instance, schedule, options.gamma, options.correlation)
    return replace(_outcome(book, options, [plan], _baseline(book, options)), typed=_delayed(schedule))


def check_file(book: Book, path: str | Path, options: Options | None = None, **reading: Any) -> Outcome:
    """Read a saved plan and score it.

    Parameters
    ----------
    book, path, options, **reading
        The order book, the plan's file, the flags of `dcc check`, and the options of `load_plan`.

    Returns
    -------
    Outcome
        As from `check_plan`.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from dcc_lab import worked_example
    >>> with TemporaryDirectory() as folder:
    ...     _ = (path := Path(folder, "a.csv")).write_text("line,order,qty\\nL1,A,100\\nL2,C,50\\nL1,B,60")
    ...     check_file(Book(worked_example(), None, ()), path).chosen.finish
    array([3, 4, 3])
    """
    book, dates = with_plan_dates(book, Path(path))
    states = {k: own for k, own in read_line_states(Path(path), book).items() if own.carried and own.today}
    book, notes = with_line_states(book, states)
    saved = load_plan(path, book, **reading)
    outcome = check_plan(saved.book or book, saved.schedule, options)
    notes, warnings = [*saved.notes, *dates, *notes], (*saved.warnings, *outcome.warnings)
    return replace(outcome, carried=frozenset(states), notes=tuple(notes), warnings=warnings)


def _delayed(schedule: Schedule) -> frozenset[tuple[int, int, int]]:
    days = ((line, lot[0], getattr(lot, "start", 1)) for line, lots in enumerate(schedule) for lot in lots)
    return frozenset(own for own in days if own[2] > 1)


def _searched(book: Book, options: Options, under_way: Collection[int]) -> Instance:
    """Where lines may wait, the search gains nothing by delaying an order that is under way."""
    free = np.isin(np.arange(len(book.instance.orders)), list(under_way)) & options.wait
    return replace(book.instance, earliness_weight=np.where(free, 0, book.instance.earliness_weight))


def _without_waits(book: Book, plan: Plan, options: Options, most: float) -> Plan:
    """The plan with as many of its lines' waits filled as a cost of `most` allows."""
    if options.wait:
        return plan
    for harm in options.gain, options.gain / 25, 0:
        filled = _score(book, fill_waits(book.instance, plan.given, options, harm), options)
        if cost(filled, options) <= most:
            return filled
    return plan


def _score(book: Book, schedule: Schedule, options: Options) -> Plan:
    """The paper's algorithms keep their fronts, so their schedules are scored as they are."""
    held = defer_slivers(book.instance, schedule) if options.algorithm == "anneal" else schedule
    return replace(score(book.instance, held, options.gamma, options.correlation), given=schedule)


def _baseline(book: Book, options: Options) -> Plan:
    rule = due_date_plan(book.instance, options.max_lots, book.pins)
    return _score(book, rule, replace(options, algorithm="anneal"))


def _outcome(book: Book, options: Options, plans: list[Plan], baseline: Plan) -> Outcome:
    if options.gamma and options.runs and not options.correlation:
        *plans, baseline = (
            with_runs(book.instance, p, options.gamma, options.runs) for p in [*plans, baseline]
        )
    instance, schedule = book.instance, plans[0].schedule
    warnings = tuple(
        f"{instance.orders[order]!r} on {instance.lines[line]} counts under a quarter of a day as a day of "
        f"practice, so its targets are too high; type {day_text(book, day)} under not_before"
        for line, order, day in sorted(_delayed(defer_slivers(instance, schedule)) - _delayed(schedule))
    )
    return Outcome(book, options, tuple(plans), baseline, earliest_finish(instance), warnings=warnings)
