"""The study's tables, each with a caption that says how to read it. The conclusions are in docs/suite.md."""

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.names import title
from dcc_lab.study.finding import Finding, formatted
from dcc_lab.suite import EXTENDED, PROBLEMS, PUBLISHED

__all__ = [
    "Finding",
    "ablation",
    "book_classes",
    "book_plans",
    "classes",
    "extended",
    "idvca",
    "methods",
    "published",
    "published_problems",
    "small_budget",
]

ACCURATE = 0.9  # the mean accuracy from which a classification is said to work
NAMES = {"nsga2-small": "simple baseline with a tuned population", "nsga2-careful": "careful baseline"}
SCORE, SHARE, P = "{:.2f}", "{:.1%}", "{:.2g}"


def _by_problem(runs: pd.DataFrame, by: str, column: str) -> pd.DataFrame:
    return runs.groupby(["dimension", by, "problem"], sort=False)[column].mean().unstack(sort=False)


def _problem_columns(table: pd.DataFrame) -> dict[str, tuple[str, str]]:
    return {name: (PROBLEMS[name].__name__, SCORE) for name in PROBLEMS if name in table}


def _share(runs: pd.DataFrame, reported: str = "solutions") -> float:
    return runs["holding"].sum() / runs[reported].sum() if runs[reported].any() else np.nan


def _overall(runs: pd.DataFrame) -> pd.Series:
    means = runs[["hv_holding", "hv", "deviation"]].mean()
    return pd.Series({**means, "share": _share(runs), "empty": (runs["solutions"] == 0).mean()})


def _scored(runs: pd.DataFrame, by: str) -> pd.DataFrame:
    """The score on each problem, and then each measure over all of them."""
    overall = runs.groupby(["dimension", by], sort=False).apply(_overall, include_groups=False)
    return overall.join(_by_problem(runs, by, "hv_holding")).reset_index()


def _with_interval(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(interval=[f"{row.low:.2f} to {row.high:.2f}" for row in table.itertuples()])


def _verdict(gain: float, p: float) -> str:
    return "no difference found" if p >= stats.ALPHA else "better" if gain > 0 else "worse"


def published(runs: pd.DataFrame) -> Finding:
    """Each method's mean score on each half of the published problems."""
    rows = []
    for (budget, method), own in runs.groupby(["budget", "method"], sort=False):
        halves = own.groupby("half")["hv_holding"].mean()
        constrained = own[own["problem"].isin(["welded-beam", "truss"])]
        rows.append(
            {"budget": budget, "method": method, "tuning": halves["tuning"], "held_out": halves["held out"]}
            | {"hv_holding": own["hv_holding"].mean(), "share": _share(own)}
            | {"solutions": own["solutions"].median()}
            | {"reliable": _share(constrained.assign(holding=constrained["reliable"]))}
        )
    table = pd.DataFrame(rows)
    shown = formatted(
        table.replace({"method": NAMES}),
        budget=("Evaluations", "{:,}"),
        method=("Method", "{}"),
        tuning=("Tuning half", SCORE),
        held_out=("Held-out half", SCORE),
        hv_holding=("All eight", SCORE),
        share=("Truly robust", SHARE),
        solutions=("Median front size", "{:g}"),
        reliable=("Reliable", SHARE),
    )
    caption = (
        "Mean scores on the published problems. Truly robust is the proportion of all solutions that "
        "meet eta and the constraints. Reliable is the proportion, on the two constrained problems, that "
        "also meet the constraints in 95% of scenarios, which the score does not ask for."
    )
    return Finding("published", table, shown, caption)


def published_problems(runs: pd.DataFrame) -> Finding:
    """`resampling` against the tuned baseline, problem by problem."""
    rows, pairs = [], []
    for (budget, problem, half), own in runs.groupby(["budget", "problem", "half"], sort=False):
        scores = {method: of["hv_holding"] for method, of in own.groupby("method", sort=False)}
        means = {method: values.mean() for method, values in scores.items()}
        rows.append({"budget": budget, "problem": problem, "half": half} | means)
        pairs.append((scores["resampling"], scores["nsga2-tuned"]))
    tests = stats.compare(pairs)
    table = pd.DataFrame(rows).assign(superiority=tests.superiority, p_holm=tests.p_holm)
    table["verdict"] = list(map(_verdict, table["superiority"] - 0.5, table["p_holm"]))
    shown = formatted(
        table.assign(problem=[PUBLISHED[name]().title for name in table["problem"]]),
        budget=("Evaluations", "{:,}"),
        problem=("Problem", "{}"),
        half=("Half", "{}"),
        **{name: (title(name), SCORE) for name in ("resampling", "nsga2-simple", "nsga2-tuned")},
        p_holm=("Holm p", P),
        verdict=("Against the tuned baseline", "{}"),
    )
    caption = "Mean scores on each published problem. The last column is the verdict on resampling."
    return Finding("published_problems", table, shown, caption)


def small_budget(runs: pd.DataFrame) -> Finding:
    """`minimize` and the baselines at 2,000 evaluations: the means, and the wins against each baseline."""
    found = published(runs)
    scores = {key: own["hv_holding"] for key, own in runs.groupby(["method", "problem"], sort=False)}
    outcomes = {}
    for method in found.numbers["method"][1:]:
        tests = stats.compare([(scores["resampling", name], scores[method, name]) for name in PUBLISHED])
        outcomes[method] = tests.won.sum(), tests.lost.sum()
    table = found.numbers.join(pd.DataFrame(outcomes, ["won", "lost"]).T, on="method")
    wins = formatted(table, won=("Resampling wins on", "{:.0f}"), lost=("and loses on", "{:.0f}"))
    caption = (
        "Mean scores on the eight published problems at 2,000 evaluations. The last two columns count the "
        "problems with a significant difference. The others are as for the larger budgets."
    )
    return Finding("small_budget", table, found.shown.drop(columns="Evaluations").join(wins), caption)


def extended(runs: pd.DataFrame) -> Finding:
    """Each method on each problem with more objectives or a whole number, and `resampling` against it."""
    rows, pairs = [], []
    for (problem, method), own in runs.groupby(["problem", "method"], sort=False):
        rows.append(
            {
                "problem": problem,
                "method": method,
                "solutions": own["solutions"].median(),
                "share": _share(own),
            }
            | own[["hv_holding", "hv_robust"]].mean().to_dict()
        )
        if method != "resampling":
            ours = runs[(runs["problem"] == problem) & (runs["method"] == "resampling")]
            pairs.append((ours["hv_holding"], own["hv_holding"]))
    table, tests = pd.DataFrame(rows), stats.compare(pairs)
    rivals = table.index[table["method"] != "resampling"]
    table["p_holm"] = pd.Series(tests.p_holm, rivals)
    table["verdict"] = pd.Series(list(map(_verdict, tests.superiority - 0.5, tests.p_holm)), rivals)
    shown = formatted(
        table.replace({"method": NAMES, "problem": {name: make().title for name, make in EXTENDED.items()}}),
        problem=("Problem", "{}"),
        method=("Method", "{}"),
        solutions=("Median front size", "{:g}"),
        share=("Pass the check", SHARE),
        hv_holding=("Their HV", "{:.3f}"),
        hv_robust=("HV, reliable or not", "{:.3f}"),
        p_holm=("Holm p", P),
        verdict=("Resampling is", "{}"),
    )
    caption = (
        "At 10,000 evaluations. A solution passes the independent check if it meets eta, and meets the "
        "constraints both without noise and in 95% of scenarios. HV is a mean proportion of the box."
    )
    return Finding("extended", table, shown, caption)


def methods(runs: pd.DataFrame, baselines: pd.DataFrame | None = None) -> Finding:
    """Every method's score on each problem of the suite."""
    if baselines is not None:
        runs = pd.concat([runs, baselines[baselines["method"] != "learned-grouping-margin"]])
    table = _scored(runs.sort_values("dimension", kind="stable"), "method")
    shown = formatted(
        table,
        dimension=("D", "{:,}"),
        method=("Method", "{}"),
        **_problem_columns(table),
        hv_holding=("Mean", SCORE),
        hv=("HV as reported", SCORE),
        share=("Truly robust", SHARE),
        deviation=("Deviation / eta", SCORE),
        empty=("Empty fronts", "{:.0%}"),
    )
    caption = (
        "The columns up to Mean give the score. HV as reported counts every solution, robust or not, "
        "and so can pass 1. An empty front scores 0 in both."
    )
    return Finding("methods", table, shown, caption)


def classes(runs: pd.DataFrame) -> Finding:
    """Mean accuracy on the problems with two kinds of variable."""
    two_kinds = runs["problem"].map(lambda name: PROBLEMS[name].two_kinds)
    runs = runs[two_kinds & runs["method"].isin(["dcc-idvca", "cnsde-dvc", "learned-grouping"])]
    table = _by_problem(runs, "method", "accuracy")
    table = table.assign(accuracy=table.mean(axis=1))
    table = table.join(runs.groupby(["dimension", "method"])["classifying"].mean()).reset_index()
    sentence = "Mean accuracy in finding the sensitive variables. Guessing gives 0.5."
    shown = formatted(
        table,
        dimension=("D", "{:,}"),
        method=("Method", "{}"),
        **_problem_columns(table),
        accuracy=("Mean", SCORE),
        classifying=("Evaluations spent on it", "{:,.0f}"),
    )
    return Finding("classes", table, shown, sentence)


def idvca(runs: pd.DataFrame) -> Finding:
    """IDVCA works if it is accurate, and if its classes serve the search better than shuffled ones."""
    rows = []
    for (dimension, reading), both in runs.groupby(["dimension", "reading"], sort=False):
        own, shuffled = (both[both["classes"] == kind].set_index("run") for kind in ("own", "shuffled"))
        found = stats.mean_interval(own["accuracy"].fillna(0.5))  # a run without a cycle has classed nothing
        rows.append(
            {"dimension": dimension, "reading": reading, **found.columns("accuracy")}
            | {"best": own["best_accuracy"].mean()}
            | {"hv_holding": own["hv_holding"].mean(), "shuffled": shuffled["hv_holding"].mean()}
            | {"p_holm": stats.signed_rank(own["hv_holding"] - shuffled["hv_holding"])}
        )
    table = pd.DataFrame(rows)
    table["p_holm"] = stats.holm(table["p_holm"].tolist())
    table["search"] = list(map(_verdict, table["hv_holding"] - table["shuffled"], table["p_holm"]))
    accurate, helps = table["accuracy"] >= ACCURATE, table["search"] == "better"
    above = table["low"] > 0.5
    answer = "Yes" if (accurate & helps).all() else "In part" if (accurate | (above & helps)).any() else "No"
    sentence = (
        f"Does DCC/IDVCA work where its assumptions are true? {answer}. Where a row's two scores are both 0, "
        "the test could not have found a difference, and says nothing about the classes."
    )
    shown = formatted(
        _with_interval(table),
        dimension=("D", "{:,}"),
        reading=("Interpretation", "{}"),
        accuracy=("Mean accuracy", SCORE),
        interval=("95% interval", "{}"),
        best=("In its best cycle", SCORE),
        hv_holding=("Score", "{:.3f}"),
        shuffled=("With shuffled classes", "{:.3f}"),
        p_holm=("Holm p", P),
        search=("Its own classes are", "{}"),
    )
    return Finding("idvca", table, shown, sentence)


def ablation(runs: pd.DataFrame, baselines: pd.DataFrame | None = None) -> Finding:
    """The learned classes against each other choice, over pairs of runs on one instance."""
    runs = runs.assign(classes=runs["classes"].replace("own", "learned"))
    if baselines is not None:
        margin = baselines[baselines["method"] == "learned-grouping-margin"]
        margin = margin.assign(classes=margin["classes"].replace("own", "learned") + ", with a margin")
        rival = baselines[baselines["method"] == "nsga2-tuned"].assign(classes="none: the tuned baseline")
        runs = pd.concat([runs, margin, rival]).sort_values("dimension", kind="stable")
    table = _scored(runs, "classes")
    hv = runs.set_index(["dimension", "classes", "problem", "run"])["hv_holding"].sort_index()
    others = table[~table["classes"].str.startswith("learned")]
    gains = []
    for row in others.itertuples():
        learned = "learned, with a margin" if row.classes.endswith("margin") else "learned"
        gains.append(hv[row.dimension, learned] - hv[row.dimension, row.classes])
    p = stats.holm([stats.signed_rank(gain) for gain in gains])
    table["p_holm"] = pd.Series(p, others.index)
    table["verdict"] = pd.Series(list(map(_verdict, map(pd.Series.mean, gains), p)), others.index)
    sentence = (
        "The score of learned grouping when its search is given other classes. Each verdict compares the "
        "learned classes with that row, pooled over the problems. The two rows with a margin of 20% are "
        "compared with each other."
    )
    shown = formatted(
        table,
        dimension=("D", "{:,}"),
        classes=("Classes", "{}"),
        **_problem_columns(table),
        hv_holding=("Mean", SCORE),
        hv=("HV as reported", SCORE),
        deviation=("Deviation / eta", SCORE),
        p_holm=("Holm p", P),
        verdict=("The learned classes are", "{}"),
    )
    return Finding("ablation", table, shown, sentence)


def book_classes(runs: pd.DataFrame) -> Finding:
    table = pd.DataFrame(
        (case, watch, own["high"].mean(), *stats.mean_interval(own["accuracy"].fillna(0.5)))
        for (case, watch), own in runs.groupby(["case", "watch"], sort=False)
    ).set_axis(["case", "watch", "classed_high", "accuracy", "low", "high"], axis=1)
    sentence = "Learned grouping's classes against the paper's labels for scheduling. Guessing gives 0.5."
    shown = formatted(
        _with_interval(table),
        case=("Instance", "{}"),
        watch=("Watching the", "{}"),
        classed_high=("Variables classified as high", "{:.0%}"),
        accuracy=("Mean accuracy", SCORE),
        interval=("95% interval", "{}"),
    )
    return Finding("book_classes", table, shown, sentence)


def book_plans(resampled: pd.DataFrame, rivals: pd.DataFrame) -> Finding:
    """Resampling against each rival, in the HV of the verified robust schedules."""
    blocks = []
    for case, ours in resampled.groupby("case", sort=False):
        theirs = dict(list(rivals[rivals["case"] == case].groupby("method", sort=False)))
        rows = pd.DataFrame(
            (case, name, own["plans"].mean(), _share(own, "plans"), own["hv_holding"].mean())
            for name, own in ({"resampling": ours} | theirs).items()
        ).set_axis(["case", "method", "plans", "share", "hv_holding"], axis=1)
        tests = stats.compare([(ours["hv_holding"], own["hv_holding"]) for own in theirs.values()])
        rows["superiority"], rows["p_holm"] = [np.nan, *tests.superiority], [np.nan, *tests.p_holm]
        blocks.append(rows)
    table = pd.concat(blocks, ignore_index=True)
    shown = formatted(
        table,
        case=("Instance", "{}"),
        method=("Method", "{}"),
        plans=("Schedules per run", "{:.1f}"),
        share=("Verified robust", SHARE),
        hv_holding=("Their HV", "{:.4f}"),
        superiority=("P(resampling beats it)", SCORE),
        p_holm=("Holm p", P),
    )
    caption = (
        "A schedule is verified robust if its deviation over 2,000 fresh scenarios is at most eta. "
        "P(resampling beats it) is the probability that a run of resampling has the higher HV; 0.5 is a tie."
    )
    return Finding("book_plans", table, shown, caption)
