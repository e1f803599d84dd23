"""The tables of docs/theory.md, each with a caption that states its main numbers."""

import pandas as pd

from dcc_lab.audit import selection
from dcc_lab.audit.summaries import finding, verified
from dcc_lab.names import title
from dcc_lab.study.finding import Finding

__all__: list[str] = []


def reordering(runs: pd.DataFrame) -> Finding:
    """For each kind of step, how much of dF disappears when the rows are paired as closely as possible."""
    measures = ["df", "least_df", "above_eta", "least_above_eta"]
    totals = runs[measures].mul(runs["steps"], axis=0).assign(steps=runs["steps"])
    totals = totals.groupby(runs["step"], sort=False).sum()
    table = totals[["steps"]].join(totals[measures].div(totals["steps"], axis=0)).reset_index()
    table.insert(4, "reordering", 1 - table["least_df"] / table["df"])
    by_run = runs[["df", "least_df"]].mul(runs["steps"], axis=0).groupby(runs["run"]).sum()
    part = 1 - by_run["least_df"] / by_run["df"]
    return finding(
        table,
        f"Over all the steps of {len(by_run)} default runs at 40 orders, "
        f"{1 - totals['least_df'].sum() / totals['df'].sum():.0%} of dF is due to the order of the rows. "
        f"In single runs it is between {part.min():.0%} and {part.max():.0%}.",
    )


def freezing(runs: pd.DataFrame) -> Finding:
    """How the weak class persists where it is the quarter of the variables with the least W."""
    table = runs.groupby(["compared", "exponent"], sort=False)[["weak_next", "weak_last", "changed"]].mean()
    return finding(
        table.reset_index(),
        f"Each row is the mean of {runs['run'].nunique()} runs of {runs['cycles'].median():g} cycles at 40 "
        "orders. Classes drawn at random would give 25% in the two columns on weak variables.",
    )


def retest(runs: pd.DataFrame) -> Finding:
    """The deviation of DCC/IDVCA's schedules in the search's scenarios and in fresh ones."""
    schedules = runs["plans"].sum()
    means = runs[["seen", "fresh", "error"]].mul(runs["plans"], axis=0).sum(min_count=1) / max(schedules, 1)
    return finding(
        pd.DataFrame([{"schedules": schedules, **means}]),
        f"The {schedules} schedules that {len(runs)} runs of DCC/IDVCA report at 40 orders had a mean "
        f"deviation of {means['seen']:.1f} days in the five scenarios that the search gave them. In fresh "
        f"scenarios their mean deviation is {means['fresh']:.1f} days. From one set of five scenarios to "
        f"another, a schedule's deviation has a standard deviation of {means['error']:.1f} days on average.",
    )


def _by_algorithm(numbers: pd.DataFrame) -> pd.DataFrame:
    """A row for each algorithm, where the numbers have one for each proportion."""
    rows = numbers.set_index("method")
    columns = {f"H = {selection.FITTED_AT}, fitted": rows.loc[rows["design"] == "fitted", "measured"]}
    for h, at_h in rows[rows["design"] != "fitted"].groupby("samples"):
        for design, own in at_h.groupby("design"):
            columns |= {f"H = {h}, predicted": own["model"], f"H = {h}, {design}": own["measured"]}
    table = pd.DataFrame(columns).map(lambda share: "" if pd.isna(share) else f"{share:.0%}")
    return table.rename(index=title).rename_axis("Algorithm").reset_index()


def predictions(holding: pd.DataFrame, samples: pd.DataFrame, lengths: pd.DataFrame) -> Finding:
    """The model of selection beside the measured proportions, from the audit's three per-run tables."""
    table = selection.compared(holding, samples, lengths)
    sentences = ["The table gives the proportion of the reported schedules that are verified, at 40 orders."]
    for row in selection.errors(table).itertuples():
        sentences.append(
            f"In the runs with the {row.design}, the model misses by {100 * row.error:.0f} percentage points "
            f"on average, where assuming that H changes nothing misses by {100 * row.rival_error:.0f}. Of "
            f"those {row.predictions} predictions, {row.inside} lie within the measurement's 95% interval, "
            f"{row.too_low} below it and {row.too_high} above it."
        )
    return finding(table, " ".join(sentences), _by_algorithm(table))


def lengths(runs: pd.DataFrame) -> Finding:
    """The proportion verified in short and in long searches, with few scenarios and with many."""
    rows = []
    for (budget, h), own in runs.groupby(["budget", "samples"], sort=False):
        excess = own["excess"].sum() / max((own["plans"] - own["holding"]).sum(), 1)
        dcc = verified(own[own["method"] == "dcc-idvca"])
        rows.append((own["search"].iloc[0], round(budget / (1 + h)), h, *dcc, *verified(own), excess))
    shares = [prefix + name for prefix in ("dcc_", "") for name in ("share", "low", "high")]
    table = pd.DataFrame(rows, columns=["search", "candidates", "samples", *shares, "excess"])
    table = table.sort_values(["candidates", "samples"], ignore_index=True)
    form = "{:.0%} ({:.0%} to {:.0%})".format
    shown = {
        "Candidates tried": table["candidates"].map("{:,}".format),
        "Scenarios H": table["samples"],
        "Verified, DCC/IDVCA": list(map(form, table["dcc_share"], table["dcc_low"], table["dcc_high"])),
        "Verified, all eight": list(map(form, table["share"], table["low"], table["high"])),
        "Excess of those that fail (days)": table["excess"].map("{:.1f}".format),
    }
    return finding(
        table,
        f"Each of the paper's eight algorithms has {runs['run'].nunique()} runs in each row, at 40 orders, "
        "and the brackets give 95% intervals. The excess is the mean amount by which a schedule that is not "
        "verified exceeds eta, over all eight algorithms.",
        pd.DataFrame(shown),
    )
