"""All the evidence on each claim in one row, and the claims sorted by how they stand."""

from pathlib import Path

import pandas as pd

from dcc_lab.engine.outputs import markdown
from dcc_lab.forks.single import BAR
from dcc_lab.open_choices import SCORINGS
from dcc_lab.readings import FORKS, clause, spelt
from dcc_lab.study.verdicts import BUILT_IN, HOLDS, REVERSED, UNDECIDED
from dcc_lab.study.wording import in_words, percentage

__all__ = ["readable", "sentences", "standings"]

REPLICATES, FAILS, UNKNOWN = "replicates", "does not replicate", "cannot be known"
INCONCLUSIVE = "inconclusive"


def _standing(verdicts: pd.Series, deciding: pd.DataFrame, low: float) -> str:
    if (verdicts == BUILT_IN).all():
        return BUILT_IN
    deciding = deciding[deciding["fork"] != BAR]  # the standing is at our bar
    if (verdicts == UNDECIDED).all():
        return UNKNOWN if deciding["verdict"].isin([HOLDS, REVERSED]).any() else INCONCLUSIVE
    if (verdicts == HOLDS).all() and low > 0.5 and not (deciding["verdict"] == REVERSED).any():
        return REPLICATES
    if not (verdicts == HOLDS).any() and not low > 0.5 and not (deciding["verdict"] == HOLDS).any():
        return FAILS
    return UNKNOWN


def options(rows: pd.DataFrame) -> pd.Series:
    """For rows of forks.csv, what to give READING; or the name of a way of scoring."""
    return (rows["fork"] + "=" + rows["choice"]).mask(
        rows["fork"].isin(["default", "nearest"]), rows["choice"]
    )


def marked(option: str) -> str:
    return f"scoring: {option}" if option in SCORINGS else option


def described(option: str) -> str:
    """An option in words, with its code."""
    code = f"scoring: `{option}`" if option in SCORINGS else f"`{option}`"
    return f"{clause(option)} ({code})"


def _choices(deciding: pd.DataFrame) -> list[str]:
    """Each deciding option once, with the verdict that it leads to, the largest shift first."""
    ordered = deciding.assign(name=options(deciding)).sort_values(
        "shift", key=abs, ascending=False, kind="stable"
    )
    return [
        f"{name}: {own['verdict'].iloc[0]}" + (" at 60" if (own["case"] == "orders60").all() else "")
        for name, own in ordered.groupby("name", sort=False)
    ]


def standings(
    claims: pd.DataFrame, forks: pd.DataFrame, shares: pd.DataFrame, matched: bool = False
) -> pd.DataFrame:
    """A row for each of claims 1-7. `forks` has the rows of forks.csv and of nearest_verdicts.csv.

    `matched` says that some interpretation gives the paper's own accuracies. The text then cannot tell that
    one from ours, so no claim about the classes can be said to fail.
    """
    rows = []
    for short, own in claims[claims["claim"].astype(str) < "8"].groupby("short", sort=False):
        deciding = forks[(forks["short"] == short) & forks["decides"]]
        share = shares.set_index("short").reindex([short]).iloc[0]
        row = {"claim": own["claim"].iloc[0], "short": short}
        for column in "verdict", "verdict_holding":
            by_case = own.set_index("case")[column].reindex(["orders40", "orders60"]).fillna("")
            row |= {f"{column}_{case.removeprefix('orders')}": verdict for case, verdict in by_case.items()}
        row |= share[["share", "low", "high", "share_second", "low_second", "high_second"]].to_dict()
        row |= {"deciding": "; ".join(_choices(deciding))}
        low = share.reindex(["low", "low_igd", "low_best"]).min()
        standing = _standing(own["verdict"], deciding, low)
        if matched and standing == FAILS and str(row["claim"]).startswith(("4", "5")):
            standing = UNKNOWN
        rows.append(row | {"standing": standing})
    return pd.DataFrame(rows)


def both_cases(at_40: str, at_60: str) -> str:
    return in_words(at_40 if at_60 in (at_40, "") else f"{at_40} / {at_60}")


def _decided_by(deciding: str) -> str:
    pairs = [part.split(": ") for part in deciding.split("; ") if part]
    return "; ".join(f"{in_words(verdict)} when {described(option)}" for option, verdict in pairs)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """`standings` as it is printed."""
    rows = [
        {
            "The paper's claim": in_words(row.short),
            "Verdict (40 / 60 orders)": both_cases(row.verdict_40, row.verdict_60),
            "Verified schedules only": both_cases(row.verdict_holding_40, row.verdict_holding_60),
            "Ahead in": percentage(row.share, row.low, row.high),
            "Decided by": _decided_by(row.deciding),
        }
        for row in table.itertuples()
    ]
    return pd.DataFrame(rows)


def sentences(table: pd.DataFrame) -> list[str]:
    """The claims that replicate, those that do not, and those that stay open, as three lists."""
    headings = {
        "Claims that replicate": [REPLICATES],
        "Claims that do not replicate": [FAILS],
        "Claims that depend on an open choice, or on which our runs are inconclusive": [
            UNKNOWN,
            INCONCLUSIVE,
        ],
    }
    return [
        f"**{heading}:** {'; '.join(table['short'][table['standing'].isin(own)].map(in_words)) or 'none'}."
        for heading, own in headings.items()
    ]


def other_options(name: str) -> str:
    """An open choice's options besides the default, each in words and with its code."""
    return "; ".join(described(f"{name}={spelt(choice)}") for choice in FORKS[name].choices[1:])


def fork_list(figures: Path) -> str:
    rows = [
        (fork.question, f"{fork.words[0]} (`{spelt(fork.choices[0])}`)", other_options(name), fork.where)
        for name, fork in FORKS.items()
    ]
    return markdown(
        pd.DataFrame(rows, columns=["the open choice", "the default", "the other options", "where to look"])
    )
