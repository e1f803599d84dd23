"""The paper's claims, each with a test and a computed verdict. docs/reproducing.md gives the rules."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.names import title
from dcc_lab.study.experiments import DYNAMIC_STAGE, EXPONENTS, RANDOM_STAGE, RIVALS, SIZES, setting_label
from dcc_lab.study.tables import MEASURES, scores

__all__ = ["all_claims", "sentences", "short_form"]

HOLDS, UNDECIDED, REVERSED, BUILT_IN = "holds", "no difference found", "reversed", "by construction"
CHANCE = "chance that the claimed winner's run is the better"
SHARE = "difference in the share of genes classed rightly"
MOST, SLIGHTLY = 0.5, 0.1  # our readings of the paper's "high" and "slightly"
PAPER_RANDOM_STAGE = {"orders40": 48_000, "orders60": 72_000}

Claim = dict[str, Any]
Pair = tuple[np.ndarray, np.ndarray]


def _claim(number: str, case: str, short: str, statement: str, test: str) -> Claim:
    return {"claim": number, "case": case, "short": short, "statement": statement, "test": test}


def _effect(kind: str, estimate: stats.Estimate) -> Claim:
    neutral = 0.5 if kind == CHANCE else 0.0
    return {
        "effect_is": kind,
        "effect": estimate.value,
        "low": estimate.low,
        "high": estimate.high,
        "neutral": neutral,
    }


def judge(pairs: Sequence[Pair]) -> Claim:
    """The verdict on "the first sample beats the second, in every pair"."""
    p = [stats.rank_sum(*pair) for pair in pairs]
    ahead = np.array([stats.superiority(*pair).value > 0.5 for pair in pairs])
    # Winning every test needs no correction for their number. Losing any one of them does.
    better = (np.less(p, stats.ALPHA) & ahead).sum()
    worse = ((stats.holm(p) < stats.ALPHA) & ~ahead).sum()
    verdict = REVERSED if worse else HOLDS if better == len(pairs) else UNDECIDED
    found = f"significantly better in {better} and worse in {worse} of {len(pairs)} tests"
    first, second = zip(*pairs, strict=True)
    return _effect(CHANCE, stats.superiority(first, second)) | {"verdict": verdict, "found": found}


def beats(runs: pd.DataFrame, number: str, rivals: Sequence[str]) -> list[Claim]:
    """Claims 1-3: DCC/IDVCA beats each rival in HV and IGD, at every budget."""
    claims = []
    for rival in rivals:
        for case, of_case in runs.groupby("case", sort=False):
            budgets = [rows for _, rows in of_case.groupby("budget")]
            pairs = [
                (scores(rows, "dcc-idvca", m), scores(rows, rival, m)) for rows in budgets for m in MEASURES
            ]
            short = f"beats {title(rival)}"
            statement = f"DCC/IDVCA {short} in HV and IGD" + " at all six budgets" * (len(budgets) > 1)
            test = "rank-sum tests on HV and IGD"
            claims.append(_claim(number, case, short, statement, test) | judge(pairs))
    return claims


def _banded(estimate: stats.Estimate, ceiling: float = np.inf) -> Claim:
    """The verdict on "the effect is above 0 and below the ceiling"."""
    inside, outside = (
        estimate.low > 0 and estimate.high < ceiling,
        estimate.high < 0 or estimate.low > ceiling,
    )
    return _effect(SHARE, estimate) | {"verdict": HOLDS if inside else REVERSED if outside else UNDECIDED}


def _accuracy_of_case(case: str, runs: pd.DataFrame) -> list[Claim]:
    early, late, dvc = (
        {
            c: np.mean([scores(runs, method, c) for method in methods], axis=0)
            for c in ("high", "weak", "mean")
        }
        for methods in ([RANDOM_STAGE], DYNAMIC_STAGE, ["cnsde-dvc"])
    )
    weak = _claim(
        "4a",
        case,
        "dynamic stage finds more weak genes",
        "The dynamic stage finds weak genes better than the random stage",
        "interval of the paired gain in the share of weak genes classed weak, against 0",
    )
    weak |= _banded(stats.mean_interval(late["weak"] - early["weak"]))
    weak["found"] = (
        f"{early['weak'].mean():.1%} and then {late['weak'].mean():.1%} of weak genes are classed weak; "
        f"so are {1 - early['high'].mean():.1%} and then {1 - late['high'].mean():.1%} of high genes"
    )
    # Claim 4a is met by merely calling more genes weak. This one is not.
    overall = _claim(
        "4b",
        case,
        "dynamic stage is more accurate overall",
        "The dynamic stage classifies better than the random stage, counting both kinds of gene",
        "interval of the paired gain in mean accuracy, against 0",
    )
    overall |= _banded(stats.mean_interval(late["mean"] - early["mean"]))
    overall["found"] = f"mean accuracy is {early['mean'].mean():.1%} and then {late['mean'].mean():.1%}"
    high = _claim(
        "5a",
        case,
        "finds most high genes in both stages",
        "Accuracy on high genes is high in both stages",
        f"interval of the worse stage's share of high genes classed high, less {MOST}, against 0",
    )
    high |= _banded(stats.mean_interval(min(early["high"], late["high"], key=np.mean) - MOST))
    high["found"] = (
        f"{early['high'].mean():.1%} and then {late['high'].mean():.1%} of high genes are classed high; "
        f"so are {1 - early['weak'].mean():.1%} and then {1 - late['weak'].mean():.1%} of weak genes"
    )
    close = _claim(
        "5b",
        case,
        "CNSDE/DVC only slightly more accurate",
        "CNSDE/DVC is only slightly more accurate than the dynamic stage",
        f"interval of the difference in mean accuracy, against the band from 0 to {SLIGHTLY}",
    )
    close |= _banded(stats.mean_difference(dvc["mean"], late["mean"]), SLIGHTLY)
    close["found"] = (
        f"mean accuracy is {dvc['mean'].mean():.1%} for CNSDE/DVC and {late['mean'].mean():.1%} for "
        "DCC/IDVCA; chance gives 50%"
    )
    return [weak, overall, high, close]


def accuracy(runs: pd.DataFrame) -> list[Claim]:
    """Claims 4 and 5."""
    claims = [c for case, rows in runs.groupby("case", sort=False) for c in _accuracy_of_case(case, rows)]
    unfinished = {"found": "the budget ended before the genes were classified"}
    return sorted((c | unfinished if np.isnan(c["effect"]) else c for c in claims), key=lambda c: c["claim"])


def cost(runs: pd.DataFrame) -> list[Claim]:
    """Claim 6."""
    claims = []
    for case, rows in runs[runs["method"] == "dcc-idvca"].groupby("case", sort=False):
        stated, spent, stage = PAPER_RANDOM_STAGE[case], rows["classification"], rows["random_stage"]
        statement = f"DCC/IDVCA spends no FE on classification, and {stated:,} on its random stage"
        claim = _claim("6", case, "spends nothing on classification", statement, "evaluations as counted")
        verdict = BUILT_IN if (spent == 0).all() and (stage == stated).all() else REVERSED
        if (rows["classifications_made"] == 0).any():  # a reduced budget ended within the stage
            verdict = UNDECIDED
        found = f"{spent.max():,} FE on classification and {stage.max():,} on the random stage"
        claims.append(
            claim
            | {"effect_is": "FE on classification", "effect": spent.max(), "verdict": verdict, "found": found}
        )
    return claims


def sensitivity(runs: pd.DataFrame) -> list[Claim]:
    """Claim 7."""
    igd = {method: scores(runs, method, "igd") for method in runs["method"].unique()}
    by_exponent = {a: np.concatenate([igd[setting_label(a, *sizes)] for sizes in SIZES]) for a in EXPONENTS}
    papers = igd.pop(setting_label(1.2, 8, 10))
    best = _claim(
        "7a",
        "orders40",
        "a = 1.2 with (8, 10) is best",
        "a = 1.2 with (ON, EN) = (8, 10) is the best setting",
        "rank-sum tests on IGD against each other setting",
    )
    worst = _claim(
        "7b",
        "orders40",
        "a = 2 is worst",
        "a = 2 is the worst exponent",
        "rank-sum tests on IGD of each other exponent against a = 2, pooled over sizes",
    )
    return [
        best | judge([(papers, other) for other in igd.values()]),
        worst | judge([(by_exponent[a], by_exponent[2.0]) for a in EXPONENTS if a != 2]),
    ]


def all_claims(runs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each claim and case, from the per-run tables by experiment."""
    claims = beats(pd.concat([runs["table1"], runs["table2"]]), "1", ["cnsde-dvc"])
    claims += beats(pd.concat([runs["fig5"], runs["fig7"]]), "2", RIVALS)
    claims += beats(runs["table5"], "3", ["cc-random", "cc-linear"])
    return pd.DataFrame(
        claims + accuracy(runs["table3"]) + cost(runs["table4"]) + sensitivity(runs["table6"])
    )


def sentences(claims: Sequence[Claim]) -> str:
    """The claims and their verdicts, as a Markdown list."""
    return "\n".join(
        f"- {c['statement']}, at {title(c['case'])}: **{c['verdict']}** ({c['found']})." for c in claims
    )


def short_form(claims: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim, with a column of verdicts for each case."""
    table = claims.pivot(index="short", columns="case", values="verdict").reindex(claims["short"].unique())
    return table.fillna("").rename(columns=title).rename_axis("The paper's claim for DCC/IDVCA").reset_index()


def changed(before: pd.DataFrame, after: pd.DataFrame) -> list[str]:
    """The verdicts that differ between two tables of claims."""
    both = before.merge(after, on=["short", "case"], suffixes=("_before", "_after"))
    return [
        f"{row.short}, {title(row.case)}: {row.verdict_before} -> {row.verdict_after}"
        for row in both.itertuples()
        if row.verdict_before != row.verdict_after
    ]
