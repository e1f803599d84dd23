"""All open choices at once: interpretations drawn at random, each on a fresh instance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.engine import RunTable, Study
from dcc_lab.engine.study import RUNS
from dcc_lab.forks import design, runs
from dcc_lab.forks.judging import COMPARISONS, Runs
from dcc_lab.forks.runs import Setup
from dcc_lab.names import title
from dcc_lab.open_choices import IN_MULTIVERSE
from dcc_lab.readings import Reading, spelt
from dcc_lab.study import claims, protocol
from dcc_lab.study.experiments import DYNAMIC_STAGE, RANDOM_STAGE, scored
from dcc_lab.study.tables import scores
from dcc_lab.study.verdicts import USEFUL
from dcc_lab.study.wording import in_words, percentage

__all__ = ["accuracy", "effects", "readable", "reconstructions", "shares", "table"]

DRAWS = 100  # in the full protocol; every eighth has 60 orders
CONTRASTS = {"7a": runs.OTHER_SIZES, "7b": runs.STEEPER, "7c": runs.STEEPER}  # against the paper's setting
ROUNDING = 1e-9  # an effect that passes its bar by less has not passed it
DRAWN = tuple(name for name in IN_MULTIVERSE if name != "book_seed")


def reconstructions(study: Study) -> list[Setup]:
    """The options of a choice are equally likely, and the choices are independent."""
    rng, setups = np.random.Generator(np.random.PCG64(study.seed)), []
    options = {name: own for name, own in design.options(study).items() if name in DRAWN}
    for draw in range(1, round(DRAWS * study.runs / RUNS) + 1):
        choices = {name: own[rng.integers(len(own))] for name, own in options.items()}
        reading = Reading.of(**choices, book_seed=1000 * (1 + study.seed) + draw)
        case = "orders40" if draw % 8 else "orders60"
        setups.append(Setup(reading, case, range(draw, draw + 1), sensitivity=case == "orders40"))
    return setups


def table(study: Study) -> RunTable:
    return runs.table(
        study, "drawn", (e for setup in reconstructions(study) for e in runs.entries(study, setup))
    )


def _lead(number: str, short: str, rows: pd.DataFrame, other: str) -> dict[str, Any]:
    """DCC/IDVCA against another of the methods in some rows that `scored` has been through."""
    effect, second, igd = (
        (scores(rows, "dcc-idvca", name)[0], scores(rows, other, name)[0])
        for name in ("hv", "hv_holding", "igd")
    )
    ahead, second_ahead, by_igd = (2 * stats.chance_to_win([a], [b]) - 1 for a, b in (effect, second, igd))
    signs = {"ahead": ahead, "second": np.nan if np.isnan(second).any() else second_ahead, "by_igd": by_igd}
    return {"claim": number, "short": short, "effect": effect[0] - effect[1]} | signs


def _on_variables(classes: pd.DataFrame) -> Iterator[dict[str, Any]]:
    by_stage = classes.set_index("method")
    early, late, dvc = (by_stage.loc[stage] for stage in (RANDOM_STAGE, DYNAMIC_STAGE[-1], "cnsde-dvc"))
    worse = {name: np.minimum(early[name], late[name]) for name in ("high", "mean")}
    if "auc" in late:
        ahead = np.sign(late["auc"] - USEFUL - ROUNDING)
        yield {"claim": "4c", "short": claims.SHORT["4c"], "effect": late["auc"] - 0.5, "ahead": ahead}
    for number, effect, ceiling, accuracy in (
        ("4a", late["weak"] - early["weak"], np.inf, late["mean"]),
        ("4b", late["mean"] - early["mean"], np.inf, late["mean"]),
        ("5a", worse["high"] - claims.MOST, np.inf, worse["mean"]),
        ("5b", dvc["mean"] - late["mean"], claims.SLIGHTLY, late["mean"]),
    ):
        row = {"claim": number, "short": claims.SHORT[number], "effect": effect}
        if np.isnan(effect):  # a reduced budget ended too soon
            yield row
        else:
            met = ROUNDING < effect < ceiling
            yield row | {"ahead": 1.0 if met and accuracy > USEFUL else -1.0, "second": 1.0 if met else -1.0}


def _effects(found: Runs, setup: Setup) -> Iterator[dict[str, Any]]:
    reading, case = setup.reading, setup.case
    for number, rivals, budgets in COMPARISONS:
        rows = scored(found.fronts(reading, case, ["dcc-idvca", *rivals], budgets[case]))
        yield from (_lead(number, f"beats {title(rival)}", rows, rival) for rival in rivals)
    yield from _on_variables(found.classes(reading, case))
    if setup.sensitivity:
        methods = ["dcc-idvca", runs.OTHER_SIZES, runs.STEEPER]
        rows = scored(found.fronts(reading, case, methods, protocol.SENSITIVITY))
        yield from (_lead(number, claims.SHORT[number], rows, other) for number, other in CONTRASTS.items())


def effects(study: Study, per_run: pd.DataFrame) -> pd.DataFrame:
    """A row for each random interpretation and claim.

    `ahead` is 1 where it goes the paper's way, -1 where not, and 0 for a tie. `second` is the same, counting
    only verified schedules or, on the classes, even if at chance. `by_igd` takes IGD for HV.
    """
    found = Runs(per_run, study.budget_scale)
    return pd.DataFrame(
        {"draw": setup.runs[0], "case": setup.case}
        | row
        | {name: spelt(setup.reading[name]) for name in DRAWN}
        for setup in reconstructions(study)
        for row in _effects(found, setup)
    )


def _share(signs: pd.Series, suffix: str) -> dict[str, Any]:
    wins, losses = int((signs > 0).sum()), int((signs < 0).sum())
    values = (*stats.share_interval(wins, wins + losses), (signs == 0).sum())
    return {name + suffix: x for name, x in zip(("share", "low", "high", "ties"), values, strict=True)}


def rival_at_its_best(own: pd.DataFrame, baselines: pd.DataFrame) -> pd.Series:
    """Where the rival has the better option at each choice that significantly moves its own HV."""
    moving = baselines[
        (baselines["p_holm"] < stats.ALPHA)
        & ("beats " + baselines["method"].map(title) == own["short"].iloc[0])
    ]
    forks = [(*row.choice.split("="), row.superiority > 0.5) for row in moving.itertuples()]
    best = [(own[fork] == choice) == better for fork, choice, better in forks if fork in own]
    return pd.Series(np.all(best, axis=0) if best else False, own.index)


def shares(table: pd.DataFrame, baselines: pd.DataFrame) -> pd.DataFrame:
    """For each claim, the proportion of untied interpretations that go the paper's way, with its interval.

    `forks` lists the choices that move its effect (Kruskal-Wallis with Holm), the strongest first.
    """
    rows = []
    for (number, short), own in table.groupby(["claim", "short"], sort=False):
        names = ["case", *DRAWN]
        p = stats.holm([stats.factor_test([e for _, e in own.groupby(name)["effect"]])[0] for name in names])
        moving = " ".join(names[k] for k in np.argsort(p, kind="stable") if p[k] < stats.ALPHA)
        heading = {"claim": number, "short": short, "reconstructions": len(own)}
        signs = {"": own["ahead"], "_second": own["second"], "_igd": own["by_igd"]}
        signs["_best"] = own["ahead"][rival_at_its_best(own, baselines)]
        measured = {name: x for suffix, part in signs.items() for name, x in _share(part, suffix).items()}
        rows.append(heading | measured | {"forks": moving})
    return pd.DataFrame(rows)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    def share(row: pd.Series, suffix: str) -> str:
        value, low, high, ties = (row[name + suffix] for name in ("share", "low", "high", "ties"))
        return percentage(value, low, high) + (f", {ties} tied" if ties else "")

    on_classes = table["claim"].str[0].isin(["4", "5"])
    second = table.apply(share, axis=1, suffix="_second")
    return pd.DataFrame(
        {
            "Claim": table["short"].map(in_words),
            "Random interpretations": table["reconstructions"],
            "Ahead (95% interval)": table.apply(share, axis=1, suffix=""),
            "By IGD": table.apply(share, axis=1, suffix="_igd"),
            "With the rival at its best": table.apply(share, axis=1, suffix="_best"),
            "Verified schedules only": second.mask(on_classes, ""),
            "Even if at chance": second.where(on_classes, ""),
            "Choices that move the effect": table["forks"]
            .str.replace(" ", ", ")
            .str.replace("case", "the number of orders"),
        }
    )


def accuracy(per_run: pd.DataFrame) -> str:
    """How often one run passes the bar for accuracy, beside how often luck takes it as far the other way."""
    mean = per_run.loc[per_run["shows"] == DYNAMIC_STAGE[-1], "mean"].dropna()
    if mean.empty:
        return "The budget ended before the variables were classified."
    estimate = stats.mean_interval(mean)
    return (
        f"Over {len(mean)} random interpretations, IDVCA's last classes have a mean accuracy of "
        f"{estimate.value:.1%} (95% interval {estimate.low:.1%} to {estimate.high:.1%}). "
        f"It is above {USEFUL:.0%} in {(mean > USEFUL).sum()}, "
        f"and below {1 - USEFUL:.0%} in {(mean < 1 - USEFUL).sum()}."
    )
