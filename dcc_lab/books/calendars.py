"""Days off and the calendar table, as the share of each day that each line works."""

import re
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from .cells import Cell, fold, shown
from .limits import MOST_DAYS
from .problems import BookError, counted, suggestion
from .tables import Table

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def weekday(cell: Cell) -> int | None:
    """0 for mon, Monday or Mondays, and so on."""
    text = fold(shown(cell)).rstrip(".")
    return next(
        (i for i, day in enumerate(WEEKDAYS) if len(text) > 2 and f"{day}s".lower().startswith(text)), None
    )


def weekdays_off(days_off: Sequence[str]) -> set[int]:
    text = days_off if isinstance(days_off, str) else " ".join(days_off)
    days = {name: weekday(name) for name in re.findall(r"[^\s,;]+", text)}
    for name in (name for name, day in days.items() if day is None):
        raise BookError(f"--days-off: {name!r} is not a day of the week, such as sun or sat,sun")
    off = {day for day in days.values() if day is not None}
    if len(off) == len(WEEKDAYS):
        raise BookError("--days-off leaves no day to work")
    return off


def build_calendar(
    table: Table | None,
    days: Mapping[int, int],
    weekdays: Mapping[int, int],
    shares: Mapping[int, float],
    lines: Sequence[str],
    off: set[int],
    start: date,
) -> NDArray[np.float64]:
    """The mappings are the table's columns, by row. The more particular statement wins."""
    width = MOST_DAYS if off or weekdays else max([1, *days.values()])
    calendar = np.ones((len(lines), width))

    def every(weekday: int) -> slice:
        return slice((weekday - start.weekday()) % 7, None, 7)

    for day in off:
        calendar[:, every(day)] = 0
    if table is None:
        return calendar

    index = {fold(name): i for i, name in enumerate(lines)}
    named = table.names("line", required=False)
    first_rows: dict[tuple[bool, int, int], int] = {}  # by dated or not, line (-1 for all) and day
    for row in sorted(shares.keys() & (days.keys() | weekdays.keys())):
        name = named.get(row, "*")
        line = index.get(fold(name), -1 if fold(name) in ("*", "all", "all lines") else None)
        if line is None:
            if lines:
                table.problem(
                    row, table.columns["line"], f"there is no line {name!r}{suggestion(name, lines)}"
                )
            continue
        first = first_rows.setdefault((row in days, line, days[row] if row in days else weekdays[row]), row)
        if shares[first] != shares[row]:
            table.problem(row, table.columns["share"], f"row {first} gives this day another share")

    for (dated, line, day), row in sorted(first_rows.items()):
        if not dated or day >= 1:
            calendar[line if line >= 0 else slice(None), day - 1 if dated else every(day)] = shares[row]
    if past := sum(day < 1 for day in days.values()):
        table.note(f"{counted(past, 'row')} before day 1, of no effect")
    return calendar
