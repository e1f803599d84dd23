"""What plan.xlsx keeps for the next morning, on its sheets orders, daily and lines.

Plans of earlier releases lack some of the columns, and a plan made by hand lacks the sheets.
"""

from datetime import date, datetime
from pathlib import Path
from typing import Any

from .cells import Cell, Formatted, shown
from .problems import BookError
from .workbooks import read_workbook

_NEEDED = {
    "lots": {"order", "due"},
    "orders": {"order", "quantity", "ordered", "checksum"},
    "daily": {"line", "day", "order", "target", "left_in_lot"},
    "lines": {"line", "on", "running", "experience", "known_from"},
}
_TEXTS = ("line", "order", "running", "known_from", "checksum", "settings", "flags", "book_running")


def stored_rows(path: Path, name: str, day_1: date | None) -> list[dict[str, Any]]:
    """A sheet of a plan.xlsx, or of the one beside a lots.csv. Dates become days counted from `day_1`."""

    def value(header: str, cell: Cell | None) -> Any:
        if header in _TEXTS:
            return shown(cell)
        if isinstance(cell, datetime):
            return (cell.date() - (day_1 or date.today())).days + 1
        number = cell.value if isinstance(cell, Formatted) else cell
        return number if isinstance(number, int | float) and abs(number) < 2**40 else 0

    try:
        source = path.with_name("plan.xlsx") if path.name == "lots.csv" else path
        rows = read_workbook(source, lambda titles: {name: name})[name].rows
    except BookError:
        return []
    header = {column: shown(cell) for column, cell in rows.pop(1, {}).items()}
    records = rows.values() if _NEEDED[name] <= set(header.values()) else ()
    return [{title: value(title, row.get(column)) for column, title in header.items()} for row in records]
