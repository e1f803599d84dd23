"""Building an instance from a clean folder of CSV files."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from dcc_core import Instance


@dataclass(frozen=True)
class Book:
    instance: Instance
    start: date | None
    notes: tuple[str, ...]


def load_book(path: Any, *, start: date | None = None, **options: Any) -> Book:
    def table(name: str) -> list[dict[str, str]]:
        file = Path(path, f"{name}.csv")
        return list(csv.DictReader(file.read_text("utf-8-sig").splitlines())) if file.exists() else []

    orders, lines, points = table("orders"), table("lines"), table("learning")
    products = tuple(lines[0])[2:]
    days = np.arange(1, 1 + max([1] + [int(p["day"]) for p in points]))
    curves = [[(int(p["day"]), float(p["efficiency"])) for p in points if p["product"] == q] for q in products]
    instance = Instance(
        orders=tuple(o["order"] for o in orders),
        lines=tuple(row["line"] for row in lines),
        products=products,
        product=[products.index(o["product"]) for o in orders],
        minutes_per_day=[float(row["minutes_per_day"]) for row in lines],
        efficiency=[[float(row[p] or 0) for p in products] for row in lines],
        learning=[np.interp(days, *zip(*(curve or [(1, 1)]), strict=True)) for curve in curves],
        **{name: [float(o[name]) for o in orders] for name in list(orders[0])[2:]},
    )
    return Book(instance, start, ())


def read_book(path: Any, **options: Any) -> Instance:
    return load_book(path, **options).instance
