"""Where one open choice splits a proportion of the random interpretations: the part for each option."""

import pandas as pd

from dcc_lab import stats
from dcc_lab.forks.drawn import DRAWN
from dcc_lab.forks.summary import described
from dcc_lab.names import title
from dcc_lab.study.wording import in_words, percentage

__all__: list[str] = []

NOTE = (
    "For each option, the untied random interpretations that go the paper's way, with Wilson's 95% interval. "
    "A choice is listed where it moves the claim's effect significantly, or decides the claim when it is "
    "changed alone."
)


def table(effects: pd.DataFrame, shares: pd.DataFrame, forks: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim, each choice that moves or decides it, and each option of that choice."""
    rows = []
    for claim in shares.itertuples():
        own = effects[(effects["short"] == claim.short) & effects["ahead"].isin([-1, 1])]
        deciding = forks.loc[(forks["short"] == claim.short) & forks["decides"], "fork"]
        for name in dict.fromkeys([*claim.forks.split(), *deciding[deciding.isin(DRAWN)]]):
            for option, signs in own.groupby(name)["ahead"]:
                wins = int((signs > 0).sum())
                share = stats.share_interval(wins, len(signs))
                rows.append((claim.claim, claim.short, name, option, wins, len(signs), *share))
    return pd.DataFrame(
        rows, columns=["claim", "short", "fork", "choice", "ahead", "of", "share", "low", "high"]
    )


def readable(splits: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (
            in_words(row.short),
            f"there are {title(row.choice)}" if row.fork == "case" else described(f"{row.fork}={row.choice}"),
            f"{row.ahead} of {row.of}",
            percentage(row.share, row.low, row.high),
        )
        for row in splits.itertuples()
    ]
    return pd.DataFrame(rows, columns=["Claim", "When", "Ahead in", "Proportion"])
