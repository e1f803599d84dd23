"""The runs behind each of the audit's questions, and a table with a row for each."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dcc_core import ALGORITHMS, Settings
from dcc_lab.audit.trials import Trial
from dcc_lab.cases import generate_book
from dcc_lab.engine import Arrays, Entry, RunTable
from dcc_lab.indicators import hypervolume
from dcc_lab.study.protocol import CASES, HV_DAYS, RIVALS_CHECKED, Study

__all__ = [
    "classification",
    "correlated",
    "holding",
    "more_books",
    "run",
    "sample_sizes",
    "tables",
    "type_one",
]

ETA = 5.0
BUDGETS = RIVALS_CHECKED
CORRELATION = 0.38
SAMPLES = (5, 15, 30)  # beyond 35, DCC/IDVCA's random stage alone would use up the budget
BOOK_SEEDS = range(101, 111)
METHODS = (*ALGORITHMS, "anneal")
AS_PUBLISHED = "as in the tables"
TRUE_LABELS, DECOY_LABELS = "the paper's true labels", "as many weak genes, drawn by lot"
VARIANTS: dict[str, dict[str, Any]] = {
    "shuffled labels": {"labels": "shuffled"},
    DECOY_LABELS: {"labels": "decoy"},
    TRUE_LABELS: {"labels": "true"},
    "high groups: deviation alone": {"settings": Settings(high_selection="deviation")},
    "high groups: constrained sort": {"settings": Settings(high_selection="constrained-sort")},
    "weak groups: constrained sort": {"settings": Settings(weak_selection="constrained-sort")},
    "Eq. 4: survivors keep their places": {"settings": Settings(pairing="position")},
    "Eq. 4: rank order after every step": {"settings": Settings(pairing="always-rank")},
}

Question = list[tuple[str, Trial]]  # each run, with the method that it stands for


def _trials(study: Study, label: str, case: str, algorithm: str, runs: int, **options: Any) -> Question:
    if algorithm in ("dcc-idvca", "anneal") and not options:  # these also serve the question of correlation
        options["checks"] = (0.0, CORRELATION)
    book, budget = study.books[case], study.budget(BUDGETS[case])
    return [
        (label, Trial(case, book, algorithm, budget, run, study.seed, **options))
        for run in range(1, min(runs, study.runs) + 1)
    ]


def holding(study: Study) -> Question:
    """Every algorithm and the annealer, on both problem instances."""
    return [t for case in CASES for name in METHODS for t in _trials(study, name, case, name, study.runs)]


def sample_sizes(study: Study) -> Question:
    """The paper's algorithms with more scenarios per candidate, and so fewer candidates: 5 runs each."""
    return [
        trial
        for name in ALGORITHMS
        for samples in SAMPLES
        for trial in _trials(
            study, name, "orders40", name, 5, **({"samples": samples} if samples != 5 else {})
        )
    ]


def classification(study: Study) -> Question:
    """DCC/IDVCA with other classes of variables, and with other rules of selection."""
    trials = _trials(study, AS_PUBLISHED, "orders40", "dcc-idvca", study.runs)
    for label, options in VARIANTS.items():
        trials += _trials(study, label, "orders40", "dcc-idvca", study.runs, checks=(), **options)
    return trials


def type_one(study: Study) -> Question:
    """The annealer with the type II constraint and without: 10 runs each."""
    return [
        trial
        for case in CASES
        for trial in _trials(study, "anneal, type I", case, "anneal", 10, robustness="type1")
        + _trials(study, "anneal, type II", case, "anneal", 10)
    ]


def correlated(study: Study) -> Question:
    """Schedules made for independent days, and schedules made for correlated ones: 10 runs each."""
    told = {"correlation": CORRELATION, "checks": (CORRELATION,)}
    return (
        _trials(study, "dcc-idvca", "orders40", "dcc-idvca", 10)
        + _trials(study, "anneal", "orders40", "anneal", 10)
        + _trials(study, "anneal, told of the correlation", "orders40", "anneal", 10, **told)
    )


def more_books(study: Study) -> Question:
    """Every method, twice on each of ten more problem instances of 40 orders."""
    budget, books = study.budget(BUDGETS["orders40"]), {seed: generate_book(40, seed) for seed in BOOK_SEEDS}
    checks = {name: (0.0,) if name in ("dcc-idvca", "anneal") else () for name in METHODS}
    return [
        (name, Trial(f"book {seed}", book, name, budget, run, study.seed, checks=checks[name]))
        for seed, book in books.items()
        for name in METHODS
        for run in (1, 2)
    ]


def _least(points: np.ndarray) -> float:
    return float(points.sum(axis=1).min()) if len(points) else np.nan


def _rows(trial: Trial, arrays: Arrays) -> Iterable[dict[str, Any]]:
    nominal, bound = arrays["nominal"], HV_DAYS * len(trial.instance.orders)
    row = {"plans": len(nominal), "hv": hypervolume(nominal, bound), "least": _least(nominal)}
    if not trial.checks:
        yield row | {"correlation": 0.0}
    for correlation, expected in zip(trial.checks, arrays["expected"], strict=True):
        holds = np.abs(expected - nominal).sum(axis=1) <= ETA
        yield row | {
            "correlation": correlation,
            "holding": holds.sum(),
            "hv_holding": hypervolume(nominal[holds], bound),
            "least_holding": _least(nominal[holds]),
            "least_expected": _least(expected),
        }


def table(study: Study, name: str, question: Question, correlations: tuple[float, ...] = (0.0,)) -> RunTable:
    """A row for each run under each of these correlations.

    `least` is the front's least earliness plus tardiness. `holding` counts the schedules that are
    verified robust: their deviation over the fresh scenarios is at most eta.
    """
    entries = [
        Entry({"case": t.case, "method": label, "samples": t.samples, "run": t.run, "seed": t.seed}, t)
        for label, t in question
    ]

    def measure(entry: Entry, arrays: Arrays) -> list[dict[str, Any]]:
        return [row for row in _rows(entry.job, arrays) if row["correlation"] in correlations]

    return RunTable(f"audit_{name}", study, entries, measure)


def tables(study: Study) -> dict[str, RunTable]:
    """Each question's per-run table."""
    asked = {
        "holding": holding,
        "samples": sample_sizes,
        "classification": classification,
        "type1": type_one,
        "books": more_books,
    }
    found = {name: table(study, name, question(study)) for name, question in asked.items()}
    return found | {"correlation": table(study, "correlation", correlated(study), (0.0, CORRELATION))}


def run(study: Study, question: Question, correlations: tuple[float, ...] = (0.0,)) -> pd.DataFrame:
    """The rows of any list of trials, computed where the cache lacks them."""
    return table(replace(study, redraw=False), "question", question, correlations).run()
