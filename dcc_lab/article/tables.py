"""The article's tables."""

from collections.abc import Callable
from itertools import product
from pathlib import Path

import pandas as pd

from dcc_lab.article.results import Results
from dcc_lab.engine import Block
from dcc_lab.engine.outputs import markdown
from dcc_lab.forks.confirmation import BY_RANK, NO_NOISE, RESCALED, TRIALS
from dcc_lab.forks.summary import other_options
from dcc_lab.names import title
from dcc_lab.readings import FORKS
from dcc_lab.study.protocol import CASES, ORDERS
from dcc_lab.study.verdicts import HOLDS, REVERSED, UNDECIDED
from dcc_lab.study.wording import in_words

__all__: list[str] = []

ARTICLE = "docs/article.md"
ARMS = {
    "default": "Population comparison (default)",
    "change=trials": "Trial comparison",
    TRIALS: "Trial comparison, ties shuffled",
    NO_NOISE: "Trials, ties shuffled, no uncertainty",
    RESCALED: "Trials, ties shuffled, rescaled threshold",
    BY_RANK: "Trials, ties shuffled, threshold by rank",
}
ANSWERS = {HOLDS: "yes", UNDECIDED: "unclear"}
HELP = {HOLDS: "better", REVERSED: "worse", UNDECIDED: "no difference found"}


def comparisons(found: Results) -> pd.DataFrame:
    rows = []
    for short, own in found.rows("claims").groupby("short", sort=False):
        if short.startswith("beats "):
            row = {"Rival": short.removeprefix("beats ")}
            for claim in own.itertuples():
                row[title(claim.case)] = f"{in_words(claim.verdict)} ({claim.effect:.2f})"
            for claim in own.itertuples():
                none = f"{claim.runs_with_none:.0f} : {claim.rival_runs_with_none:.0f}"
                row[f"{title(claim.case)}, verified"] = f"{in_words(claim.verdict_holding)} [{none}]"
            rows.append(row)
    return pd.DataFrame(rows)


def random_interpretations(found: Results) -> pd.DataFrame:
    rows = []
    for short, own in found.rows("forks/curves").groupby("short", sort=False):
        if short.startswith("beats "):
            parts = {
                "All": own,
                "No context vector": own[own["context"] == "own"],
                "Context vector": own[own["context"] == "best"],
                "Luck passes": own[own["correlation"] != "1"],
                "Luck lasts": own[own["correlation"] == "1"],
            }
            counts = {
                name: f"{(p['ahead'] > 0).sum()} of {(p['ahead'] != 0).sum()}" for name, p in parts.items()
            }
            rows.append({"Rival": short.removeprefix("beats ")} | counts)
    return pd.DataFrame(rows)


def questions(found: Results) -> pd.DataFrame:
    def cell(question: str, reading: str, case: str, form: str, words: dict[str, str]) -> str:
        rows = found.rows("forks/confirmation", question=question, reading=reading, case=case)
        if rows.empty:
            return "not tested"
        verdict, effect = rows.iloc[0][["verdict", "effect"]]
        return f"{words.get(verdict, 'no')} ({effect:{form}})".replace("-", "\N{MINUS SIGN}")

    rows = [
        {
            "Interpretation": name if case == CASES[0] else "",
            "Orders": ORDERS[case],
            "Does ECR rank? (AUC)": cell("ranks", reading, case, ".2f", ANSWERS),
            "Does the threshold classify? (accuracy)": cell("classifies", reading, case, ".0%", ANSWERS),
            "Real against shuffled classes (gain in hypervolume)": cell("helps", reading, case, "+.3f", HELP),
        }
        for (reading, name), case in product(ARMS.items(), CASES)
    ]
    return pd.DataFrame(rows)


def numbers(found: Results) -> pd.DataFrame:
    return found.rows("claims_numbers").fillna("")


def appendix(found: Results) -> pd.DataFrame:
    rows = [
        {
            "Where to look": fork.where,
            "Our default": fork.words[0],
            "The other options": other_options(name),
        }
        for name, fork in FORKS.items()
    ]
    return pd.DataFrame(rows)


def _block(table: Callable[[Results], pd.DataFrame]) -> Block:
    def text(folder: Path) -> str:
        return markdown(table(Results(folder)))

    return Block(ARTICLE, table.__name__, text)


BLOCKS = tuple(map(_block, (comparisons, random_interpretations, questions, numbers, appendix)))
