"""Runs of DCC/IDVCA that are watched step by step: the measurements behind docs/theory.md."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from dcc_core import Bools, Floats, Ints, OrderScheduling, Run, Settings, dcc_groups, dcc_idvca, simulate
from dcc_lab import holding
from dcc_lab.audit import questions
from dcc_lab.engine import Arrays, Entry, Job, RunTable
from dcc_lab.study.protocol import Study

__all__: list[str] = []

RUNS = 10
STEPS = ("random", "high", "weak")  # a step of the random stage, or one on a high or a weak group
# What Eq. 4 compares, and the exponent. With an exponent of 0 the archive has no effect: that is the control.
FEEDBACK = (("trials", 1.2), ("trials", 0.0), ("members", 1.2), ("members", 0.0))


def changes(before: Floats, after: Floats) -> tuple[float, float]:
    """The dF of Eq. 4 with the rows in the order given, and the least dF that any order of them gives.

    >>> changes(np.array([[0, 4], [3, 0]]), np.array([[3, 1], [0, 4]]))
    (6.5, 0.5)
    """
    distances = np.abs(after[:, None] - before).sum(axis=2)
    return float(distances.diagonal().mean()), float(distances[linear_sum_assignment(distances)].mean())


def retest(problem: OrderScheduling, genes: Floats, seed: int) -> tuple[float, float]:
    """A schedule's deviation in all the fresh scenarios, and its standard deviation among sets of H."""
    sets = holding.FRESH_SCENARIOS // problem.samples
    schedule = problem.decode(genes)
    totals = simulate(problem.instance, schedule, scenarios=sets * problem.samples, seed=seed).objectives
    shifts = totals[1:] - totals[0]
    in_sets = np.abs(shifts.reshape(sets, problem.samples, 2).mean(axis=1)).sum(axis=1)
    return np.abs(shifts.mean(axis=0)).sum(), in_sets.std(ddof=1)


@dataclass(frozen=True)
class Watched(Job):
    """The same run as the Job would be, kept as the dF of each step and a second test of its front."""

    def compute(self) -> Arrays:
        problem, planned, rows = self.problem(), [], []

        def grouping(contribution: Floats, high: Bools, size: int) -> tuple[list[Ints], list[Ints]]:
            high_groups, weak_groups = dcc_groups(contribution, high, size)
            planned.extend(["high"] * len(high_groups) + ["weak"] * len(weak_groups))
            return high_groups, weak_groups

        run = Run(
            problem,
            lambda run: dcc_idvca(run, grouping),
            evaluations=self.evaluations,
            seed=self.seed,
            settings=self.settings,
        )
        before, kinds = run.population.effective, []
        while run.step():
            kinds.append(planned.pop(0) if planned else "random")
            rows.append(changes(before, before := run.population.effective))
        front = run.population.front()
        return {
            "kinds": np.array(kinds, str),
            "changes": np.reshape(rows, (-1, 2)),
            "seen": front.deviation,
            "retests": np.reshape([retest(problem, row, self.seed + 1) for row in front.genes], (-1, 2)),
        }


def _jobs(study: Study, kind: type[Job], settings: Settings) -> list[Job]:
    book, budget = study.books["orders40"], study.budget(questions.BUDGETS["orders40"])
    runs = range(1, min(RUNS, study.runs) + 1)
    return [kind("orders40", book, "dcc-idvca", budget, run, study.seed, settings=settings) for run in runs]


def _watched(study: Study) -> list[Entry]:
    return [Entry({"run": job.run, "seed": job.seed}, job) for job in _jobs(study, Watched, Settings())]


def _by_step(entry: Entry, arrays: Arrays) -> list[dict[str, Any]]:
    rows = []
    for step in (step for step in STEPS if step in arrays["kinds"]):
        change, least = arrays["changes"][arrays["kinds"] == step].T
        rows.append(
            {
                "step": step,
                "steps": len(change),
                "df": change.mean(),
                "least_df": least.mean(),
                "above_eta": (change > questions.ETA).mean(),
                "least_above_eta": (least > questions.ETA).mean(),
            }
        )
    return rows


def reordering_table(study: Study) -> RunTable:
    """The mean dF of each kind of step, in the first runs of Table 1."""
    return RunTable("audit_reordering", study, _watched(study), _by_step)


def _retested(entry: Entry, arrays: Arrays) -> dict[str, Any]:
    values = np.column_stack([arrays["seen"], arrays["retests"]])
    means = values.mean(axis=0) if len(values) else [np.nan] * 3
    return {"plans": len(values)} | dict(zip(("seen", "fresh", "error"), means, strict=True))


def retest_table(study: Study) -> RunTable:
    """The mean deviation of the same runs' schedules, as the search saw it and in fresh scenarios."""
    return RunTable("audit_retest", study, _watched(study), _retested)


def persistence(high: Bools) -> dict[str, Any]:
    """How far the weak class stays the same over the cycles, which are the rows of `high`.

    >>> persistence(np.array([[0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 0, 1]], bool))
    {'cycles': 3, 'weak_next': 0.75, 'weak_last': 0.5, 'changed': 0.5}
    """
    if len(high) < 2:  # a reduced budget ended too soon
        return {"cycles": len(high)} | dict.fromkeys(["weak_next", "weak_last", "changed"], np.nan)
    weak = ~high
    return {
        "cycles": len(weak),
        "weak_next": float(weak[1:][weak[:-1]].mean()),
        "weak_last": float(weak[-1][weak[0]].mean()),
        "changed": float((weak[1:] != weak[:-1]).any(axis=1).mean()),
    }


def freezing_table(study: Study) -> RunTable:
    """How the classes persist where the quarter of the variables with the least W is called weak."""
    entries = [
        Entry({"compared": change, "exponent": exponent, "run": job.run, "seed": job.seed}, job)
        for change, exponent in FEEDBACK
        for job in _jobs(study, Job, Settings(threshold="rank", change=change, exponent=exponent))
    ]
    return RunTable("audit_freezing", study, entries, lambda entry, arrays: persistence(arrays["high"]))
