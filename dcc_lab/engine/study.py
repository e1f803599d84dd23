"""How much of a study to run, under which interpretation of the paper, and where its results go."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from dcc_lab.engine.cache import Arrays, Cache
from dcc_lab.engine.jobs import BaseJob, digest
from dcc_lab.engine.places import BUILD, FIGURES, ROOT, SHIPPED
from dcc_lab.engine.runner import run_jobs
from dcc_lab.readings import Reading

__all__ = ["RUNS", "SEED", "Study"]

RUNS, SEED = 30, 1
LONGEST_NAME = 80  # Windows allows 260 characters for a whole path


@dataclass(frozen=True)
class Study:
    """How much of the protocol to run, and where. The defaults are the full protocol.

    A protocol is the number of runs, their seeds and their budgets. Only the full protocol writes to
    figures/ unasked; any other writes under build/.

    Parameters
    ----------
    runs : int
        How many times each algorithm is run, each time with another seed.
    seed : int
        The study's seed, from which the seed of each run is derived.
    budget_scale : float
        Multiplies every budget of evaluations.
    jobs : int
        The number of worker processes; -1 starts one for each core.
    output_dir : str
        Where to write. A relative path counts from the root of the checkout or, in an installed package,
        from the working folder.
    scheduler : str
        The address of a dask scheduler, whose workers then compute the runs.
    redraw : bool
        Read the per-run tables instead of computing them: from the output folder if it has them, and
        otherwise from `saved`.
    reading : str
        An interpretation of the paper: options for some of the choices that it leaves open, as in
        "sbx_swap=false,pairing=duel".

    Examples
    --------
    >>> study = Study(runs=5, budget_scale=0.5)
    >>> study.budget(300_000), study.folder.name
    (150000, 'runs-5-scale-0.5')
    """

    runs: int = RUNS
    seed: int = SEED
    budget_scale: float = 1.0
    jobs: int = -1
    output_dir: str = ""
    scheduler: str = ""
    redraw: bool = False
    reading: str = ""

    def __post_init__(self) -> None:
        for name, least in ("runs", 2), ("seed", 0), ("jobs", -1):
            value = getattr(self, name)
            if type(value) is not int or value < least:
                raise ValueError(f"{name} must be a whole number from {least}, not {value!r}")
        if self.jobs == 0:
            raise ValueError("jobs must be the number of workers, or -1 for one on each core")
        if not (isinstance(self.budget_scale, Real) and 0.01 <= self.budget_scale <= 100):
            raise ValueError(f"budget_scale must lie in [0.01, 100], not {self.budget_scale!r}")
        if self.redraw not in (False, True):
            raise ValueError(f"redraw must be True or False (to make, 1 or 0), not {self.redraw!r}")
        if not isinstance(self.reading, str):
            raise ValueError(f'reading must be text such as "pairing=duel", not {self.reading!r}')
        object.__setattr__(self, "reading", self.choices.text)
        if self.reading and self.folder.is_relative_to(FIGURES):
            raise ValueError("figures/ holds the default interpretation alone: choose another output_dir")

    @cached_property
    def choices(self) -> Reading:
        return Reading.parse(self.reading)

    @property
    def protocol(self) -> dict[str, Any]:
        """The fields that decide the numbers."""
        sizes = {"runs": self.runs, "seed": self.seed, "budget_scale": float(self.budget_scale)}
        return sizes | ({"reading": self.reading} if self.reading else {})

    @property
    def is_full(self) -> bool:
        return not self._name

    @property
    def _name(self) -> str:
        """What differs from the full protocol, as a folder name that any system accepts."""
        parts = [("runs", self.runs, RUNS), ("seed", self.seed, SEED), ("scale", self.budget_scale, 1)]
        words = [f"{name}-{value}" for name, value, default in parts if value != default]
        name = "-".join(words + re.findall(r"[\w.-]+", self.reading, re.ASCII))
        return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 9]}-{digest(name)[:8]}"

    @property
    def folder(self) -> Path:
        """Where tables and figures go."""
        if self.output_dir:
            return (ROOT / Path(self.output_dir).expanduser()).resolve()
        return FIGURES if self.is_full else BUILD / self._name

    @property
    def saved(self) -> Path:
        """Where results of this protocol already are: those shipped, or those of an earlier build."""
        return SHIPPED / "figures" if self.is_full else BUILD / self._name

    def budget(self, evaluations: int) -> int:
        return round(evaluations * self.budget_scale)

    def compute(self, jobs: Iterable[BaseJob]) -> dict[str, Arrays]:
        """Each job's arrays by its key, from the cache where it has them."""
        return run_jobs(jobs, workers=self.jobs, cache=Cache(), scheduler=self.scheduler)


def folders_of(study: Study) -> list[Path]:
    """Where a redrawing looks for results: the user's own first, and then the saved ones."""
    return [study.folder, FIGURES, study.saved] if study.is_full else [study.folder, study.saved]


def departures(protocol: Mapping[str, Any]) -> dict[str, Any]:
    """The part of a protocol that is not the full one's."""
    full = Study().protocol
    return {name: value for name, value in protocol.items() if value != full.get(name)}
