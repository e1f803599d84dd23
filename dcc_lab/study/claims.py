"""The paper's claims, each with a test and a computed verdict. docs/verdicts.md gives the rules."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.names import title
from dcc_lab.study import ranking, side_claims, tables
from dcc_lab.study.cycles import NAME as RANKINGS
from dcc_lab.study.cycles import last_rankings
from dcc_lab.study.experiments import DYNAMIC_STAGE, EXPONENTS, RANDOM_STAGE, RIVALS, SIZES, setting_label
from dcc_lab.study.tables import MEASURES, scores
from dcc_lab.study.verdicts import (
    BUILT_IN,
    REVERSED,
    UNDECIDED,
    USEFUL,
    Claim,
    banded,
    beyond_chance,
    given_accuracy,
    judge,
    judge_family,
    leads,
)
from dcc_lab.study.wording import in_words

__all__ = ["accuracy", "all_claims", "beats", "cost", "judge", "sensitivity", "sentences", "short_form"]

MOST, SLIGHTLY = 0.5, 0.1  # what we take for the paper's "high" and "slightly"
PAPER_RANDOM_STAGE = {"orders40": 48_000, "orders60": 72_000}
COMPARISONS = {  # by experiment: the claim's number, and the rivals
    **dict.fromkeys(["table1", "table2"], ("1", ("cnsde-dvc",))),
    **dict.fromkeys(["fig5", "fig7"], ("2", RIVALS)),
    "table5": ("3", ("cc-random", "cc-linear")),
}
SHORT = {
    "4a": "dynamic stage finds more weak genes",
    "4b": "dynamic stage is more accurate overall (our test)",
    "4c": "ECR ranks the variables",
    "5a": "finds most high genes in both stages",
    "5b": "CNSDE/DVC only slightly more accurate",
    "6": "spends nothing on classification",
    "7a": "sizes (8, 10) are best",
    "7b": "a = 2 is worst",
    "7c": "a = 1.2 is best",
}
Shares = dict[str, np.ndarray]  # "high", "weak" and their "mean", for each run


def _claim(number: str, case: str, statement: str, test: str, short: str = "") -> Claim:
    return {
        "claim": number,
        "case": case,
        "short": short or SHORT[number],
        "statement": statement,
        "test": test,
    }


def _comparisons(runs: pd.DataFrame, rivals: Sequence[str]) -> dict[tuple[str, str], Claim]:
    """Holm's family is every test on these runs, as it is in the table that shows them."""
    places = list(product(rivals, runs["case"].unique()))
    budgets = {case: [own for _, own in rows.groupby("budget")] for case, rows in runs.groupby("case")}
    pairs = [
        [(scores(rows, "dcc-idvca", m), scores(rows, rival, m)) for rows in budgets[case] for m in MEASURES]
        for rival, case in places
    ]
    return dict(zip(places, judge_family(pairs), strict=True))


def _if_holding(holding: pd.DataFrame, rival: str, case: str, second: Claim) -> Claim:
    rows = holding[holding["case"] == case]
    none = (rows["front"] == "").groupby(rows["method"]).sum()
    found = (
        f"at {rows['budget'].iloc[0]:,} FE, {second['found']}; no plan holds in {none['dcc-idvca']} of "
        f"DCC/IDVCA's {(rows['method'] == rival).sum()} runs and {none[rival]} of {title(rival)}'s"
    )
    return {f"{name}_holding": second[name] for name in ("verdict", "effect", "low", "high")} | {
        "runs_with_none": none["dcc-idvca"],
        "rival_runs_with_none": none[rival],
        "found_holding": found,
    }


def beats(
    runs: pd.DataFrame, number: str, rivals: Sequence[str], holding: pd.DataFrame | None = None
) -> list[Claim]:
    """Claims 1-3: DCC/IDVCA beats each rival in HV and IGD, at every budget.

    `holding` has the same runs with only the verified schedules, and gives each claim a second verdict.
    """
    claims, second = [], {} if holding is None else _comparisons(holding, rivals)
    for (rival, case), verdict in _comparisons(runs, rivals).items():
        short = f"beats {title(rival)}"
        statement, test = f"DCC/IDVCA {short} in HV and IGD", "rank-sum tests on HV and IGD"
        if runs.loc[runs["case"] == case, "budget"].nunique() > 1:
            statement += " at all six budgets"
            test += "; the budgets are snapshots of the same runs, so the tests are not independent"
        claim = _claim(number, case, statement, test, short)
        claims.append(
            claim | verdict | (_if_holding(holding, rival, case, second[rival, case]) if second else {})
        )
    return claims


def _precision(shares: Shares) -> Shares:
    """Of the variables in each class, the proportion that belong there; for an empty one, chance."""
    found = {}
    for own, other, prior in ("high", "weak", 0.75), ("weak", "high", 0.25):
        right, wrong = prior * shares[own], (1 - prior) * (1 - shares[other])
        found[own] = np.divide(right, right + wrong, out=np.full(len(right), prior), where=right + wrong != 0)
    return found | {"mean": (found["high"] + found["weak"]) / 2}


def _accuracy_of_case(case: str, early: Shares, late: Shares, dvc: Shares, bar: float) -> list[Claim]:
    def change(name: str) -> str:
        return f"{early[name].mean():.1%} and then {late[name].mean():.1%}"

    weak = _claim(
        "4a",
        case,
        "The dynamic stage finds weak genes better than the random stage",
        "interval of the paired gain in accuracy on weak genes, against 0",
    )
    weak |= given_accuracy(
        banded(stats.mean_interval(late["weak"] - early["weak"])), [late["mean"]], None, bar
    )
    weak["found"] = f"accuracy is {change('weak')} on weak genes, and {change('high')} on high ones"
    # Claim 4a is met by merely calling more variables weak. This one is ours, and is not.
    overall = _claim(
        "4b",
        case,
        "The dynamic stage classifies better than the random stage, counting both kinds of gene",
        "interval of the paired gain in mean accuracy, against 0",
    )
    overall |= given_accuracy(
        banded(stats.mean_interval(late["mean"] - early["mean"])), [late["mean"]], None, bar
    )
    overall["found"] = f"mean accuracy is {change('mean')}; chance gives 50%"
    high = _claim(
        "5a",
        case,
        "Accuracy on high genes is high in both stages",
        f"interval of the worse stage's accuracy on high genes, less {MOST}, against 0",
    )
    worse = min(early["high"], late["high"], key=np.mean)
    high |= given_accuracy(
        banded(stats.mean_interval(worse - MOST)), [early["mean"], late["mean"]], None, bar
    )
    high["found"] = f"accuracy is {change('high')} on high genes, and {change('weak')} on weak ones"
    close = _claim(
        "5b",
        case,
        "CNSDE/DVC is only slightly more accurate than the dynamic stage",
        f"interval of the difference in mean accuracy, against the band from 0 to {SLIGHTLY}",
    )
    lead = banded(stats.mean_difference(dvc["mean"], late["mean"]), SLIGHTLY)
    close |= given_accuracy(lead, [late["mean"]], dvc["mean"], bar)
    close["found"] = (
        f"mean accuracy is {dvc['mean'].mean():.1%} for CNSDE/DVC and {late['mean'].mean():.1%} for "
        "DCC/IDVCA; chance gives 50%"
    )
    return [weak, overall, high, close]


def accuracy(
    runs: pd.DataFrame, cycles: int = 1, precision: bool = False, bar: float = USEFUL
) -> list[Claim]:
    """Claims 4 and 5. The dynamic stage is its last cycle, as in the paper, or the mean of its last two."""
    claims = []
    for case, rows in runs.groupby("case", sort=False):
        stages = [
            {
                c: np.mean([scores(rows, method, c) for method in methods], axis=0)
                for c in ("high", "weak", "mean")
            }
            for methods in ([RANDOM_STAGE], DYNAMIC_STAGE[-cycles:], ["cnsde-dvc"])
        ]
        early, late, dvc = map(_precision, stages) if precision else stages
        claims += _accuracy_of_case(case, early, late, dvc, bar)
    unfinished = {"verdict": UNDECIDED, "found": "the budget ended before the genes were classified"}
    return sorted((c | unfinished if np.isnan(c["effect"]) else c for c in claims), key=lambda c: c["claim"])


def ranks(last: pd.DataFrame) -> list[Claim]:
    """Claim 4c, from the `ranking.scores` of each run's last W."""
    statement = "ECR's W ranks the weak variables below the high ones"
    test = "intervals of the AUC, the lowest quarter and the lower half, against five points above chance"
    return [
        _claim("4c", case, statement, test)
        | beyond_chance(rows, ranking.JUDGED)
        | {
            "found": "the budget ended before the variables were ranked"
            if rows["auc"].isna().all()
            else f"the AUC is {rows['auc'].mean():.2f}, and the lowest quarter has "
            f"{rows['lowest_weak'].mean():.1%} of the weak variables; chance gives 0.5 and 25%"
        }
        for case, rows in last.groupby("case", sort=False)
    ]


def cost(runs: pd.DataFrame) -> list[Claim]:
    """Claim 6."""
    claims = []
    for case, rows in runs[runs["method"] == "dcc-idvca"].groupby("case", sort=False):
        stated, spent, stage = PAPER_RANDOM_STAGE[case], rows["classification"], rows["random_stage"]
        statement = f"DCC/IDVCA spends no FE on classification, and {stated:,} on its random stage"
        claim = _claim("6", case, statement, "evaluations as counted")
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
    """Claim 7. The paper reads these off the means of Table 6, and claims no significance for them."""

    def pooled(exponents: Sequence[float], sizes: Sequence[tuple[int, int]]) -> np.ndarray:
        return np.concatenate([scores(runs, setting_label(a, *s), "igd") for a in exponents for s in sizes])

    by_sizes = {sizes: pooled([1.2, 1.6], [sizes]) for sizes in SIZES}
    by_exponent = {a: pooled([a], SIZES) for a in EXPONENTS}
    # An empty front stays the worst result when the order is turned round.
    worst_first = {a: np.where(np.isnan(igd), 1e12, -igd) for a, igd in by_exponent.items()}
    matter = {row.factor: row.sentence for row in tables.factors(runs)[0].itertuples()}
    claims = []
    for number, statement, samples, own, factor in (
        ("7a", "(ON, EN) = (8, 10) gives the best IGD where a is 1.2 or 1.6", by_sizes, (8, 10), "sizes"),
        ("7b", "a = 2 gives the worst IGD", worst_first, 2.0, "exponent"),
        ("7c", "a = 1.2 gives the best IGD", by_exponent, 1.2, "exponent"),
    ):
        others = {setting: sample for setting, sample in samples.items() if setting != own}
        claim = _claim(
            number, "orders40", statement, "its place by mean IGD, and rank-sum tests on pooled runs"
        )
        claim |= leads(samples[own], others)  # type: ignore[index]
        claims.append(claim | {"found": f"{claim['found']}; {matter[factor]}"})
    return claims


def comparisons(name: str, runs: Mapping[str, pd.DataFrame]) -> list[Claim]:
    """The claims of one experiment that compares algorithms."""
    return beats(runs[name], *COMPARISONS[name], runs.get(f"{name}_holding"))


def all_claims(runs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each claim and case, from the per-run tables by experiment."""
    claims = [claim for name in COMPARISONS for claim in comparisons(name, runs)]
    order = list(dict.fromkeys(claim["short"] for claim in claims))
    claims.sort(key=lambda claim: order.index(claim["short"]))
    claims += ranks(last_rankings(runs[RANKINGS])) if RANKINGS in runs else []
    claims += accuracy(runs["table3"]) + cost(runs["table4"]) + sensitivity(runs["table6"])
    claims += [side_claims.stability(runs["table2"]), *side_claims.complexity(runs["table4"])]
    return pd.DataFrame(claims)


def sentences(claims: Sequence[Claim]) -> str:
    """The claims and their verdicts, as a Markdown list."""
    lines = []
    for c in claims:
        lines.append(f"- {c['statement']}, at {title(c['case'])}: **{c['verdict']}** ({c['found']}).")
        if isinstance(c.get("verdict_holding"), str):
            lines.append(
                f"  - Counting only verified schedules: **{c['verdict_holding']}** ({c['found_holding']})."
            )
    return in_words("\n".join(lines))


def short_form(claims: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim, with a column of verdicts for each case, and of second verdicts."""
    parts = [claims.pivot(index="short", columns="case", values="verdict").rename(columns=title)]
    if "verdict_holding" in claims:
        lacking = claims["runs_with_none"].gt(0) | claims["rival_runs_with_none"].gt(0)
        counts = [
            f" ({ours:.0f} runs of DCC/IDVCA and {theirs:.0f} of the rival have none)"
            for ours, theirs in zip(claims["runs_with_none"], claims["rival_runs_with_none"], strict=True)
        ]
        noted = claims.assign(second=claims["verdict_holding"].fillna("") + np.where(lacking, counts, ""))
        second = noted.pivot(index="short", columns="case", values="second")
        parts.append(second.rename(columns=lambda case: f"{title(case)}, verified schedules only"))
    table = pd.concat(parts, axis=1).reindex(claims["short"].unique())
    return table.fillna("").rename_axis("The paper's claim for DCC/IDVCA").reset_index().map(in_words)


def changed(before: pd.DataFrame, after: pd.DataFrame) -> list[str]:
    """The verdicts that differ between two tables of claims."""
    both = before.merge(after, on=["short", "case"], suffixes=("_before", "_after"))
    both, lines = both.astype(object).where(both.notna(), ""), []
    for column, note in ("verdict", ""), ("verdict_holding", ", verified schedules only"):
        if column in before and column in after:
            lines += [
                in_words(f"{short}, {title(case)}{note}: {old} -> {new}")
                for short, case, old, new in both[
                    ["short", "case", f"{column}_before", f"{column}_after"]
                ].to_numpy()
                if old != new
            ]
    return lines
