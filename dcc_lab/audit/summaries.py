"""What the audit's answers share: summaries over runs, their intervals, and the printed form of a table."""

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.study.finding import Finding, formatted

__all__: list[str] = []

# Each column's heading and format.
COLUMNS = {
    "case": ("Instance", "{}"),
    "method": ("Method", "{}"),
    "setting": ("Setting", "{}"),
    "kind": ("Variable", "{}"),
    "samples": ("Scenarios H", "{}"),
    "correlation": ("Correlation", "{:g}"),
    "plans": ("Schedules per run", "{:.1f}"),
    "share": ("Verified robust", "{:.1%}"),
    "hv": ("HV", "{:.4f}"),
    "hv_holding": ("HV, verified only", "{:.4f}"),
    "least": ("Best total (days)", "{:.1f}"),
    "least_holding": ("Best total, verified only", "{:.1f}"),
    "least_expected": ("Best expected total (days)", "{:.1f}"),
    "empty": ("Runs with no schedule", "{}"),
    "superiority": ("P(beats its control)", "{:.2f}"),
    "control": ("Control", "{}"),
    "cycle": ("Classification", "{}"),
    "classed_high": ("Variables classed high", "{:.0%}"),
    "p_holm": ("Corrected p", "{:.2g}"),
    "moved": ("Redraws that change the schedule", "{:.0%}"),
    "change": ("Mean change in deviation (days)", "{:.2f}"),
    "change_if_moved": ("The same, if the schedule changes", "{:.2f}"),
    "accuracy": ("Balanced accuracy", "{:.2f}"),
    "ranking": ("AUC of the score", "{:.2f}"),
    "dcc_wins": ("Instances on which DCC/IDVCA beats it", "{:.0f}"),
    "anneal_wins": ("Instances on which the annealer beats it", "{:.0f}"),
    "step": ("Kind of step", "{}"),
    "steps": ("Steps", "{:,}"),
    "df": ("Mean dF (days)", "{:.1f}"),
    "least_df": ("Mean least dF (days)", "{:.1f}"),
    "reordering": ("Part due to the order", "{:.0%}"),
    "above_eta": ("Steps with dF above eta", "{:.1%}"),
    "least_above_eta": ("Steps with least dF above eta", "{:.1%}"),
    "compared": ("Eq. 4 compares", "{}"),
    "exponent": ("Exponent a", "{:g}"),
    "weak_next": ("Still weak a cycle later", "{:.1%}"),
    "weak_last": ("Of the first weak, weak at the end", "{:.1%}"),
    "changed": ("Cycles that change a class", "{:.0%}"),
    "schedules": ("Schedules", "{}"),
    "seen": ("Deviation that the search saw", "{:.1f}"),
    "fresh": ("Deviation in fresh scenarios", "{:.1f}"),
    "error": ("Standard deviation of one test", "{:.1f}"),
}


def finding(numbers: pd.DataFrame, sentence: str, shown: pd.DataFrame | None = None) -> Finding:
    """One of the audit's tables. Unless `shown` is given, it is printed column by column."""
    if shown is None:
        shown = formatted(numbers, **{name: COLUMNS[name] for name in numbers})
    return Finding("audit", numbers, shown, sentence)


def median(days: pd.Series) -> float:
    return float(days.fillna(np.inf).median())  # a run with no schedule ranks worst


def summary(runs: pd.DataFrame, by: list[str], columns: list[str]) -> pd.DataFrame:
    """Means over the runs, medians of totals, and the proportion of all schedules that are verified."""
    groups = runs.assign(empty=runs["plans"] == 0).groupby(by, sort=False)
    rules = {name: median if name.startswith("least") else "mean" for name in columns if name != "share"}
    table = groups.agg(rules | ({"empty": "sum"} if "empty" in columns else {}))
    table["share"] = groups["holding"].sum() / groups["plans"].sum()
    return table[columns].reset_index()


def verified(runs: pd.DataFrame) -> stats.Estimate:
    """The proportion of these runs' schedules that are verified robust, with its 95% interval.

    The schedules of one run are close relatives, so the bootstrap draws whole runs.
    """
    passed, plans = runs.loc[runs["plans"] > 0, ["holding", "plans"]].to_numpy(float).T
    if not len(plans):
        return stats.Estimate(np.nan, np.nan, np.nan)
    return stats.bootstrap(lambda good, of: good.sum(axis=-1) / of.sum(axis=-1), passed, plans)


def median_interval(days: pd.Series) -> stats.Estimate:
    """`median`, with its 95% bootstrap interval."""
    return stats.bootstrap(lambda own: np.median(own, axis=-1), days.fillna(np.inf), method="nearest")
