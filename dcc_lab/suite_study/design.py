"""Which runs the study makes, and what it keeps of each. docs/suite.md gives the reasons."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from dcc_core import ALGORITHMS, Bools, Floats
from dcc_lab.audit import questions
from dcc_lab.engine import Arrays, Entry, RunTable
from dcc_lab.engine.study import RUNS
from dcc_lab.engine.table import Row
from dcc_lab.indicators import hypervolume
from dcc_lab.study.protocol import ACCURACY, CASES, Study
from dcc_lab.suite import EXTENDED, PROBLEMS, PUBLISHED
from dcc_lab.suite_study import jobs
from dcc_lab.suite_study.jobs import OURS, BookRun, ResamplingRun, ResamplingTrial, SuiteRun
from dcc_lab.suite_study.scoring import TUNING, score

__all__ = ["BUDGETS", "FOLDER", "READINGS", "accuracy", "rival_runs", "tables"]

FOLDER = "suite"
BUDGETS = {100: 300_000, 1000: 1_000_000}  # by dimension
# Runs under the full protocol. They grow and shrink in proportion to the study's `runs`.
SUITE_RUNS, IDVCA_RUNS, BOOK_RUNS = {100: 6, 1000: 3}, 10, 10
PUBLISHED_RUNS, PUBLISHED_BUDGETS = 10, (10_000, 50_000)
SMALL_RUNS, SMALL_BUDGET, EXTENDED_BUDGET = 30, 2000, 10_000
LEAST_BUDGET = 2000  # however much the protocol is shortened, a method needs its first population
REPEATED = ("dcc-idvca", *OURS)  # at D = 1,000, the paper's seven baselines have a third of the runs
RIVALS = {
    100: ("dependable-dcc", "nsga2-simple", "nsga2-tuned", "nsga2-margin", "resampling-independent"),
    1000: ("dependable-dcc", "nsga2-tuned"),
}
ON_PUBLISHED = (
    *("resampling", "nsga2-simple", "nsga2-pymoo", "nsga2-tuned"),
    *("learned-grouping", "dependable-dcc", "dcc-idvca"),
)
ON_SMALL_BUDGET = ("resampling", "nsga2-simple", "nsga2-small", "nsga2-tuned")
ON_EXTENDED = ("resampling", "nsga2-simple", "nsga2-careful", "dcc-idvca", "dependable-dcc")
ON_BOOKS = ("nsga2-tuned", "dependable-dcc")
KINDS: dict[str, type[SuiteRun]] = {
    **dict.fromkeys([*RIVALS[100], "learned-grouping-margin"], jobs.RivalRun),
    "resampling": ResamplingRun,
    "resampling-independent": jobs.IndependentRun,
}
CLASSES = {100: ("own", "none", "shuffled", "true"), 1000: ("own", "none")}
READINGS = {
    "as in the tables": "",
    "duels": "pairing=duel",
    "most favourable": "pairing=duel,change=trials,weak_selection=constrained-sort",
}
DRAWN_POINTS = 16


def accuracy(high: Bools, sensitive: Bools) -> Floats:
    """The mean of the proportions of sensitive variables called high and of others called weak."""
    return (high[..., sensitive].mean(axis=-1) + (~high[..., ~sensitive]).mean(axis=-1)) / 2


@cache
def _attainable(name: str, dimension: int) -> float:
    problem = PROBLEMS[name](dimension)
    return hypervolume(problem.front(), problem.bound)


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else np.nan


def _scores(entry: Entry, arrays: Arrays) -> Row:
    """HV is a proportion of the true robust front's. The deviation is exact, in units of eta."""
    job, problem = entry.job, entry.job.problem
    points, holds = arrays["objectives"], arrays["deviation"] <= problem.eta
    # LMEA's classes are not about robustness. IDVCA's flip, so its last two cycles count, as in Table 3.
    cycles = accuracy(arrays["high"], problem.sensitive)[: 0 if job.algorithm == "lmea" else None]
    return {
        "solutions": len(points),
        "holding": holds.sum(),
        "deviation": _mean(arrays["deviation"]) / problem.eta,
        "hv": hypervolume(points, problem.bound) / _attainable(job.name, job.dimension),
        "hv_holding": hypervolume(points[holds], problem.bound) / _attainable(job.name, job.dimension),
        "accuracy": _mean(cycles[-2 if job.algorithm == "dcc-idvca" else -1 :]),
        "best_accuracy": max(cycles, default=np.nan),
        "classifying": int(arrays["classifying"]),
    }


def _scores_and_front(entry: Entry, arrays: Arrays) -> Row:
    """Of a first run, some points too, to draw: "f1 f2 holds;..."."""
    points = np.column_stack([arrays["objectives"], arrays["deviation"] <= entry.job.problem.eta])
    count = min(len(points), DRAWN_POINTS) if entry.job.run == 1 else 0
    drawn = points[np.linspace(0, len(points) - 1, count).round().astype(int)]
    return _scores(entry, arrays) | {"front": ";".join("{:.4f} {:.4f} {:.0f}".format(*p) for p in drawn)}


def _book_scores(entry: Entry, arrays: Arrays) -> Row:
    last = arrays["high"][-1:]
    return {"high": _mean(last.mean(axis=1)), "accuracy": _mean(accuracy(last, arrays["sensitive"]))}


def _published_scores(entry: Entry, arrays: Arrays) -> Row:
    robust = arrays["robust"]
    counts = {"solutions": len(robust), "holding": robust.sum(), "reliable": arrays["reliable"].sum()}
    return counts | {"hv_holding": score(entry.job.name, arrays["objectives"][robust])}


def _extended_scores(entry: Entry, arrays: Arrays) -> Row:
    """HV is a proportion of the box. `hv_holding` counts the solutions that are robust and reliable too."""
    f, robust, corner = arrays["objectives"], arrays["robust"], EXTENDED[entry.job.name]().corner[0]
    holds = robust & arrays["reliable"]
    volumes = {"hv_holding": hypervolume(f[holds], corner), "hv_robust": hypervolume(f[robust], corner)}
    return {"solutions": len(f), "holding": holds.sum()} | volumes


def _runs(study: Study, full: int, least: int = 1) -> range:
    return range(1, 1 + max(least, round(full * study.runs / RUNS)))


def _entries(
    study: Study, name: str, dimension: int, method: str, runs: range, reading: str = "", classes: str = "own"
) -> Iterable[Entry]:
    budget, kind = study.budget(BUDGETS[dimension]), KINDS.get(method, SuiteRun)
    for run in runs:
        job = kind(name, dimension, method, budget, run, study.seed, READINGS.get(reading, ""), classes)
        heading: Row = {"problem": name, "dimension": dimension, "method": method}
        heading |= ({"reading": reading} if reading else {}) | {"classes": classes}
        yield Entry(heading | {"run": run, "seed": job.seed}, job)


def _methods(study: Study) -> Iterable[Entry]:
    for dimension, name, method in product(BUDGETS, PROBLEMS, [*ALGORITHMS, *OURS]):
        full = SUITE_RUNS[dimension] if dimension == 100 or method in REPEATED else 1
        yield from _entries(study, name, dimension, method, _runs(study, full))


def _baselines(study: Study) -> Iterable[Entry]:
    for dimension, name in product(BUDGETS, PROBLEMS):
        runs = _runs(study, SUITE_RUNS[dimension])
        for method in RIVALS[dimension]:
            yield from _entries(study, name, dimension, method, runs)
        for classes in ("own", "none") if dimension == 100 else ():
            yield from _entries(study, name, dimension, "learned-grouping-margin", runs, classes=classes)


def _published(study: Study) -> Iterable[Entry]:
    for budget, name, method in product(PUBLISHED_BUDGETS, PUBLISHED, ON_PUBLISHED):
        evaluations = study.budget(budget) + max(LEAST_BUDGET - study.budget(PUBLISHED_BUDGETS[0]), 0)
        for run in _runs(study, PUBLISHED_RUNS):
            job = jobs.PublishedRun(name, method, budget, evaluations, run, study.seed)
            heading: Row = {"problem": name, "half": "tuning" if name in TUNING else "held out"}
            yield Entry(
                heading | {"budget": evaluations, "method": method, "run": run, "seed": job.seed}, job
            )


def _small_budget(study: Study) -> Iterable[Entry]:
    """The budget is what is tested here, so no protocol shortens it."""
    for name, method, run in product(PUBLISHED, ON_SMALL_BUDGET, _runs(study, SMALL_RUNS)):
        job = jobs.MinimizeRun(name, method, SMALL_BUDGET, SMALL_BUDGET, run, study.seed)
        heading: Row = {"problem": name, "half": "tuning" if name in TUNING else "held out"}
        yield Entry(heading | {"budget": SMALL_BUDGET, "method": method, "run": run, "seed": job.seed}, job)


def _extended(study: Study) -> Iterable[Entry]:
    evaluations = max(study.budget(EXTENDED_BUDGET), LEAST_BUDGET)
    for name, method, run in product(EXTENDED, ON_EXTENDED, _runs(study, PUBLISHED_RUNS)):
        job = jobs.MinimizeRun(name, method, EXTENDED_BUDGET, evaluations, run, study.seed)
        yield Entry({"problem": name, "method": method, "run": run, "seed": job.seed}, job)


def _ablation(study: Study) -> Iterable[Entry]:
    for dimension, name in product(BUDGETS, PROBLEMS):
        for classes in CLASSES[dimension]:
            runs = _runs(study, SUITE_RUNS[dimension])
            yield from _entries(study, name, dimension, "learned-grouping", runs, classes=classes)


def _idvca(study: Study) -> Iterable[Entry]:
    runs = _runs(study, IDVCA_RUNS, 2)
    for dimension, reading, classes in product(BUDGETS, READINGS, ("own", "shuffled")):
        yield from _entries(study, "threshold", dimension, "dcc-idvca", runs, reading, classes)


def _books(study: Study) -> Iterable[Entry]:
    for case, watch, run in product(CASES, ("deviation", "objectives"), _runs(study, BOOK_RUNS, 2)):
        job = BookRun(study.books[case], watch, study.budget(ACCURACY[case]), run, study.seed)
        yield Entry({"case": case, "watch": watch, "run": run, "seed": job.seed}, job)


def _audited(study: Study, name: str, question: questions.Question) -> RunTable:
    return replace(questions.table(study, name, question), name=name, subfolder=FOLDER)


def tables(study: Study) -> dict[str, RunTable]:
    """Each per-run table, by its name."""
    budgets = {case: study.budget(questions.BUDGETS[case]) for case in CASES}
    resampled: questions.Question = [
        ("resampling", ResamplingTrial(case, study.books[case], "resampling", budgets[case], run, study.seed))
        for case, run in product(CASES, _runs(study, RUNS))
    ]
    rivalled: questions.Question = [
        (method, jobs.RivalTrial(case, study.books[case], method, budgets[case], run, study.seed))
        for case, method, run in product(CASES, ON_BOOKS, _runs(study, BOOK_RUNS, 2))
    ]
    found = [
        RunTable("published", study, list(_published(study)), _published_scores, subfolder=FOLDER),
        RunTable("small_budget", study, list(_small_budget(study)), _published_scores, subfolder=FOLDER),
        RunTable("extended", study, list(_extended(study)), _extended_scores, subfolder=FOLDER),
        RunTable("methods", study, list(_methods(study)), _scores_and_front, subfolder=FOLDER),
        RunTable("baselines", study, list(_baselines(study)), _scores_and_front, subfolder=FOLDER),
        RunTable("idvca", study, list(_idvca(study)), _scores, subfolder=FOLDER),
        RunTable("ablation", study, list(_ablation(study)), _scores, subfolder=FOLDER),
        RunTable("book_classes", study, list(_books(study)), _book_scores, subfolder=FOLDER),
        _audited(study, "book_plans", resampled),
        _audited(study, "book_baselines", rivalled),
    ]
    if not study.is_full:
        found.append(_audited(study, "rivals", [t for t in questions.holding(study) if t[0] in ALGORITHMS]))
    return {table.name: table for table in found}


def rival_runs(study: Study) -> pd.DataFrame:
    """The paper's eight on both instances: the audit's shipped runs or, under another protocol, the like."""
    if study.is_full:
        runs = questions.table(study, "holding", questions.holding(study)).read(study.saved)
        return runs[runs["method"].isin(list(ALGORITHMS))]
    table = tables(study)["rivals"]
    table.save(runs := table.run())
    return runs
