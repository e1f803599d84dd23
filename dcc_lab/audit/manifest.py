"""The audit, as the driver sees it."""

import textwrap
from functools import partial
from pathlib import Path

from dcc_lab.audit import genes, questions, selection, steps
from dcc_lab.engine import Block, Manifest, Output, RunTable
from dcc_lab.study.protocol import Study

__all__ = ["MANIFEST"]

ANSWERS = {
    "holding": ("Verified schedules", "How many of each method's schedules stay robust in fresh scenarios."),
    "retest": (
        "A second test",
        "The deviation of DCC/IDVCA's schedules in the search and in fresh scenarios.",
    ),
    "samples": ("More scenarios", "What a search gains and loses with more scenarios at the same budget."),
    "selection": (
        "A model of selection",
        "The proportions verified, as a model predicts them and as measured.",
    ),
    "length": ("Search length", "The proportions verified after short and long searches, at each H."),
    "classification": ("Other classes", "DCC/IDVCA with other classes of variables or rules of selection."),
    "genes": ("Kinds of variable", "How far redrawing one variable of each kind changes the deviation."),
    "planted": (
        "Planted variables",
        "How well each classification finds variables that are known to matter.",
    ),
    "reordering": ("Reordering", "How much of ECR's dF is due only to the order of the population's rows."),
    "freezing": ("Frozen classes", "How long the classes persist if the quarter of least W is called weak."),
    "type1": ("Type I and type II", "What the paper's constraint on the deviation costs in expected days."),
    "correlation": ("Correlated days", "How many schedules stay robust when bad days come in runs."),
    "books": ("More instances", "Every method on ten more problem instances of 40 orders."),
}
RUNS_OF = {"selection": ["audit_selection", "audit_holding", "audit_samples"], "length": ["audit_selection"]}


def _tables(study: Study) -> list[RunTable]:
    others = genes.gene_table, genes.planted_table, selection.length_table
    watched = steps.reordering_table, steps.retest_table, steps.freezing_table
    return [*questions.tables(study).values(), *(table(study) for table in others + watched)]


def _printed(name: str, figures: Path) -> str:
    """A table with its caption. One of a single row says no more than the caption, and is left out."""
    table, caption = (figures / f"audit_{name}.md").read_text(encoding="utf-8").split("\n\n")
    caption = textwrap.fill(caption, 120) + "\n"
    return f"{table}\n\n{caption}" if table.count("\n") > 2 else caption


MANIFEST = Manifest(
    target="audit",
    title="The audit, which is not in the paper",
    notebooks=("08",),
    tables=_tables,
    outputs=[
        Output(f"audit_{name}", label, caption, "08", runs=RUNS_OF.get(name, [f"audit_{name}"]))
        for name, (label, caption) in ANSWERS.items()
    ],
    blocks=[
        Block("docs/theory.md", name, partial(_printed, name))
        for name in ("reordering", "freezing", "retest", "selection", "length")
    ],
    study_type=Study,
    provenance="audit_provenance.json",
)
