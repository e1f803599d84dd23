"""History matching. Each wave samples what the waves before it could not rule out."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from dcc_core import Floats
from dcc_lab.calibration import design, runs
from dcc_lab.calibration.design import ACCURACIES, COMPROMISE, RANGES, joined, scaled
from dcc_lab.calibration.runs import DCC, RIVALS
from dcc_lab.engine import RunTable, Study
from dcc_lab.study.claims import MOST
from dcc_lab.study.protocol import CASES, PAPER_WEAK_FOUND

__all__: list[str] = []

OPENINGS, CONTINUATIONS = (
    384,
    5,
)  # two instances for each combination of options; whole runs for each survivor
SHORTLISTED, INSTANCES = 5, 6  # sets of options for each goal; instances of each size for each set
FINALISTS = {ACCURACIES: 3, COMPROMISE: 2}
HIGH_WANTED = MOST + design.TOLERANCE  # of the high variables, so that noise leaves the mean above one half
CLEAR_LEAD = 0.05  # in HV: about twice the standard deviation of a run
REFINEMENTS = ((24, 1.0), (48, 0.5))  # each round's runs on an instance, and the width of its box
BOX = (
    0.2,
    0.06,
    0.2,
)  # how far the first round moves the logarithm of the size, the load and the correlation
GRID = 21  # the points along each side of a box at which its fits are read
RIDGE = 0.01  # a move to the edge of a box counts as this much of a miss, so that noise moves nothing far
HV_WEIGHT = 0.1  # for the compromise, a tenth of the HV counts as much as one point of accuracy
LOWER, UPPER = (np.array([np.log(size), *rest]) for size, *rest in zip(*RANGES.values(), strict=True))


def openings(study: Study) -> RunTable:
    """Wave 1: can any size of the orders give the paper's accuracy after the random stage, at 40 orders?"""
    rng, every = design.generator(study, "openings"), list(product(*design.OPENING.values()))
    order = rng.permutation(len(every))
    chosen = [every[order[k % len(every)]] for k in range(scaled(study, OPENINGS))]
    starts = [joined(*options, **design.draw_instance(rng)) for options in chosen]
    return runs.size_fits(
        study, "openings", [(CASES[0], text, PAPER_WEAK_FOUND[CASES[0]][0]) for text in starts]
    )


def sample(study: Study, opened: pd.DataFrame) -> RunTable:
    """Wave 2: each surviving random stage goes on under several dynamic stages, and meets two rivals."""
    rng, entries = design.generator(study, "sample"), []
    for row in runs.fitted(opened).itertuples():
        texts = [joined(row.reading, design.draw_options(rng, design.DYNAMIC)) for _ in range(CONTINUATIONS)]
        entries += [
            runs.entry(study, "sample", row.case, t, DCC, row.draw, k) for k, t in enumerate(texts, 1)
        ]
        entries += [runs.entry(study, "sample", row.case, row.reading, rival, row.draw) for rival in RIVALS]
    return runs.table(study, "sample", entries)


def shortlist(study: Study, sampled: pd.DataFrame) -> list[str]:
    """Of the runs that agree with the accuracies, the options of the best classes and the largest leads."""
    near = runs.judged(sampled).query("accuracies and high")
    ranked = (near.sort_values(key, ascending=False, kind="stable") for key in ("high_dynamic", "lead"))
    best = [text for rows in ranked for text in rows["options"].unique()[: scaled(study, SHORTLISTED)]]
    return list(dict.fromkeys([*best, *design.LEADS]))


def shortlist_sizes(study: Study, sampled: pd.DataFrame) -> RunTable:
    """Wave 3, first half: the shortlist gets new loads and correlations on both cases, with fitted sizes."""
    rng, starts = design.generator(study, "shortlist"), []
    for options, case, k in product(shortlist(study, sampled), CASES, range(scaled(study, INSTANCES, 2))):
        instance = design.draw_instance(rng)
        if k == 0 and options in design.LEADS:
            load, *correlations = design.LEADS[options]
            instance |= {"load": load, "correlation": correlations[CASES.index(case)]}
        starts.append((case, joined(options, **instance), PAPER_WEAK_FOUND[case][0]))
    return runs.size_fits(study, "shortlist_sizes", starts)


def shortlist_runs(study: Study, sizes: pd.DataFrame) -> RunTable:
    """Wave 3, second half: a whole run on each of those instances, and one of each rival."""
    wanted = product(runs.fitted(sizes).itertuples(), (DCC, *RIVALS))
    entries = (
        runs.entry(study, "shortlist", row.case, row.reading, method, row.draw) for row, method in wanted
    )
    return runs.table(study, "shortlist", entries)


def _point(text: str) -> Floats:
    size, *rest = design.instance_of(text).values()
    return np.array([np.log(size), *rest])


def _at(options: str, point: Floats) -> str:
    return joined(options, **dict(zip(RANGES, (np.exp(point[0]), *point[1:]), strict=True)))


def finalists(study: Study, tried: pd.DataFrame) -> pd.DataFrame:
    """For each match to be fitted, the options whose best runs miss least on both cases, with those runs."""
    judged, chosen = runs.judged(tried), []
    misses = {
        ACCURACIES: np.maximum(judged["miss"], HIGH_WANTED - judged["high_dynamic"]),
        COMPROMISE: judged["miss"] + (judged["lead"] < CLEAR_LEAD),
    }
    for name, miss in misses.items():
        scored = judged.assign(name=name, miss=miss).sort_values("miss", kind="stable")
        starts = scored.drop_duplicates(["options", "case"])[["name", "options", "case", "reading", "miss"]]
        worst = starts.groupby("options", sort=False)["miss"].agg(["max", "count"]).query("count == 2")["max"]
        best = worst.sort_values(kind="stable").index[: scaled(study, FINALISTS[name])]
        chosen.append(starts[starts["options"].isin(best)].sort_values(["options", "case"]))
    return pd.concat(chosen, ignore_index=True)


def _box(text: str, width: float) -> tuple[Floats, Floats]:
    middle, reach = _point(text), width * np.array(BOX)
    return np.maximum(middle - reach, LOWER), np.minimum(middle + reach, UPPER)


def refinement(study: Study, starts: pd.DataFrame, number: int) -> RunTable:
    """Waves 4 and 5: runs on instances drawn from a box around each start."""
    (count, width), wave, entries = REFINEMENTS[number], f"refinement{number + 1}", []
    rng = design.generator(study, wave)
    for draw, row in enumerate(starts.itertuples(), 1):
        for run in range(1, scaled(study, count, 5) + 1):
            text = _at(row.options, rng.uniform(*_box(row.reading, width)))
            entries.append(runs.entry(study, wave, row.case, text, DCC, draw, run))
    return runs.table(study, wave, entries)


def _moved(start: Any, own: pd.DataFrame, width: float) -> dict[str, Any]:
    """The point of a start's box at which linear fits to its runs miss the targets least, and that miss."""
    middle, reach = _point(start.reading), width * np.array(BOX)

    def terms(points: Any) -> Floats:
        return np.c_[np.ones(len(points)), (points - middle) / reach]

    sampled = terms([_point(text) for text in own["reading"]])
    outcomes = own[["weak_random", "weak_dynamic", "high_dynamic", "hv"]].to_numpy()
    fit = np.linalg.lstsq(sampled, outcomes, rcond=None)[0]
    grid = np.array(list(product(*np.linspace(*_box(start.reading, width), GRID).T)))
    *weak, high, hv = (terms(grid) @ fit).T
    misses = [
        *(found - paper for found, paper in zip(weak, PAPER_WEAK_FOUND[start.case], strict=True)),
        np.maximum(HIGH_WANTED - high, 0) if start.name == ACCURACIES else HV_WEIGHT * (1 - hv),
        *(RIDGE * terms(grid)[:, 1:].T),
    ]
    total = np.sqrt(np.square(misses).sum(axis=0))
    noise = (outcomes - sampled @ fit)[:, :2].std(axis=0).max() / np.sqrt(len(own))
    return {"reading": _at(start.options, grid[total.argmin()]), "miss": total.min() + 2 * noise}


def refined(starts: pd.DataFrame, per_run: pd.DataFrame, number: int) -> pd.DataFrame:
    """Each start, moved by the runs of a round of refinement. The best options of each match are kept."""
    rows = [
        _moved(start, per_run[per_run["draw"] == draw], REFINEMENTS[number][1])
        for draw, start in enumerate(starts.itertuples(), 1)
    ]
    moved = starts.assign(**pd.DataFrame(rows, starts.index))
    best = moved.groupby(["name", "options"], sort=False)["miss"].max().groupby("name", sort=False).idxmin()
    return moved[moved.set_index(["name", "options"]).index.isin(best)].reset_index(drop=True)
