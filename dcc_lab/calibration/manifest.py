"""The calibration study, as the driver sees it."""

from collections.abc import Mapping

import pandas as pd

from dcc_lab.calibration import confirmation, explanations, recovery, waves
from dcc_lab.calibration.runs import FOLDER
from dcc_lab.engine import Manifest, Output, RunTable, Study

__all__ = ["MANIFEST"]

SEARCH = ("openings", "sample", "shortlist_sizes", "shortlist", "refinement1", "refinement2")
CONFIRMATION = ("comparisons", "classes")
OUTPUTS = {
    "targets": (
        "The targets",
        "Which of the paper's reported results each interpretation meets.",
        CONFIRMATION,
    ),
    "matches": ("The matches", "Each match's name, and its interpretation for each instance.", SEARCH),
    "accuracies": ("Their classes", "The variables that the threshold finds under each match.", ["classes"]),
    "verdicts": ("Their wins", "Whether DCC/IDVCA beats each rival under each match.", CONFIRMATION),
    "instances": ("Fresh instances", "The matches on freshly drawn sets of orders.", ["instances"]),
    "trade_off": (
        "The trade-off",
        "The sampled classes, and the matches' accuracies against their wins.",
        ["sample"],
    ),
    "together": ("Targets together", "How many sampled runs meet each set of targets.", ["sample"]),
    "options": ("Options that agree", "How often each option agrees with the paper.", SEARCH[:2]),
    "recovery": (
        "Recovery",
        "What the procedure recovers of a hidden interpretation.",
        ["hidden", "hidden_sizes"],
    ),
    "explanations": (
        "Two explanations",
        "The effects of alternating sizes and of the archive.",
        ["explanations"],
    ),
}


def tables(study: Study) -> list[RunTable]:
    """Every per-run table. A wave is chosen by the rows of those before it, so these are computed."""
    found: list[RunTable] = []
    rows: dict[str, pd.DataFrame] = {}

    def settle(table: RunTable) -> pd.DataFrame:
        found.append(table)
        rows[table.name] = table.settled()
        return rows[table.name]

    opened = settle(waves.openings(study))
    sampled = settle(waves.sample(study, opened))
    settle(waves.shortlist_runs(study, settle(waves.shortlist_sizes(study, sampled))))
    for number in range(len(waves.REFINEMENTS)):
        settle(waves.refinement(study, best(study, rows), number))
    matches = confirmation.matches(best(study, rows))
    found.append(recovery.sizes(study, settle(recovery.hidden(study, opened))))
    judges = confirmation.comparisons, confirmation.classes, confirmation.instances, explanations.table
    return found + [judge(study, matches) for judge in judges]


def best(study: Study, per_run: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The finalists, after each round of refinement whose rows are given."""
    found = waves.finalists(study, per_run["shortlist"])
    for number in range(len(waves.REFINEMENTS)):
        if (name := f"refinement{number + 1}") in per_run:
            found = waves.refined(found, per_run[name], number)
    return found


MANIFEST = Manifest(
    target="calibration",
    title="The calibration study: what would have to be true for the paper to replicate",
    notebooks=("15",),
    tables=tables,
    outputs=[
        Output(stem, label, caption, "15", runs=runs) for stem, (label, caption, runs) in OUTPUTS.items()
    ],
    subfolder=FOLDER,
)
