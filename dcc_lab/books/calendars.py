"""Days off and the calendar table, as the share of each day that each line works."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cells import Cell, fold, shown
from .dates import Days
from .limits import MOST_DAYS
from .numbers import Numbers
from .problems import BookError, counted, suggestion
from .spellings import Names
from .tables import Table

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Calendar(NamedTuple):
    """Each rule overrides those before it: whether it is dated, its line or -1, its days, and the share."""

    rules: tuple[tuple[bool, int, range, float], ...] = ()
    weekday: int = 0  # of day 1

    def shares(self, lines: int, first: int = 1, last: int | None = None) -> NDArray[np.float64]:
        """By line and day, from day `first` to day `last` or as far as the rules reach."""
        ends = [span[-1] if dated else MOST_DAYS for dated, _, span, _ in self.rules]
        days = np.arange(first, (max([1, *ends]) if last is None else last) + 1)
        shares, shut = np.ones((lines, len(days))), np.zeros((lines, len(days)), bool)
        for dated, line, span, share in self.rules:
            if dated:
                when = (span[0] <= days) & (days <= span[-1])
            else:
                when = (self.weekday + days - 1 - span[0]) % 7 < len(span)
            cells = slice(None) if line < 0 else line, np.flatnonzero(when)
            # Two weeks of overtime do not open the Sundays in them, nor does one day open a closed line.
            stays = (shares[cells] == 0) & ((dated and len(span) > 1) | (shut[cells] & (line < 0)))
            shares[cells] = np.where(stays, 0, share)
            if line >= 0:
                shut[cells] = np.where(stays, shut[cells] | (share == 0), share == 0)
        return shares


def weekday(cell: Cell) -> int | None:
    """0 for mon, Monday or Mondays, and so on."""
    text = fold(shown(cell)).rstrip(".")
    return next(
        (i for i, day in enumerate(WEEKDAYS) if len(text) > 2 and f"{day}s".lower().startswith(text)), None
    )


def weekdays_off(days_off: Sequence[str]) -> set[int]:
    text = days_off if isinstance(days_off, str) else " ".join(days_off)
    days = {name: weekday(name) for name in re.findall(r"[^\s,;]+", text)}
    if unknown := [name for name, day in days.items() if day is None]:
        raise BookError(f"--days-off: {unknown[0]!r} is not a day of the week, such as sun or sat,sun")
    off = {day for day in days.values() if day is not None}
    if len(off) == len(WEEKDAYS):
        raise BookError("--days-off leaves no day to work")
    return off


def weekdays_named(table: Table | None, role: str = "day") -> dict[int, int]:
    """The rows that name a weekday instead of a day."""
    cells = {row: table.text(row, table.columns.get(role)) for row in table.rows} if table else {}
    return {row: day for row, cell in cells.items() if (day := weekday(cell)) is not None}


def read_calendar(
    table: Table | None, numbers: Numbers, days: Days, lines: Sequence[str], off: set[int]
) -> Calendar:
    """The more particular statement wins: a date, then a shorter stretch, then a single line."""
    rules = [(False, -1, range(day, day + 1), 0.0) for day in off]
    if table is None:
        return Calendar(tuple(rules), days.start.weekday())
    weekdays = weekdays_named(table)
    firsts = days.read(table, table.columns.get("day"), required=True, but=weekdays)
    spans = _spans(table, days, firsts, weekdays)
    shares = numbers.read(table, table.columns.get("share"), required=True)
    known = Names(lines, lines=True)
    named = table.names("line", required=False)
    first_rows: dict[tuple[bool, int, int, int], int] = {}  # by dated or not, -days, line (-1: all) and day
    for row in sorted(shares.keys() & spans.keys()):
        name = named.get(row, "*")
        found = known.find(name) or ([-1] if fold(name) in ("*", "all", "all lines") else [])
        if len(found) != 1:
            if lines:
                table.problem(
                    row, table.columns["line"], f"there is no line {name!r}{suggestion(name, lines)}"
                )
            continue
        first = first_rows.setdefault((row in firsts, -len(spans[row]), found[0], spans[row][0]), row)
        if shares[first] != shares[row]:
            table.problem(row, table.columns["share"], f"row {first} gives this day another share")
        if shares[row] > 2:
            message = f"{shares[row]:g} is read as so many normal days' work; if it is hours, give the share"
            table.warn(row, table.columns["share"], message)

    rules += [(key[0], key[2], spans[row], shares[row]) for key, row in sorted(first_rows.items())]
    if past := sum(spans[row][-1] < 1 for row in firsts):
        table.note(f"{counted(past, 'row')} before day 1, which only --from uses")
    return Calendar(tuple(rules), days.start.weekday())


def _spans(table: Table, days: Days, firsts: dict[int, int], weekdays: dict[int, int]) -> dict[int, range]:
    """The days, or the weekdays, that each row speaks of."""
    spans = {row: range(day, day + 1) for row, day in (firsts | weekdays).items()}
    if not (column := table.columns.get("last_day")):
        return spans
    last_weekdays = weekdays_named(table, "last_day")
    with table.log.leniently("the row counts for its first day alone"):
        lasts = days.read(table, column, but=last_weekdays)
        alike = ((table, column) in days.dated) == ((table, table.columns.get("day")) in days.dated)
        for row in sorted(spans.keys() & (lasts.keys() | last_weekdays.keys())):
            first = spans[row][0]
            if row in weekdays and row in last_weekdays:
                spans[row] = range(first, first + (last_weekdays[row] - first) % 7 + 1)
            elif row in firsts and alike and lasts.get(row, first - 1) >= first:
                spans[row] = range(first, lasts[row] + 1)
            else:
                text = table.text(row, column)
                table.problem(row, column, f"{text!r} must be written like the first day, and not before it")
    if any(len(span) > 1 for span in spans.values()):
        table.explain(column, "each row applies up to and including this day, and opens no day that is off")
    return spans
