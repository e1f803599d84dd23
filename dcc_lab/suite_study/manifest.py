"""The suite's study, as the driver sees it."""

from functools import partial
from pathlib import Path

from dcc_lab.engine import Block, Manifest, Output, RunTable
from dcc_lab.study.protocol import Study
from dcc_lab.suite_study import design

__all__ = ["MANIFEST"]

# Each table's label and caption, and the per-run tables behind it.
ANSWERS = {
    "published": (
        "Published problems",
        "Each method's mean score on the eight published problems.",
        ["published"],
    ),
    "published_problems": (
        "Problem by problem",
        "Resampling against the baselines on each published problem.",
        ["published"],
    ),
    "small_budget": (
        "A small budget",
        "Resampling and the baselines at 2,000 evaluations.",
        ["small_budget"],
    ),
    "extended": (
        "More objectives",
        "Each method on published problems with up to five objectives, or a whole number.",
        ["extended"],
    ),
    "methods": ("Methods on the suite", "Each method's score on each problem.", ["methods", "baselines"]),
    "idvca": ("IDVCA at its best", "DCC/IDVCA on the problem where its assumptions are true.", ["idvca"]),
    "classes": ("Classes on the suite", "How well three methods find the sensitive variables.", ["methods"]),
    "ablation": (
        "What classes are worth",
        "Learned grouping with other classes, and with none.",
        ["ablation", "baselines"],
    ),
    "book_classes": (
        "Classes in scheduling",
        "Learned grouping against the paper's labels.",
        ["book_classes"],
    ),
    "book_plans": (
        "Resampling in scheduling",
        "The verified robust schedules of resampling and of its rivals.",
        ["book_plans", "book_baselines"],
    ),
}
QUOTED = ("published", "small_budget")  # in docs/suite.md, which links to the others


def _tables(study: Study) -> list[RunTable]:
    return list(design.tables(study).values())


def _answer(name: str, figures: Path) -> str:
    return (figures / design.FOLDER / f"{name}.md").read_text(encoding="utf-8")


MANIFEST = Manifest(
    target="suite",
    title="Test problems and methods beyond the paper",
    notebooks=("11",),
    tables=_tables,
    outputs=[
        *(Output(name, label, caption, "11", runs=runs) for name, (label, caption, runs) in ANSWERS.items()),
        *(
            Output(
                f"fronts{d}",
                f"Fronts at D = {d:,}",
                "The first run of six methods, with the true fronts.",
                "11",
                runs=["methods", "baselines"],
            )
            for d in design.BUDGETS
        ),
    ],
    subfolder=design.FOLDER,
    blocks=[Block("docs/suite.md", name, partial(_answer, name)) for name in QUOTED],
    study_type=Study,
)
