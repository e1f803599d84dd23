"""How well the variables are ranked and classified under each option, and on the fresh instances."""

from typing import Any

import pandas as pd

from dcc_lab.forks.confirmation import SHUFFLED
from dcc_lab.forks.summary import described
from dcc_lab.names import title
from dcc_lab.study.experiments import DYNAMIC_STAGE, RANDOM_STAGE
from dcc_lab.study.verdicts import UNDECIDED
from dcc_lab.study.wording import in_words

__all__: list[str] = []

NOTE = (
    "Means over the runs at 40 orders. Weak variables count as found where they are in the lowest quarter of "
    "the scores. ECR's AUC and the accuracy of its classes are those of the last cycle."
)
FRESH_NOTE = (
    "Each effect is a mean over the fresh instances, with its 95% interval. docs/forks.md has the rules for "
    "the verdicts, which were committed before these runs."
)
QUESTIONS = {
    "ranks": "Does ECR rank the variables? (AUC; chance 0.5)",
    "improves": "Does the ranking improve in the dynamic stage? (gain in weak variables found)",
    "classifies": "Does the threshold classify them? (mean accuracy; chance 0.5)",
    "helps": "Do the classes help the search? (lead in HV over shuffled classes)",
    "rival ranks": "Does CNSDE/DVC's statistic rank the variables? (AUC; chance 0.5)",
    "rival slightly ahead": "Is it only slightly more accurate than ECR on trials? (lead in mean accuracy)",
}


def by_option(single: pd.DataFrame) -> pd.DataFrame:
    """A row for each interpretation that was tried alone, each method and each stage."""
    rows = single[single["shows"].isin([RANDOM_STAGE, DYNAMIC_STAGE[-1], "cnsde-dvc"])]
    rows = rows.assign(reading=rows["reading"].replace("", "default"))
    groups = rows.groupby(["reading", "case", "shows"], sort=False)
    return groups[["auc", "lowest_weak", "upper_high", "halves", "mean"]].mean().reset_index()


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """`by_option` at 40 orders, as it is printed."""
    rows = table[table["case"] == "orders40"]
    early = rows[rows["shows"] == RANDOM_STAGE].set_index("reading")["lowest_weak"]
    late = rows[rows["shows"] != RANDOM_STAGE].sort_values("shows", ascending=False, kind="stable")
    ours = late["shows"] != "cnsde-dvc"
    percent = {
        "Weak found, random stage (chance 25)": late["reading"].map(early).where(ours),
        "Weak found at the end (chance 25)": late["lowest_weak"],
        "Accuracy of the classes (chance 50)": late["mean"],
    }
    return pd.DataFrame(
        {"Score": ours.map({True: "ECR", False: "CNSDE/DVC"}), "When": late["reading"].map(described)}
        | {"AUC (chance 0.5)": late["auc"].map("{:.2f}".format)}
        | {name: own.map(lambda x: "" if pd.isna(x) else f"{100 * x:.0f}") for name, own in percent.items()}
    )


def fresh_means(confirmed: pd.DataFrame) -> pd.DataFrame:
    """The mean of every measure on the fresh instances, for each arm and stage."""
    groups = confirmed[confirmed["method"] != SHUFFLED].groupby(
        ["method", "reading", "case", "stage"], sort=False
    )
    return groups[["auc", "lowest_weak", "upper_high", "halves", "weak", "mean", "hv"]].mean().reset_index()


def _answer(row: Any) -> str:
    return f"**{in_words(row.verdict)}**: {row.effect:.3f} ({row.low:.3f} to {row.high:.3f})"


def fresh(verdicts: pd.DataFrame) -> pd.DataFrame:
    """`confirmation.verdicts` as it is printed."""
    rows = []
    for question, asked in QUESTIONS.items():
        unclear = {} if question == "helps" else {UNDECIDED: "unclear"}  # the interval includes the bar
        answers = verdicts[verdicts["question"] == question].replace({"verdict": unclear})
        for text, own in answers.groupby("reading", sort=False):
            cells = {title(row.case): _answer(row) for row in own.itertuples()}
            rows.append({"Question": asked, "When": described(text)} | cells)
            asked = ""
    return pd.DataFrame(rows)
