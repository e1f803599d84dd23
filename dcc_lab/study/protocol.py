"""The paper's protocol: its cases, budgets and runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path

from dcc_core import Instance, Settings
from dcc_lab.books import read_book
from dcc_lab.study.cache import Arrays, Cache
from dcc_lab.study.jobs import PLANS_BY_BUDGET, Job
from dcc_lab.study.places import BUILD, FIGURES, ROOT
from dcc_lab.study.runner import run_jobs

__all__ = ["CASES", "Study"]

CASES = ("orders40", "orders60")
RUNS, SEED = 30, 1
ACCURACY_RUNS = 15

# Budgets in evaluations, by experiment and case.
HEAD_TO_HEAD = {"orders40": 300_000, "orders60": 700_000}
ACCURACY = {"orders40": 269_000, "orders60": 547_000}
PROFILES = {"orders40": range(150_000, 400_001, 50_000), "orders60": range(200_000, 450_001, 50_000)}
GROUPINGS = {"orders40": 250_000, "orders60": 350_000}
SENSITIVITY = 300_000

HV_DAYS, IGD_DAYS = 15, 5  # for each order: the hypervolume's box, and the reference set's


@dataclass(frozen=True)
class Study:
    """How much of the protocol to run, and where. The defaults are the full protocol.

    Only the full protocol writes to figures/ unasked; any other writes under build/.
    A relative `output_dir` counts from the root of the checkout.
    """

    runs: int = RUNS
    seed: int = SEED
    budget_scale: float = 1.0
    jobs: int = -1
    output_dir: str = ""
    scheduler: str = ""

    def __post_init__(self) -> None:
        for name, least in ("runs", 2), ("seed", 0), ("jobs", -1):
            value = getattr(self, name)
            if type(value) is not int or value < least:
                raise ValueError(f"{name} must be a whole number from {least}, not {value!r}")
        if self.jobs == 0:
            raise ValueError("jobs must be the number of workers, or -1 for one a core")
        if not (isinstance(self.budget_scale, Real) and 0.01 <= self.budget_scale <= 100):
            raise ValueError(f"budget_scale must lie in [0.01, 100], not {self.budget_scale!r}")

    @property
    def is_full(self) -> bool:
        return (self.runs, self.seed, self.budget_scale) == (RUNS, SEED, 1)

    @property
    def folder(self) -> Path:
        """Where tables and figures go."""
        if self.output_dir:
            return (ROOT / Path(self.output_dir).expanduser()).resolve()
        parts = [("runs", self.runs, RUNS), ("seed", self.seed, SEED), ("scale", self.budget_scale, 1)]
        name = "-".join(f"{name}-{value}" for name, value, default in parts if value != default)
        return BUILD / name if name else FIGURES

    @cached_property
    def books(self) -> dict[str, Instance]:
        return {case: read_book(ROOT / "data" / case) for case in CASES}

    def budget(self, evaluations: int) -> int:
        return round(evaluations * self.budget_scale)

    def job(self, case: str, algorithm: str, budget: int, run: int, settings: Settings | None = None) -> Job:
        """The run that shows an algorithm at one of the paper's budgets.

        Where a snapshot equals a shorter run, one long run serves every table.
        """
        settings, budgets = settings or Settings(), {budget}
        if settings == Settings() and algorithm not in (*PLANS_BY_BUDGET, "cc-random", "cc-linear"):
            budgets |= set(PROFILES[case])
            if algorithm == "dcc-idvca":
                budgets |= {HEAD_TO_HEAD[case], ACCURACY[case], GROUPINGS[case]}
        scaled = tuple(sorted(map(self.budget, budgets)))
        return Job(case, self.books[case], algorithm, scaled[-1], run, self.seed, scaled, settings)

    def compute(self, jobs: Iterable[Job]) -> dict[str, Arrays]:
        return run_jobs(jobs, workers=self.jobs, cache=Cache(), scheduler=self.scheduler)


def chosen_cases(names: str) -> list[str]:
    """The cases in a comma-separated list."""
    cases = [name.strip() for name in str(names).split(",")]
    for case in cases:
        if case not in CASES:
            raise ValueError(f"unknown case {case!r}: choose from {', '.join(CASES)}")
    return cases
