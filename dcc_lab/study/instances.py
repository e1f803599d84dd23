"""Reading the paper's two problem instances from data/, without the planner's reader of order books."""

import csv
from pathlib import Path

import numpy as np

from dcc_core import Instance

__all__: list[str] = []


def read_instance(folder: Path) -> Instance:
    """The instance in a folder of data/. Only the columns of the shipped files are known here."""
    order, product, quantity, minutes, due = _columns(
        folder / "orders.csv", "order", "product", "quantity", "minutes_per_piece", "due"
    )
    learner, _, learnt = _columns(folder / "learning.csv", "product", "day", "efficiency")
    products = tuple(dict.fromkeys(learner))
    line, daily, *efficiency = _columns(folder / "lines.csv", "line", "minutes_per_day", *products)
    return Instance(
        orders=order,
        lines=line,
        products=products,
        product=[products.index(name) for name in product],
        quantity=np.array(quantity, float),
        minutes_per_piece=np.array(minutes, float),
        due=np.array(due, float),
        minutes_per_day=np.array(daily, float),
        efficiency=np.array(efficiency, float).T,
        learning=np.array(learnt, float).reshape(len(products), -1),
    )


def _columns(path: Path, *names: str) -> list[tuple[str, ...]]:
    rows = list(filter(None, csv.reader(path.read_text(encoding="utf-8-sig").splitlines())))
    if rows[:1] != [list(names)] or any(len(row) != len(names) for row in rows):
        raise ValueError(f"{path} must have the columns {', '.join(names)}, as it was shipped")
    return list(zip(*rows[1:], strict=True))
