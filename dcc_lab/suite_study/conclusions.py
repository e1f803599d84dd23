"""The numbers that the conclusions in docs/suite.md quote, by the names that the page gives them.

A cell of a table is named by its table, row and column, as in "methods/100/resampling/share".
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from dcc_core import ALGORITHMS
from dcc_lab.suite import PROBLEMS
from dcc_lab.suite_study.design import FOLDER

__all__: list[str] = []

Named = Iterator[tuple[str, str]]
NSGA2 = ["nsga2-simple", "nsga2-tuned", "nsga2-margin"]
# For each table, the columns that name a row, and the format of each column that may be quoted.
CELLS = {
    "published": (
        ["budget", "method"],
        {"hv_holding": ".2f", "held_out": ".3f", "share": ".0%", "reliable": ".0%"},
    ),
    "small_budget": (["method"], {"hv_holding": ".2f", "solutions": "g", "lost": ".0f", "share": ".1%"}),
    "extended": (["method", "problem"], {"hv_holding": ".2f"}),
    "methods": (
        ["dimension", "method"],
        {"hv_holding": ".2f", "coupled": ".2f", "share": ".0%", "empty": ".0%"},
    ),
    "classes": (["method", "dimension"], {"accuracy": ".2f"}),
    "ablation": (["dimension", "classes"], {"hv_holding": ".2f"}),
    "book_plans": (["method", "case"], {"hv_holding": ".3f"}),
    "book_classes": (["watch", "case"], {"accuracy": ".2f"}),
}


def _read(figures: Path, name: str, *index: str) -> pd.DataFrame:
    """A table, by default with the rows named as in `CELLS`."""
    return pd.read_csv(figures / FOLDER / f"{name}.csv", index_col=list(index) or CELLS[name][0]).sort_index()


def _range(values: pd.Series, form: str) -> str:
    return f"{values.min():{form}} to {values.max():{form}}"


def _on_published_problems(figures: Path) -> Named:
    for name in "published", "extended":
        runs = _read(figures, f"{name}_runs", "method").loc["resampling"]
        yield f"{name}/returned", f"{runs['solutions'].sum():,}"
        yield f"{name}/passed", f"{runs['holding'].sum():,}"
    scores = _read(figures, "published").loc[10_000]
    for (rival, column), ratio in (scores.loc["resampling"] / scores).stack().items():
        yield f"published/ratio/{rival}/{column}", f"{ratio:.2f}"

    small = _read(figures, "small_budget")
    yield "small_budget/ratio", f"{small.hv_holding['resampling'] / small.hv_holding['nsga2-small']:.2f}"
    yield "small_budget/not-robust", f"{1 - small.share['nsga2-tuned']:.0%}"

    extended = _read(figures, "extended")
    yield "extended/careful-passed", _range(extended.share["nsga2-careful"], ".0%")
    yield "extended/resampling", _range(extended.hv_holding["resampling"], ".2f")
    dcc = extended.loc[["dcc-idvca", "dependable-dcc"]]
    yield "extended/dcc-solutions", f"{dcc.solutions.max():g}"
    yield "extended/dcc-hv", f"{dcc.hv_holding.max():.2f}"


def _on_our_suite(figures: Path) -> Named:
    scores = _read(figures, "methods").loc[100]
    best = scores.loc[NSGA2].max()
    lead = (scores.loc["resampling"] - best)[[name for name in PROBLEMS if name != "coupled"]]
    yield "methods/best-of-eight", f"{scores.hv_holding[list(ALGORITHMS)].max():.2f}"
    yield "methods/best-nsga2", f"{best.hv_holding:.2f}"
    yield "methods/best-nsga2-coupled", f"{best.coupled:.2f}"
    yield "methods/largest-other-gap", f"{lead.abs().max():.2f}"

    idvca = _read(figures, "idvca", "reading").accuracy
    yield "idvca/default", _range(idvca["as in the tables"], ".2f")
    yield "idvca/others", _range(idvca.drop("as in the tables"), ".2f")
    yield "classes/best-other", f"{_read(figures, 'classes').accuracy.drop('learned-grouping').max():.2f}"


def numbers(figures: Path) -> Named:
    """Each name, with its number as it is printed."""
    for name, (keys, forms) in CELLS.items():
        for row in _read(figures, name).reset_index().to_dict("records"):
            place = "/".join(str(row[key]) for key in keys)
            for column, form in forms.items():
                yield f"{name}/{place}/{column}", format(row[column], form)
    yield from _on_published_problems(figures)
    yield from _on_our_suite(figures)
