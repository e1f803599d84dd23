"""front.csv and lots.csv."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from dcc_lab.books import escape_cell
from dcc_lab.planning.outcome import Outcome
from dcc_lab.planning.tables import Row, front_table, lots_table

__all__ = ["write_front", "write_lots"]


def write_front(outcome: Outcome, path: Path) -> None:
    _write(front_table(outcome), path)


def write_lots(outcome: Outcome, path: Path) -> None:
    _write((row for k in range(len(outcome.plans)) for row in lots_table(outcome, k + 1)), path)


def _write(rows: Iterable[Row], path: Path) -> None:
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        for k, row in enumerate(rows):
            if k == 0:
                writer.writerow(row)
            writer.writerow(map(_cell, row.values()))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    return escape_cell(value) if isinstance(value, str) else str(value)
