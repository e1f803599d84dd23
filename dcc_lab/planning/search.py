"""Run the chosen algorithm on a book, within its budget."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dcc_core import Floats, Instance, OrderScheduling, Run, Schedule, solve
from dcc_lab.annealing import anneal
from dcc_lab.cases import worked_example
from dcc_lab.planning.options import Options

__all__ = ["Found", "NoRobustPlan", "Progress", "search"]

Progress = Callable[[float], None]


class NoRobustPlan(ValueError):
    """The search ended without a plan whose deviation is at most eta."""


class Found(NamedTuple):
    schedules: list[Schedule]
    evaluations: int
    least_deviation: float
    interrupted: bool


def search(instance: Instance, options: Options, progress: Progress) -> Found:
    """At least one schedule. A KeyboardInterrupt ends the search with the best so far."""
    found = (_anneal if options.algorithm == "anneal" else _evolve)(instance, options, progress)
    if not found.schedules:
        raise NoRobustPlan(_advice(found, options))
    return found


def _anneal(instance: Instance, options: Options, progress: Progress) -> Found:
    n, seconds = len(instance.orders), options.seconds
    if options.evaluations is None and seconds is None:
        seconds = min(2 + n / 4, 20)  # the rest of the minute is for compiling, scoring and writing
    result = anneal(
        instance,
        seed=options.seed,
        evaluations=options.evaluations,
        seconds=seconds,
        robustness=str(options.robustness),
        gamma=options.gamma,
        eta=options.eta,
        correlation=options.correlation,
        max_lots=options.max_lots,
        progress=progress,
    )
    # Every plan is scored and stored in full, so a large book keeps fewer.
    kept = _spread(result.objectives, most=min(max(15_000 // n, 5), 100))
    schedules: list[Schedule] = [result.schedules[k] for k in kept]
    return Found(schedules, result.evaluations, result.least_deviation, result.interrupted)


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


def _evolve(instance: Instance, options: Options, progress: Progress) -> Found:
    """One of the paper's algorithms, by default at the paper's budget for the nearer of its cases."""
    problem = OrderScheduling(instance, options.gamma, eta=options.eta, correlation=options.correlation)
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
