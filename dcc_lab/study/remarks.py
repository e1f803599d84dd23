"""A notebook's main result in sentences, computed so that they stay true under any parameters."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from dcc_lab.names import title
from dcc_lab.study.experiments import setting_label
from dcc_lab.study.tables import MEASURES, quartiles
from dcc_lab.study.verdicts import HOLDS, MIXED, PARTLY, REVERSED, UNDECIDED, Claim
from dcc_lab.study.wording import in_words

__all__: list[str] = []

OUTCOMES = {
    HOLDS: "beats {}",
    PARTLY: "beats {} in only some of the tests",
    MIXED: "both wins and loses tests against {}",
    REVERSED: "loses to {}",
    UNDECIDED: "is not shown to differ from {}",
}


def _listed(words: Iterable[str], link: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {link} {last}" if others else last


def leaders(runs: pd.DataFrame, statistic: str = "mean") -> str:
    """Which method has the best mean or median HV and IGD on each instance, and which cannot be scored."""
    lines = []
    for case, rows in runs.groupby("case", sort=False):
        hv, igd = (_leader(rows, measure, statistic) for measure in ("hv", "igd"))
        best = {"HV and IGD": hv} if hv == igd else {"HV": hv, "IGD": igd}
        found = [f"The lead in {statistic} {measure} goes to {who}." for measure, who in best.items() if who]
        names = rows["method"].map(title)
        empty = (rows["front"] == "").groupby(names, sort=False).mean()
        outside = (rows["hv"] == 0).groupby(names, sort=False).all() & (empty < 1)
        omitting = (empty > 0) & (empty < 1) & (statistic == "mean")
        for chosen, sentence in (
            (empty == 1, "No run of {} found a robust schedule."),
            (outside, "No front of {} reaches the square in which HV is measured."),
            (omitting, "The mean IGD omits any run of {} that found no robust schedule."),
        ):
            if chosen.any():
                found.append(sentence.format(_listed(chosen.index[chosen], "or")))
        lines.append(f"- **At {title(case)}:** {' '.join(found)}")
    return "\n".join(lines)


def _leader(rows: pd.DataFrame, measure: str, statistic: str) -> str:
    average = statistic if statistic == "mean" else lambda values: quartiles(values)[1]
    values = MEASURES[measure] * rows.groupby(["method", "budget"], sort=False)[measure].agg(average)
    scored = np.isfinite(values) & ((values != 0) | (measure != "hv"))
    firsts = (scored & (values == values.groupby("budget").transform("max"))).groupby("method").sum()
    budgets, names = rows["budget"].nunique(), []
    for method, count in firsts[firsts > 0].sort_values(ascending=False, kind="stable").items():
        names.append(title(method) if budgets == 1 else f"{title(method)} at {count} of {budgets} budgets")
    return _listed(names) if names else ""


def outcomes(claims: Sequence[Claim]) -> str:
    """Whom DCC/IDVCA beats and to whom it loses, from the claims that compare it with a rival."""
    table, lines = pd.DataFrame(claims), []
    for case, rows in table[table["short"].str.startswith("beats ")].groupby("case", sort=False):
        rivals = rows["short"].str.removeprefix("beats ")
        lines.append(
            f"- **At {title(case)}:** DCC/IDVCA {_outcome(rivals, rows['verdict'])}. "
            f"Counting only verified schedules, it {_outcome(rivals, rows['verdict_holding'])}."
        )
    return "\n".join(lines)


def _outcome(rivals: pd.Series, verdicts: pd.Series) -> str:
    return "; it ".join(
        OUTCOMES.get(verdict, f'gets the verdict "{in_words(verdict)}" against {{}}').format(_listed(own))
        for verdict, own in rivals.groupby(verdicts)
    )


def by_verdict(claims: Sequence[Claim]) -> str:
    """The claims under each verdict. One that has the same verdict on every instance is named once."""
    table, lines = pd.DataFrame(claims), []
    split = table.groupby("short")["verdict"].transform("nunique") > 1
    names = table["short"].map(in_words)
    names[split] += " (" + table.loc[split, "case"].map(title) + ")"
    for verdict, own in names.groupby(table["verdict"], sort=False):
        lines.append(f"- **{in_words(verdict).capitalize()}:** {'; '.join(own.unique())}.")
    return "\n".join(lines)


def settings(table: pd.DataFrame) -> str:
    """Where the paper's setting stands in Table 6, from the numbers of `tables.sensitivity`."""
    means = table.set_index("method")["mean"].dropna()
    if means.empty:
        return "No run found a robust schedule, so no setting has an IGD."
    own, starred = setting_label(1.2, 8, 10), table.loc[table["best"], "method"].tolist()
    place = f"takes place {1 + (means < means[own]).sum()} of {len(table)}" if own in means else "has no IGD"
    return (
        f"The best mean belongs to {means.idxmin()}, and the worst to {means.idxmax()}. The paper's setting, "
        f"{own}, {place}. {starred[0] if starred else 'No setting'} is significantly better than all others."
    )
