"""Does ECR rank the variables, does the threshold classify them, and do the classes help the search?

That ECR ranks them where it compares trials was found by looking at results on the two shipped instances.
So these questions are put again on fresh instances and seeds, by the rules in docs/forks.md.
"""

from collections.abc import Iterator
from dataclasses import fields
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.engine import Arrays, Entry, RunTable, Study
from dcc_lab.engine.study import RUNS
from dcc_lab.forks import runs
from dcc_lab.forks.job import ShuffledJob
from dcc_lab.indicators import hypervolume
from dcc_lab.readings import Reading
from dcc_lab.study import protocol, ranking
from dcc_lab.study.claims import SLIGHTLY
from dcc_lab.study.verdicts import HOLDS, REVERSED, UNDECIDED, banded, beyond_chance

__all__ = ["table", "verdicts"]

INSTANCES, FIRST_RUN = 15, 2001  # of each size, with one run on each
TRIALS = "change=trials,ties=random"
BY_RANK, RESCALED = (f"change=trials,threshold={name},ties=random" for name in ("rank", "rescaled"))
NO_NOISE = "change=trials,gamma=0,ties=random"
OURS = ("default", "change=trials", TRIALS, BY_RANK, RESCALED, NO_NOISE)
RIVALS = ("default", "dvc_statistic=objectives")
SHUFFLED = "dcc-idvca, shuffled"
CONTROLLED = ("default", BY_RANK, RESCALED)  # under the others every variable is high: there are no classes


def _entry(study: Study, text: str, method: str, case: str, instance: int) -> Entry:
    seed = 100_000 * (1 + study.seed) + 1000 * protocol.ORDERS[case] + instance
    budgets = protocol.HEAD_TO_HEAD if method == "cnsde-dvc" else protocol.ACCURACY
    reading, run = Reading.parse(f"{text},book_seed={seed}"), FIRST_RUN + instance
    job = runs.entry(study, reading, case, method, run, [study.budget(budgets[case])]).job
    if method == SHUFFLED:
        job = ShuffledJob(*(getattr(job, field.name) for field in fields(job)))
    heading = {"reading": text, "case": case, "method": method, "book_seed": seed}
    return Entry(heading | {"run": run, "seed": job.seed}, job)


def _rows(entry: Entry, arrays: Arrays) -> Iterator[dict[str, Any]]:
    job, result = entry.job, entry.job.result(arrays)
    hv = hypervolume(result.objectives, protocol.HV_DAYS * protocol.ORDERS[job.case])
    stages = {"once": 0} if job.algorithm == "cnsde-dvc" else {"random": 0, "dynamic": -1}
    for stage, cycle in stages.items():
        made = result, job.evaluations, cycle
        yield {"stage": stage, **ranking.classed_rightly(*made), **ranking.ranked(*made), "hv": hv}


def table(study: Study) -> RunTable:
    """One run of each arm on each fresh instance, at the budgets of the paper's Table 3."""
    arms = [*product(OURS, ["dcc-idvca"]), *product(CONTROLLED, [SHUFFLED]), *product(RIVALS, ["cnsde-dvc"])]
    instances = range(max(round(INSTANCES * study.runs / RUNS), 2))
    entries = [_entry(study, *arm, case, k) for arm, case, k in product(arms, protocol.CASES, instances)]
    return RunTable("confirmation", study, entries, _rows, None, "forks", ("stage",))


def _of_case(rows: pd.DataFrame) -> Iterator[dict[str, Any]]:
    arms = {key: own.set_index("book_seed") for key, own in rows.groupby(["method", "reading", "stage"])}
    for text in OURS:
        early, late = (arms["dcc-idvca", text, stage] for stage in ("random", "dynamic"))
        yield {"question": "ranks", "reading": text} | (ranks := beyond_chance(late, ranking.JUDGED))
        gain = banded(stats.mean_interval(late["lowest_weak"] - early["lowest_weak"]))
        verdict = gain["verdict"] if ranks["verdict"] == HOLDS else ranks["verdict"]
        yield {"question": "improves", "reading": text} | gain | {"verdict": verdict}
        yield {"question": "classifies", "reading": text} | beyond_chance(late, {"mean": 0.5})
        if text in CONTROLLED:
            lead = late["hv"] - arms[SHUFFLED, text, "dynamic"]["hv"]
            effect = stats.mean_interval(lead).columns("effect")
            yield {"question": "helps", "reading": text, **effect, "p": stats.signed_rank(lead)}
    ours = arms["dcc-idvca", TRIALS, "dynamic"]
    for text in RIVALS:
        rival = arms["cnsde-dvc", text, "once"]
        yield {"question": "rival ranks", "reading": text} | beyond_chance(rival, ranking.JUDGED)
        columns = ["lowest_weak", "upper_high"]
        ahead = stats.mean_interval((rival[columns] - ours[columns]).mean(axis=1, skipna=False))
        yield {"question": "rival slightly ahead", "reading": text} | banded(ahead, SLIGHTLY)


def verdicts(per_run: pd.DataFrame) -> pd.DataFrame:
    """A row for each question, interpretation and case. An instance is the unit of every interval."""
    found = pd.DataFrame(
        {"case": case} | row for case, rows in per_run.groupby("case", sort=False) for row in _of_case(rows)
    )
    helps = found[found["question"] == "helps"]
    found.loc[helps.index, "p_holm"] = corrected = stats.holm(helps["p"])
    direction = np.where(helps["effect"] > 0, HOLDS, REVERSED)
    found.loc[helps.index, "verdict"] = np.where(corrected < stats.ALPHA, direction, UNDECIDED)
    return found[["question", "reading", "case", "effect", "low", "high", "p_holm", "verdict"]]
