"""Run the chosen algorithm on a book, within its budget."""

import time
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dcc_core import Floats, Instance, OrderScheduling, Run, Schedule, solve
from dcc_lab.annealing import Pins, Terms, anneal, best_plan, due_date_plan, plainest_plan
from dcc_lab.cases import worked_example
from dcc_lab.planning.choosing import margin_for
from dcc_lab.planning.options import Options
from dcc_lab.planning.pins import PinnedScheduling
from dcc_lab.planning.slivers import FIRST_DAY

__all__ = ["Found", "NoRobustPlan", "Progress", "search", "terms_of"]

FRONT = 0.2  # the share of the budget for the front, where one plan is then sought
LEAST_FRONT = 5000  # evaluations; more on many lines, where the starting rule takes more

Progress = Callable[[float], None]


class NoRobustPlan(ValueError):
    """The search found no schedule whose deviation is at most `eta`. `solve_book` raises this error.

    Examples
    --------
    >>> from dcc_lab import books, planning
    >>> options = Options(robustness="type2", eta=0, evaluations=2000)
    >>> planning.solve_book(books.load_book("data/orders40"), options)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    dcc_lab.planning.search.NoRobustPlan: no plan meets eta = 0...
    """


class Found(NamedTuple):
    schedules: list[Schedule]
    evaluations: int
    least_deviation: float
    interrupted: bool


def search(
    instance: Instance,
    options: Options,
    progress: Progress,
    pins: Pins | None = None,
    under_way: Collection[int] = (),
) -> Found:
    """At least one schedule. A KeyboardInterrupt ends the search with the best so far."""
    if options.algorithm == "anneal":
        found = _anneal(instance, options, terms_of(instance, options, progress, pins, under_way))
    else:
        found = _evolve(instance, options, progress, pins)
    if not found.schedules:
        raise NoRobustPlan(_advice(found, options))
    return found


def terms_of(
    instance: Instance,
    options: Options,
    progress: Progress,
    pins: Pins | None,
    under_way: Collection[int] = (),
) -> Terms:
    """The annealer's settings, with the whole budget."""
    seconds = options.seconds
    if options.evaluations is None and seconds is None:
        # The rest of the minute is for compiling, scoring and writing.
        seconds = min(2 + len(instance.orders) / 4, 20)
    return Terms(
        seed=options.seed,
        evaluations=options.evaluations,
        seconds=seconds,
        gamma=options.gamma,
        correlation=options.correlation,
        max_lots=options.max_lots,
        pins=pins,
        wait=options.wait,
        progress=progress,
        under_way=under_way,
        first_day=FIRST_DAY,
    )


def part_of(terms: Terms, begin: float, end: float) -> Terms:
    """The same settings, for the part of the budget between two proportions of it."""
    return replace(
        terms,
        evaluations=terms.evaluations and max(round((end - begin) * terms.evaluations), 1),
        seconds=terms.seconds and (end - begin) * terms.seconds,
        progress=lambda x: terms.progress and terms.progress(begin + (end - begin) * x),
    )


def _anneal(instance: Instance, options: Options, terms: Terms) -> Found:
    """The front, and then the preferred plan, where that is not simply a point of the front."""
    twice = options.robustness == "type1" and (options.prefer == "plain" or options.wait)
    share, evaluations = FRONT if twice else 1.0, terms.evaluations
    if twice and evaluations:
        share = max(share, max(LEAST_FRONT, 100 * len(instance.lines)) / evaluations)
        share = 1.0 if share > 0.8 else share  # too little would be left for a search
        evaluations = min(round(share * evaluations), evaluations)
    first = replace(part_of(terms, 0, share), evaluations=evaluations)
    front = anneal(instance, robustness=str(options.robustness), eta=options.eta, **vars(first))
    # Every plan is scored and stored in full, so a large book keeps fewer.
    kept = _spread(front.objectives, most=min(max(15_000 // len(instance.orders), 5), 100))
    schedules: list[Schedule] = [front.schedules[k] for k in kept]
    found = Found(schedules, front.evaluations, front.least_deviation, front.interrupted)
    if share == 1 or front.interrupted:
        return found

    left = terms.evaluations and max(terms.evaluations - front.evaluations, 1)
    second = replace(part_of(terms, share, 1), evaluations=left)
    start = front.schedules[int(np.argmin(front.objectives @ options.weights))]
    if options.prefer == "plain":
        rule = due_date_plan(instance, options.max_lots, terms.pins)
        more = plainest_plan(instance, rule, start, partial(margin_for, instance, options), second)
    else:
        more = best_plan(instance, start, options.weights, second)
    schedules += more.schedules
    return Found(schedules, found.evaluations + more.evaluations, found.least_deviation, more.interrupted)


def _spread(objectives: Floats, most: int) -> list[int]:
    """Up to `most` points of a front: its ends, its least sum, then whichever fills the widest gap."""
    if len(objectives) <= most:
        return list(range(len(objectives)))
    kept = {*objectives.argmin(axis=0).tolist(), int(objectives.sum(axis=1).argmin())}
    points = objectives / np.maximum(np.ptp(objectives, axis=0), 1e-12)
    for _ in range(most - len(kept)):
        gap = np.abs(points[:, None] - points[sorted(kept)]).sum(axis=2).min(axis=1)
        kept.add(int(gap.argmax()))
    return sorted(kept)


def _evolve(instance: Instance, options: Options, progress: Progress, pins: Pins | None) -> Found:
    """One of the paper's algorithms, by default at the paper's budget for the nearer of its cases."""
    kind = partial(PinnedScheduling, pins) if pins else OrderScheduling
    problem = kind(instance, options.gamma, eta=options.eta, correlation=options.correlation)
    budget = options.evaluations or (300_000 if len(instance.orders) <= 50 else 450_000)
    if options.seconds:  # compile before the clock starts
        solve(OrderScheduling(worked_example()), evaluations=2000, seed=0)
    began, interrupted = time.monotonic(), False
    run = Run(problem, options.algorithm, evaluations=budget, seed=options.seed)
    try:
        while True:
            if options.seconds:  # some algorithms plan by their budget, so it follows the pace so far
                run.evaluations = int(run.used * options.seconds / max(time.monotonic() - began, 1e-6)) + 1
            if not run.step():
                break
            progress(min(run.used / run.evaluations, 1))
    except KeyboardInterrupt:
        interrupted = True
    result = run.result()
    schedules: list[Schedule] = [problem.decode(genes) for genes in result.genes]
    return Found(schedules, result.evaluations, result.least_deviation, interrupted)


def _advice(found: Found, options: Options) -> str:
    least = found.least_deviation
    text = f"no plan meets eta = {options.eta:g}" + (" yet" if found.interrupted else "")
    if np.isfinite(least):
        text += f": the least deviation reached in {found.evaluations:,} evaluations was {least:.4g}"
        if least <= options.eta:
            text += ", by a candidate that the search did not keep"
    wider = f" (such as {np.ceil(1.5 * max(least, options.eta, 0.5)):g})" if np.isfinite(least) else ""
    solver = "" if options.algorithm == "anneal" else "--algorithm anneal "
    return (
        f"{text}.\nTry a larger --eta{wider}, more --evaluations or --seconds, or {solver}"
        "--robustness type1, which minimises expected days and needs no eta. Nothing was written."
    )
