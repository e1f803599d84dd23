"""Each of the paper's experiments: the runs it needs, and a table with a row for each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dcc_core import Result
from dcc_lab import indicators
from dcc_lab.engine import Arrays, Job, RunTable
from dcc_lab.study import protocol
from dcc_lab.study.protocol import CASES, Study
from dcc_lab.study.ranking import classed_rightly

__all__ = [
    "Experiment",
    "accuracy",
    "all_experiments",
    "cost",
    "groupings",
    "head_to_head",
    "holding",
    "other_statistic",
    "profiles",
    "sensitivity",
]

COMPARING = ("table1", "table2", "fig5", "fig7", "table5")
RIVALS = ("nsga2", "nscde", "lmea", "dgea")
EXPONENTS = (1.2, 1.6, 2.0)
SIZES = tuple(combinations((4, 5, 8, 10), 2))
RANDOM_STAGE = "dcc-idvca, random stage"
# The paper reports the last cycle. Classes tend to flip from cycle to cycle, so the one before is shown too.
DYNAMIC_STAGE = ("dcc-idvca, last cycle but one", "dcc-idvca, last cycle")
CYCLE_OF = {"cnsde-dvc": 0, RANDOM_STAGE: 0, DYNAMIC_STAGE[0]: -2, DYNAMIC_STAGE[1]: -1}


class Entry(NamedTuple):
    """One row of a per-run table: a run, as it stood at a budget."""

    label: str
    budget: int
    job: Job

    @property
    def heading(self) -> dict[str, Any]:
        job = self.job
        return {
            "case": job.case,
            "method": self.label,
            "budget": self.budget,
            "run": job.run,
            "seed": job.seed,
        }


def write_front(front: indicators.Front) -> str:
    return " ".join(f"{earliness:.10g}/{tardiness:.10g}" for earliness, tardiness in front)


def read_front(text: str) -> indicators.Front:
    return np.array([point.split("/") for point in text.split()], float).reshape(-1, 2)


def _front(entry: Entry, result: Result) -> dict[str, Any]:
    return {"front": write_front(result.snapshots[entry.budget])}


@dataclass(frozen=True)
class Experiment:
    """The runs behind a table or figure. `name` starts the names of its files."""

    name: str
    study: Study
    entries: list[Entry]
    measure: Callable[[Entry, Result], dict[str, Any]] = _front

    @property
    def jobs(self) -> list[Job]:
        return [entry.job for entry in self.entries]

    def design(self) -> pd.DataFrame:
        """What will be run."""
        by_method = pd.DataFrame(entry.heading for entry in self.entries).groupby(
            ["case", "method"], sort=False
        )
        return by_method.agg(
            budgets=("budget", lambda budgets: "; ".join(f"{budget:,}" for budget in budgets.unique())),
            runs=("run", "nunique"),
        )

    @property
    def table(self) -> RunTable:
        return RunTable(self.name, self.study, self.entries, self.row, self.scored)

    def row(self, entry: Entry, arrays: Arrays) -> dict[str, Any]:
        return entry.heading | self.measure(entry, entry.job.result(arrays))

    def run(self) -> pd.DataFrame:
        """A row for each run: computed where the cache lacks it or, to redraw, as saved."""
        return self.table.run()

    def scored(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The rows with the indicators of their fronts. IGD is against all runs of the same case."""
        return scored(runs) if "front" in runs else runs


def scored(runs: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for case, rows in runs.groupby("case", sort=False):
        n, fronts = protocol.ORDERS[case], [read_front(text) for text in rows["front"]]
        reference = indicators.reference_set(fronts, protocol.IGD_DAYS * n)
        scores = rows.drop(columns="front").assign(
            hv=[indicators.hypervolume(front, protocol.HV_DAYS * n) for front in fronts],
            igd=[indicators.igd(front, reference) for front in fronts],
            reference_within_bound=bool((reference <= protocol.IGD_DAYS * n).all()),
            front=rows["front"],
        )
        parts.append(scores)
    return pd.concat(parts)


class _Holding(Experiment):
    def row(self, entry: Entry, arrays: Arrays) -> dict[str, Any]:
        front, holds = entry.job.result(arrays).snapshots[entry.budget], arrays[f"holds at {entry.budget}"]
        return entry.heading | {
            "plans": len(front),
            "holding": holds.sum(),
            "front": write_front(front[holds]),
        }


def holding(experiment: Experiment) -> Experiment:
    """The same runs, with only the schedules that are verified robust. Of six budgets, one is taken."""
    study, entries = experiment.study, experiment.entries
    if experiment.name.startswith("fig"):
        entries = [e for e in entries if e.budget == study.budget(protocol.RIVALS_CHECKED[e.job.case])]
    return _Holding(f"{experiment.name}_holding", study, entries)


def _entries(study: Study, case: str, algorithms: Iterable[str], budgets: Iterable[int]) -> list[Entry]:
    return [
        Entry(algorithm, study.budget(budget), study.job(case, algorithm, budget, run))
        for algorithm, budget, run in product(algorithms, budgets, range(1, study.runs + 1))
    ]


def head_to_head(study: Study, case: str) -> Experiment:
    """Tables 1-2 and Figures 3-4: DCC/IDVCA against CNSDE/DVC."""
    entries = _entries(study, case, ["dcc-idvca", "cnsde-dvc"], [protocol.HEAD_TO_HEAD[case]])
    return Experiment(f"table{1 + CASES.index(case)}", study, entries)


def _classifying(study: Study, labels: Iterable[str]) -> list[Entry]:
    entries = []
    for case, label, run in product(CASES, labels, range(1, min(study.runs, protocol.ACCURACY_RUNS) + 1)):
        algorithm = label.partition(",")[0]
        job = study.job(case, algorithm, protocol.HEAD_TO_HEAD[case], run)
        # CNSDE/DVC is given its whole run, so that its classification is complete.
        budget = job.evaluations if algorithm == "cnsde-dvc" else study.budget(protocol.ACCURACY[case])
        entries.append(Entry(label, budget, job))
    return entries


def _accuracy(entry: Entry, result: Result) -> dict[str, Any]:
    return classed_rightly(result, entry.budget, CYCLE_OF.get(entry.label, 0))


def accuracy(study: Study) -> Experiment:
    """Table 3: the proportions of high and of weak variables that IDVCA classifies correctly."""
    return Experiment("table3", study, _classifying(study, CYCLE_OF), _accuracy)


def other_statistic(study: Study) -> Experiment:
    """For Table 3: CNSDE/DVC with the statistic that the study's interpretation does not take."""
    settings = study.settings("cnsde-dvc")
    other = "objectives" if settings.dvc_statistic == "deviation" else "deviation"
    settings, entries = replace(settings, dvc_statistic=other), []
    for _, budget, job in _classifying(study, ["cnsde-dvc"]):
        own = study.job(job.case, "cnsde-dvc", protocol.HEAD_TO_HEAD[job.case], job.run, settings)
        entries.append(Entry(f"cnsde-dvc, by variance of {other}", budget, own))
    return Experiment("table3_statistic", study, entries, _accuracy)


def _cost(entry: Entry, result: Result) -> dict[str, Any]:
    return {
        "classification": result.spent.get("classification", 0),
        "random_stage": result.spent.get("random stage", 0),
        "classifications_made": sum(cycle.evaluations <= entry.budget for cycle in result.history),
    }


def cost(study: Study) -> Experiment:
    """Table 4: evaluations spent on grouping, as counted."""
    return Experiment("table4", study, _classifying(study, ["cnsde-dvc", "dcc-idvca"]), _cost)


def profiles(study: Study, case: str) -> Experiment:
    """Figures 5-8: DCC/IDVCA against four rivals at six budgets."""
    entries = _entries(study, case, ["dcc-idvca", *RIVALS], protocol.PROFILES[case])
    return Experiment(f"fig{5 + 2 * CASES.index(case)}", study, entries)


def groupings(study: Study) -> Experiment:
    """Table 5: DCC/IDVCA against random and linear grouping."""
    algorithms = ["dcc-idvca", "cc-random", "cc-linear"]
    entries = [e for case in CASES for e in _entries(study, case, algorithms, [protocol.GROUPINGS[case]])]
    return Experiment("table5", study, entries)


def setting_label(exponent: float, odd: int, even: int) -> str:
    return f"a = {exponent:g}, ({odd}, {even})"


def sensitivity(study: Study) -> Experiment:
    """Table 6: the exponent a against the group sizes (ON, EN)."""
    entries = []
    for exponent, (odd, even), run in product(EXPONENTS, SIZES, range(1, study.runs + 1)):
        settings = replace(study.settings("dcc-idvca"), exponent=exponent, odd_size=odd, even_size=even)
        job = study.job("orders40", "dcc-idvca", protocol.SENSITIVITY, run, settings)
        entries.append(Entry(setting_label(exponent, odd, even), study.budget(protocol.SENSITIVITY), job))
    return Experiment("table6", study, entries)


def all_experiments(study: Study) -> dict[str, Experiment]:
    """Every experiment, by name."""
    found = [head_to_head(study, case) for case in CASES] + [accuracy(study), cost(study)]
    found += [profiles(study, case) for case in CASES] + [groupings(study), sensitivity(study)]
    found += [other_statistic(study), *(holding(e) for e in found if e.name in COMPARING)]
    return {experiment.name: experiment for experiment in found}
