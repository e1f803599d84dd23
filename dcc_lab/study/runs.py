"""One run of the paper's experiments, with its schedules verified in fresh scenarios."""

from dataclasses import dataclass, field, replace
from typing import Any

from dcc_core import OrderScheduling
from dcc_lab import holding
from dcc_lab.engine import Arrays, Job
from dcc_lab.readings import Reading

__all__ = ["PaperJob"]


@dataclass(frozen=True)
class PaperJob(Job):
    """With these defaults it is the same run as the Job would be."""

    reading: Reading = field(default_factory=Reading)  # gives eta and the noise
    checked: tuple[int, ...] = ()  # the snapshots whose plans are tried again

    def identity(self) -> list[Any]:
        """`keep_best` changes what a search returns, so it must not change the search through its seed."""
        return Job.identity(replace(self, settings=replace(self.settings, keep_best=False)))

    def problem(self) -> OrderScheduling:
        return self.reading.problem(self.instance)

    def compute(self) -> Arrays:
        result, problem = self.solve(), self.problem()
        return self.arrays(result) | {
            f"holds at {budget}": holding.holds(problem, result.snapshot_genes[budget], self.seed + 1)
            for budget in self.checked
        }
