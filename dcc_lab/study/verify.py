"""Recompute runs, ignoring the cache, and compare them with the per-run tables in a folder."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab.study.experiments import Experiment, all_experiments
from dcc_lab.study.jobs import Job
from dcc_lab.study.protocol import Study
from dcc_lab.study.runner import run_jobs

__all__: list[str] = []

RUNS_OF_EACH = 2  # in a sample: of each method, case and separately run budget


def _read(folder: Path, name: str) -> pd.DataFrame:
    runs = pd.read_csv(folder / f"{name}_runs.csv", dtype={"front": str})
    return runs.fillna({"front": ""})


def _sample(jobs: list[Job], seed: int) -> list[Job]:
    kinds: dict[tuple[Any, ...], dict[int, Job]] = {}
    for job in jobs:
        kinds.setdefault((job.case, job.algorithm, job.evaluations, job.settings), {})[job.run] = job
    rng = np.random.Generator(np.random.PCG64(seed))
    return [runs[run] for runs in kinds.values() for run in rng.permutation(list(runs))[:RUNS_OF_EACH]]


def _differences(name: str, saved: Mapping[str, Any], fresh: Mapping[str, Any]) -> Iterator[str]:
    for column, value in fresh.items():
        old: Any = saved.get(column)
        numbers = isinstance(value, float) and isinstance(old, float | int)
        if not (np.isclose(old, value, rtol=1e-9, atol=0, equal_nan=True) if numbers else old == value):
            place = ", ".join(f"{key} {fresh[key]}" for key in ("case", "method", "budget", "run"))
            yield f"{name}_runs.csv, {place}: {column} is {old!r} in the table, and {value!r} when recomputed"


def _check(experiment: Experiment, saved: pd.DataFrame, done: Mapping[str, Any]) -> Iterator[str]:
    if len(saved) != len(experiment.entries):
        yield f"{experiment.name}_runs.csv has {len(saved)} rows, and should have {len(experiment.entries)}"
        return
    # Indicators are cheap, so every row's are worked out again from the saved fronts.
    rescored = experiment.scored(saved).sort_index().to_dict("records")
    for entry, old, scores in zip(experiment.entries, saved.to_dict("records"), rescored, strict=True):
        fresh = experiment.row(entry, done[entry.job.key]) if entry.job.key in done else entry.heading
        yield from _differences(experiment.name, old, scores | fresh)


def verify(
    folder: Path, *, everything: bool = False, seed: int = 0, jobs: int = -1, scheduler: str = ""
) -> tuple[int, list[str]]:
    """How many runs were recomputed, and each difference. `seed` picks the sample."""
    study = Study(**json.loads((folder / "provenance.json").read_text())["protocol"])
    experiments = all_experiments(study)
    saved = {name: _read(folder, name) for name in experiments}
    wanted = [job for experiment in experiments.values() for job in experiment.jobs]
    done = run_jobs(wanted if everything else _sample(wanted, seed), workers=jobs, scheduler=scheduler)
    return len(done), [line for name in experiments for line in _check(experiments[name], saved[name], done)]
