"""The parts of the README that are generated from figures/, so that they cannot drift."""

import textwrap

import pandas as pd

from dcc_lab.study import claims
from dcc_lab.study.outputs import markdown
from dcc_lab.study.places import FIGURES, ROOT

__all__: list[str] = []

PATH = ROOT / "README.md"


def _with_block(text: str, name: str, block: str) -> str:
    start, end = f"<!-- generated: {name} -->\n", f"<!-- end: {name} -->"
    return text[: text.index(start) + len(start)] + block + text[text.index(end) :]


def _accuracy() -> str:
    mean = pd.read_csv(FIGURES / "table3_accuracy.csv")["mean_mean"]
    return (
        f"\nRead the verdicts on genes with [Table 3](figures/table3_accuracy.md): every classification's "
        f"mean accuracy is\n{mean.min():.1%} to {mean.max():.1%}, and chance gives 50%.\n"
    )


def refreshed() -> str:
    """The README, with the verdicts and the audit's main finding as figures/ has them."""
    text = PATH.read_text(encoding="utf-8")
    if (table := FIGURES / "claims.csv").exists():
        text = _with_block(text, "claims", markdown(claims.short_form(pd.read_csv(table))) + _accuracy())
    if (finding := FIGURES / "audit_holding.md").exists():
        sentence = finding.read_text(encoding="utf-8").splitlines()[-1]
        text = _with_block(text, "audit", textwrap.fill(sentence, 110) + "\n")
    return text
