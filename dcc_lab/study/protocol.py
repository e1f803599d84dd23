"""The paper's protocol: its two problem instances ("cases"), its budgets and its numbers of runs."""

from dataclasses import dataclass
from functools import cached_property

from dcc_core import Instance, Settings
from dcc_lab import engine
from dcc_lab.engine.jobs import PLANS_BY_BUDGET
from dcc_lab.engine.places import DATA
from dcc_lab.engine.study import RUNS, SEED
from dcc_lab.study.instances import read_instance
from dcc_lab.study.runs import PaperJob

__all__ = ["CASES", "RUNS", "SEED", "Study"]

CASES = ("orders40", "orders60")
ACCURACY_RUNS = 15

# Budgets in evaluations, by experiment and case.
HEAD_TO_HEAD = {"orders40": 300_000, "orders60": 700_000}
ACCURACY = {"orders40": 269_000, "orders60": 547_000}
PROFILES = {"orders40": range(150_000, 400_001, 50_000), "orders60": range(200_000, 450_001, 50_000)}
GROUPINGS = {"orders40": 250_000, "orders60": 350_000}
SENSITIVITY = 300_000
RIVALS_CHECKED = {"orders40": 300_000, "orders60": 450_000}  # the one of PROFILES that is verified

ORDERS = {"orders40": 40, "orders60": 60}  # also the generator's seeds
PAPER_WEAK_FOUND = {"orders40": (0.3, 0.511), "orders60": (0.271, 0.598)}  # its random and dynamic stages

HV_DAYS, IGD_DAYS = 15, 5  # days per order: the bounds of the hypervolume and of the reference set


@dataclass(frozen=True)
class Study(engine.Study):
    """A study on the paper's two problem instances. `dcc_lab.engine.Study` describes the parameters.

    Examples
    --------
    >>> study = Study(runs=5, budget_scale=0.1)
    >>> study.job("orders40", "cc-random", 250_000, run=1).evaluations
    25000
    """

    @cached_property
    def books(self) -> dict[str, Instance]:
        """The problem instances, by name."""
        if self.choices.changes_book:
            return {case: self.choices.book(ORDERS[case], seed=ORDERS[case]) for case in CASES}
        return {case: read_instance(DATA / case) for case in CASES}

    def settings(self, algorithm: str) -> Settings:
        """An algorithm's settings under the study's interpretation."""
        return self.choices.touching(algorithm).settings

    def job(
        self, case: str, algorithm: str, budget: int, run: int, settings: Settings | None = None
    ) -> PaperJob:
        """The run that shows an algorithm at one of the paper's budgets.

        For most algorithms a long run passes through the result of every shorter one, so a single run
        that records its front at several budgets serves every table.
        """
        settings, budgets, checked = settings or self.settings(algorithm), {budget}, set()
        if settings == self.settings(algorithm):
            if algorithm not in (*PLANS_BY_BUDGET, "cc-random", "cc-linear"):
                budgets |= set(PROFILES[case])
            if algorithm == "dcc-idvca":
                budgets |= {HEAD_TO_HEAD[case], ACCURACY[case], GROUPINGS[case]}
            checked = budgets & compared_at(case, algorithm)
        scaled, checks = (tuple(sorted(map(self.budget, own))) for own in (budgets, checked))
        reading = self.choices.touching(algorithm)
        return PaperJob(
            case, self.books[case], algorithm, scaled[-1], run, self.seed, scaled, settings, reading, checks
        )


def compared_at(case: str, algorithm: str) -> set[int]:
    """The budgets at which an algorithm's schedules are verified: one for each comparison that it is in."""
    own = {"cnsde-dvc": HEAD_TO_HEAD[case], "cc-random": GROUPINGS[case], "cc-linear": GROUPINGS[case]}
    if algorithm == "dcc-idvca":
        return {*own.values(), RIVALS_CHECKED[case]}
    return {own.get(algorithm, RIVALS_CHECKED[case])}


def chosen_cases(names: str) -> list[str]:
    """The cases in a comma-separated list."""
    cases = [name.strip() for name in str(names).split(",")]
    for case in cases:
        if case not in CASES:
            raise ValueError(f"unknown case {case!r}: choose from {', '.join(CASES)}")
    return cases
