"""The per-run tables of the calibration's search, and what is measured on each candidate."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from dcc_core import Floats
from dcc_lab.calibration import design
from dcc_lab.calibration.jobs import CandidateRun, SizeFit, random_stage
from dcc_lab.engine import Arrays, Entry, RunTable, Study
from dcc_lab.indicators import hypervolume
from dcc_lab.readings import Reading
from dcc_lab.study import protocol, ranking
from dcc_lab.study.claims import MOST
from dcc_lab.study.protocol import ORDERS, PAPER_WEAK_FOUND

__all__: list[str] = []

FOLDER = "calibration"
DCC, RIVALS = "dcc-idvca", ("nsga2", "cc-random")  # the two that DCC/IDVCA does not beat by default


def size_fits(study: Study, wave: str, starts: Iterable[tuple[str, str, float]]) -> RunTable:
    """A fitted size for each case, interpretation to start from, and wanted accuracy."""
    entries = []
    for draw, (case, text, wanted) in enumerate(starts, 1):
        job = SizeFit(
            Reading.parse(text), ORDERS[case], wave, draw, study.seed, wanted, design.RANGES["size"]
        )
        entries.append(Entry({"case": case, "start": text, "draw": draw, "seed": job.seed}, job))
    return RunTable(wave, study, entries, lambda _, arrays: {"size": float(arrays["size"])}, None, FOLDER, ())


def fitted(fits: pd.DataFrame) -> pd.DataFrame:
    """The draws that were not ruled out, each with its interpretation at the fitted size."""
    kept = fits.dropna(subset="size")
    return kept.assign(reading=[design.joined(row.start, size=row.size) for row in kept.itertuples()])


def entry(study: Study, wave: str, case: str, text: str, method: str, draw: int, run: int = 1) -> Entry:
    """A run to the budgets of the paper's Figure 5 or 7 (the first), Table 5 and, for DCC/IDVCA, Table 3."""
    paper = [protocol.PROFILES[case][0], protocol.GROUPINGS[case]]
    if method == DCC:
        paper.append(protocol.ACCURACY[case])
    first = random_stage(ORDERS[case])  # a reduced budget still reaches a classification
    budgets = tuple(first + study.budget(budget - first) for budget in paper)
    reading = Reading.parse(text if method == DCC else f"{text},{design.WEAKER_RIVALS}").touching(method)
    job = CandidateRun(reading, ORDERS[case], f"{wave} {draw}", run, study.seed, method, budgets)
    heading = {"case": case, "reading": text, "method": method, "draw": draw, "run": run, "seed": job.seed}
    return Entry(heading, job)


def reaches(front: Floats, orders: int) -> bool:
    """Whether a schedule has at most five days per order in both objectives."""
    return bool((front <= protocol.IGD_DAYS * orders).all(axis=1).any())


def _measure(own: Entry, arrays: Arrays) -> dict[str, Any]:
    job = own.job
    fronts = [arrays[f"front at {budget}"] for budget in job.budgets]
    early, late = (hypervolume(front, protocol.HV_DAYS * job.orders) for front in fronts[:2])
    row: dict[str, Any] = {"hv_early": early, "hv": late, "reaches": int(reaches(fronts[-1], job.orders))}
    if job.algorithm == DCC:
        weak = ranking.split_variables(4 * job.orders)
        for stage, high in zip(("random", "dynamic"), arrays["high"], strict=True):
            found = ranking.accuracy(high, weak)
            row |= {f"weak_{stage}": found["weak"], f"high_{stage}": found["high"]}
        row["auc"] = ranking.scores(arrays["contribution"][-1], weak)["auc"]
    return row


def table(study: Study, wave: str, entries: Iterable[Entry]) -> RunTable:
    return RunTable(wave, study, list(entries), _measure, None, FOLDER, ())


def judged(per_run: pd.DataFrame, rivals: pd.DataFrame | None = None) -> pd.DataFrame:
    """DCC/IDVCA's runs, each with its miss of the paper's accuracy and its lead over the rivals of its draw.

    The miss is that of the weak variables found in the dynamic stage. The lead is the least of three
    differences in HV: from NSGA-II at both budgets, and from random grouping at the second.
    """
    rivals = per_run if rivals is None else rivals
    ours = per_run[per_run["method"] == DCC]
    nsga2, grouping = (
        rivals[rivals["method"] == rival].set_index("draw").reindex(ours["draw"]).set_index(ours.index)
        for rival in RIVALS
    )
    leads = [ours["hv_early"] - nsga2["hv_early"], ours["hv"] - nsga2["hv"], ours["hv"] - grouping["hv"]]
    paper = np.reshape([PAPER_WEAK_FOUND[case] for case in ours["case"]], (-1, 2))
    misses = (ours[["weak_random", "weak_dynamic"]] - paper).abs()
    return ours.assign(
        options=ours["reading"].map(design.options_of),
        accuracies=(misses <= design.ONE_RUN + 1e-9).all(axis=1),
        high=(ours[["high_random", "high_dynamic"]] > MOST).all(axis=1),
        miss=misses["weak_dynamic"],
        lead=np.min(leads, axis=0),
    )
