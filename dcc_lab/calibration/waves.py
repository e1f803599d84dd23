"""History matching. Each wave samples what the waves before it could not rule out."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from dcc_core import Floats
from dcc_lab.calibration import design, runs
from dcc_lab.calibration.design import GOALS, RANGES, joined, scaled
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
FINALISTS = 2  # for each goal
REFINEMENTS = ((24, 1.0), (48, 0.5))  # each round's runs on an instance, and the width of its box
BOX = (
    0.2,
    0.06,
    0.2,
)  # how far the first round moves the logarithm of the size, the load and the correlation
RIDGE = 0.02  # a move across the whole box must gain this much accuracy, so that noise moves nothing far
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
    rng = design.generator(study, "shortlist")
    starts = [
        (case, joined(options, **design.draw_instance(rng)), PAPER_WEAK_FOUND[case][0])
        for options, case in product(shortlist(study, sampled), CASES)
        for _ in range(scaled(study, INSTANCES, 2))
    ]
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
    """For each goal, the options whose three best instances miss least, and the middle of those instances.

    For the wins, options that lead on a larger proportion of their instances come first.
    """
    rows = []
    for (options, case), own in runs.judged(tried).groupby(["options", "case"], sort=False):
        best = own.nsmallest(3, "miss")
        middle = _at(options, np.mean([_point(text) for text in best["reading"]], axis=0))
        row = {"options": options, "case": case, "reading": middle, "miss": best["miss"].mean()}
        rows.append(row | {"behind": (own["lead"] <= 0).mean()})
    starts = pd.DataFrame(rows)
    worst = starts.groupby("options", sort=False).agg({"case": "count", "behind": "max", "miss": "max"})
    worst, chosen = worst[worst["case"] == len(CASES)], []
    for goal, keys in zip(GOALS, (["miss"], ["behind", "miss"]), strict=True):
        best = worst.sort_values(keys, kind="stable").index[: scaled(study, FINALISTS)]
        chosen.append(starts[starts["options"].isin(best)].assign(goal=goal))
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


def refined(starts: pd.DataFrame, per_run: pd.DataFrame, number: int) -> pd.DataFrame:
    """Each start, moved to where a linear fit to its runs misses least. The best of each goal are kept."""
    rows = []
    for draw, row in enumerate(starts.itertuples(), 1):
        own, middle = per_run[per_run["draw"] == draw], _point(row.reading)
        reach = REFINEMENTS[number][1] * np.array(BOX)
        moves = (np.array([_point(text) for text in own["reading"]]) - middle) / reach
        outcomes = own[["weak_random", "weak_dynamic", "high_dynamic"]].to_numpy()
        level, *slopes = np.linalg.lstsq(np.c_[np.ones(len(own)), moves], outcomes, rcond=None)[0]
        gradient, wanted = np.transpose(slopes), np.array(PAPER_WEAK_FOUND[row.case])
        bounds = [(edge - middle) / reach for edge in _box(row.reading, REFINEMENTS[number][1])]
        system = np.vstack([gradient[:2], RIDGE * np.eye(3)]), np.r_[wanted - level[:2], np.zeros(3)]
        move = lsq_linear(*system, bounds=bounds, method="bvls").x
        expected = level + gradient @ move
        miss = max(*np.abs(expected[:2] - wanted), MOST + design.TOLERANCE - expected[2])
        rows.append({"reading": _at(row.options, middle + reach * move), "miss": miss})
    moved = starts.assign(**pd.DataFrame(rows, starts.index))
    worst = moved.groupby(["goal", "options"], sort=False)["miss"].max()
    best = worst.groupby("goal", sort=False).idxmin()
    return moved[moved.set_index(["goal", "options"]).index.isin(best)].reset_index(drop=True)
