"""The audit's answers: for each question a table, and a caption that states its main numbers.

A caption draws no conclusion, so it stays true under any seed or budget. Notebook 08 draws the conclusions,
and tests check them against the shipped results.
"""

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.audit.questions import AS_PUBLISHED, CORRELATION, DECOY_LABELS, TRUE_LABELS
from dcc_lab.audit.summaries import finding, median, summary
from dcc_lab.holding import FRESH_SCENARIOS
from dcc_lab.names import title
from dcc_lab.study.finding import Finding

__all__ = [
    "classification",
    "correlated",
    "gene_effects",
    "holding",
    "more_books",
    "planted",
    "sample_sizes",
    "type_one",
]

VERIFIED = f"A schedule is verified if it is still robust in {FRESH_SCENARIOS:,} fresh scenarios."
TOTAL = "The best total is the least earliness plus tardiness on a front, as a median over the runs."


def holding(runs: pd.DataFrame) -> Finding:
    """How many of each method's schedules are verified robust, and how good they are.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/audit_holding_runs.csv.

    Returns
    -------
    Finding
        The table as `numbers`, its printed form as `shown`, and its caption as `sentence`.

    Examples
    --------
    >>> from dcc_lab.engine.places import SHIPPED
    >>> finding = holding(pd.read_csv(SHIPPED / "figures" / "audit_holding_runs.csv"))
    >>> finding.shown.loc[0, ["Instance", "Method", "Verified robust"]].tolist()
    ['40 orders', 'DCC/IDVCA', '36.1%']
    """
    columns = ["plans", "share", "hv", "hv_holding", "least", "least_holding"]
    table = summary(runs, ["case", "method"], columns)
    paragraphs = [_holding_at(case, rows) for case, rows in runs.groupby("case", sort=False)]
    return finding(table, " ".join([VERIFIED, "HV is a mean over the runs.", TOTAL, *paragraphs]))


def _holding_at(case: str, runs: pd.DataFrame) -> str:
    table = summary(runs, ["method"], ["share", "least"]).set_index("method")
    ours, theirs = table.loc["anneal"], table.drop("anneal")
    hv = {name: own["hv"] for name, own in runs.groupby("method")}
    beaten = stats.compare([(hv["anneal"], hv[name]) for name in theirs.index]).won.sum()
    return (
        f"At {title(case)}, {theirs['share']['dcc-idvca']:.0%} of DCC/IDVCA's schedules are verified, and "
        f"the paper's eight algorithms range from {theirs['share'].min():.0%} to "
        f"{theirs['share'].max():.0%}. The annealer's best total there is {ours['least']:g} days, against "
        f"{theirs['least'].min():g} for the best of the eight, and its HV is significantly higher than that "
        f"of {'all' if beaten == len(theirs) else beaten} of them."
    )


def sample_sizes(runs: pd.DataFrame) -> Finding:
    """What a search gains and loses by testing each candidate in more scenarios.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/audit_samples_runs.csv.

    Returns
    -------
    Finding
        The table as `numbers`, its printed form as `shown`, and its caption as `sentence`.
    """
    columns = ["share", "hv", "hv_holding"]
    pooled = summary(runs, ["samples"], columns)
    fewest, most = pooled.iloc[0], pooled.iloc[-1]
    return finding(
        summary(runs, ["method", "samples"], columns),
        f"{VERIFIED} Over all eight algorithms, raising H from {fewest['samples']:g} to {most['samples']:g} "
        f"at the same budget takes the proportion verified from {fewest['share']:.0%} to "
        f"{most['share']:.0%}. It takes the mean HV of the verified schedules from "
        f"{fewest['hv_holding']:.3f} to {most['hv_holding']:.3f}.",
    )


def classification(runs: pd.DataFrame) -> Finding:
    """DCC/IDVCA with other classes or other rules of selection, each tested against a control.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/audit_classification_runs.csv.

    Returns
    -------
    Finding
        The table as `numbers`, its printed form as `shown`, and its caption as `sentence`.
    """
    table = summary(runs, ["method"], ["hv", "least", "empty"]).rename(columns={"method": "setting"})
    hv = {name: own["hv"] for name, own in runs.groupby("method", sort=False)}
    control = {
        name: DECOY_LABELS if name == TRUE_LABELS else AS_PUBLISHED for name in hv if name != AS_PUBLISHED
    }
    tests = stats.compare([(hv[name], hv[against]) for name, against in control.items()])
    table["control"] = table["setting"].map(control)
    table["superiority"], table["p_holm"] = [np.nan, *tests.superiority], [np.nan, *tests.p_holm]
    return finding(
        table,
        f"{TOTAL} Each setting's HV is compared with that of its control by a rank-sum test, with Holm's "
        f"correction. HV is significantly lower than the control's in {tests.lost.sum()} of the "
        f"{len(control)} settings, and significantly higher in {tests.won.sum() or 'none'}.",
    )


def gene_effects(runs: pd.DataFrame) -> Finding:
    """How far the deviation moves when one decision variable of each kind is drawn again.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/audit_genes_runs.csv.

    Returns
    -------
    Finding
        The table as `numbers`, its printed form as `shown`, and its caption as `sentence`.
    """
    table = runs.groupby("kind", sort=False)[["moved", "change"]].mean().reset_index()
    table["change_if_moved"] = table["change"] / table["moved"]
    change = runs.pivot(index="run", columns="kind", values="change")
    line, key = (stats.mean_interval(change[kind] - change["share"]) for kind in ("line", "key"))
    return finding(
        table,
        f"Redrawing a split variable changes the deviation by {change['share'].mean():.2f} days on average. "
        f"A line variable changes it by {line.value:.2f} days more (95% interval {line.low:.2f} to "
        f"{line.high:.2f}), and a sequence variable by {key.value:.2f} days more ({key.low:.2f} to "
        f"{key.high:.2f}).",
    )


def planted(runs: pd.DataFrame) -> Finding:
    """How well each classification finds the variables that are known to decide robustness.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/audit_planted_runs.csv.

    Returns
    -------
    Finding
        The table as `numbers`, its printed form as `shown`, and its caption as `sentence`.
    """
    scores = ["classed_high", "accuracy", "ranking"]
    first = runs.assign(cycle="first", **{name: runs[f"first_{name}"] for name in scores})
    last = runs[runs["method"] == "dcc-idvca"].assign(cycle="last")
    groups = pd.concat([first, last]).sort_index(kind="stable")
    groups = groups.groupby(["setting", "method", "cycle"], sort=False)
    table = groups[scores].mean().reset_index()
    if runs["accuracy"].isna().any():
        return finding(table, "The budget ended before the variables were classified.")
    intervals = pd.DataFrame([stats.mean_interval(own["accuracy"]) for _, own in groups])
    idvca, dvc = (intervals[table["method"] == name] for name in ("dcc-idvca", "cnsde-dvc"))
    return finding(
        table,
        "Guessing gives 0.5 in the last two columns. The 95% intervals of the balanced accuracy all lie "
        f"between {idvca['low'].min():.2f} and {idvca['high'].max():.2f} for IDVCA, and between "
        f"{dvc['low'].min():.2f} and {dvc['high'].max():.2f} for CNSDE/DVC.",
    )


def type_one(runs: pd.DataFrame) -> Finding:
    """What the paper's constraint on the deviation costs in expected days.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/audit_type1_runs.csv.

    Returns
    -------
    Finding
        The table as `numbers`, its printed form as `shown`, and its caption as `sentence`.
    """
    sentences = [TOTAL, "The expected total is the same sum, averaged over the fresh scenarios."]
    for case, rows in runs.groupby("case", sort=False):
        free, bound = (rows.loc[rows["method"] == f"anneal, type {t}", "least_expected"] for t in ("I", "II"))
        cost = stats.mean_difference(bound, free)
        sentences.append(
            f"At {title(case)}, the constraint changes the best expected total by {cost.value:+.1f} days on "
            f"average (95% interval {cost.low:+.1f} to {cost.high:+.1f})."
        )
    table = summary(runs, ["case", "method"], ["least", "least_expected", "share"])
    return finding(table, " ".join(sentences))


def correlated(runs: pd.DataFrame) -> Finding:
    """How many schedules stay robust when a line's output is correlated from day to day.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/audit_correlation_runs.csv.

    Returns
    -------
    Finding
        The table as `numbers`, its printed form as `shown`, and its caption as `sentence`.
    """
    table = summary(runs, ["method", "correlation"], ["share", "least_expected"])
    share = table.set_index(["method", "correlation"])["share"]
    return finding(
        table,
        f"When the fresh scenarios have a day-to-day correlation of {CORRELATION}, the proportion of "
        f"schedules verified goes from {share['dcc-idvca', 0]:.0%} to {share['dcc-idvca', CORRELATION]:.0%} "
        f"for DCC/IDVCA, and from {share['anneal', 0]:.0%} to {share['anneal', CORRELATION]:.0%} for the "
        "annealer. An annealer that searches with that correlation reaches "
        f"{share['anneal, told of the correlation', CORRELATION]:.0%}.",
    )


def more_books(runs: pd.DataFrame) -> Finding:
    """Every method on further instances. A method's runs are averaged on each, and tests pair by instance.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/audit_books_runs.csv.

    Returns
    -------
    Finding
        The table as `numbers`, its printed form as `shown`, and its caption as `sentence`.
    """
    hv = runs.pivot_table(index="case", columns="method", values="hv", sort=False)
    least = runs.groupby(["case", "method"], sort=False)["least"].agg(median).unstack()
    table = pd.DataFrame({"hv": hv.mean(), "least": least.median()}).reindex(hv.columns)
    table["dcc_wins"] = hv.lt(hv["dcc-idvca"], axis=0).sum().drop("dcc-idvca")
    gaps = hv.drop(columns="dcc-idvca").rsub(hv["dcc-idvca"], axis=0)
    p = [stats.signed_rank(gap) for _, gap in gaps.items()]
    table["p_holm"] = pd.Series(stats.holm(p), gaps.columns)
    table["anneal_wins"] = hv.lt(hv["anneal"], axis=0).sum().drop("anneal")

    ratio = least["anneal"] / least.drop(columns="anneal").min(axis=1)
    share = summary(runs, ["method"], ["share", "hv"]).set_index("method")["share"]
    return finding(
        table.reset_index(),
        f"Each method is compared with DCC/IDVCA in HV by Wilcoxon's signed-rank test over the {len(hv)} "
        "instances, with Holm's correction. From instance to instance, the annealer's best total is "
        f"{ratio.min():.0%} to {ratio.max():.0%} of that of the best other method (median "
        f"{ratio.median():.0%}). Of its schedules {share['anneal']:.0%} are verified robust, and of "
        f"DCC/IDVCA's {share['dcc-idvca']:.0%}.",
    )
