"""The words that readers are shown for what the tables store.

Programs may rely on the stored text, so it stays as it was released, and is reworded only when it is printed.
"""

import re

import pandas as pd

from dcc_lab.names import title

__all__: list[str] = []

LABELS = {  # whole cells
    "as in the tables": "the default",
    "duels": "each trial competes only with its parent",
    "most favourable": "the most favourable",
    "shuffled labels": "classes shuffled in every cycle",
    "as many weak genes, drawn by lot": "a fixed random quarter is weak",
    "the paper's true labels": "the split variables are weak, as the paper says",
    "high groups: deviation alone": "high groups select by deviation alone",
    "high groups: constrained sort": "high groups select by robustness, then by the objectives",
    "weak groups: constrained sort": "weak groups select by robustness, then by the objectives",
    "Eq. 4: survivors keep their places": "survivors keep their rows in the population",
    "Eq. 4: rank order after every step": "the population is sorted after every step",
    "line": "line variable",
    "share": "split variable",
    "key": "sequence variable",
    "random": "random stage (sorts)",
    "high": "high group (replaces in place)",
    "weak": "weak group (sorts)",
    "trials": "trials with their parents",
    "members": "the population before and after",
}
PHRASES = (  # within a claim or a verdict
    (r"^dynamic stage finds", "later classes find"),
    (r"^dynamic stage is more accurate overall", "later classes are more accurate"),
    (r"^finds most high genes in both stages", "classes find most high variables"),
    (r"^CNSDE/DVC only slightly more accurate", "CNSDE/DVC's classes are only slightly better"),
    (r"\bholds in part\b", "partly supported"),
    (r"\bno plan holds\b", "no schedule is verified robust"),
    (r"\bplans that hold\b", "schedules verified robust"),
    (r"\bholds\b", "supported"),
    (r"\bgene(s?)\b", r"variable\1"),
    (r"\bshare of\b", "proportion of"),
    (r"\bFE\b", "evaluations"),
    (r"\bclassed rightly\b", "classified correctly"),
)


def label(stored: str) -> str:
    """A stored name of a method, case, setting or kind, as a table prints it."""
    return LABELS.get(stored, title(stored))


def in_words(stored: str) -> str:
    """A verdict or other stored text, in the vocabulary of docs/glossary.md.

    >>> in_words("holds"), in_words("finds more weak genes")
    ('supported', 'finds more weak variables')
    """
    for pattern, shown in PHRASES:
        stored = re.sub(pattern, shown, stored)
    return stored


def percentage(value: float, low: float, high: float) -> str:
    """A proportion with its interval; nothing if there is none.

    >>> percentage(0.8, 0.49, 0.943)
    '80% (49-94)'
    """
    return "" if pd.isna(value) else f"{value:.0%} ({100 * low:.0f}-{100 * high:.0f})"
