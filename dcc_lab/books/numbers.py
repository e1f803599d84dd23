"""Numbers as people write them. 1.234 is read only where something tells what its point means."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date

from .cells import Cell, Formatted, is_nothing, shown
from .limits import MOST_DAYS, MOST_PIECES
from .problems import quoted
from .tables import Table


@dataclass(frozen=True)
class Kind:
    """What a column's numbers must be."""

    rule: str
    valid: Callable[[float], bool]
    whole: bool = False
    share: bool = False  # near 1, and may be a percentage
    clock: int = 0  # the minutes in the 8 of 8:30, where a time may be typed


MOST_SHARE = 5
PIECES = Kind("a whole number above 0", lambda x: 0 < x <= MOST_PIECES, whole=True)
COUNT = Kind("a whole number from 0", lambda x: 0 <= x <= MOST_PIECES, whole=True)
DAYS = Kind(f"a whole number of days from 0 to {MOST_DAYS:,}", lambda x: 0 <= x <= MOST_DAYS, whole=True)
PIECE_MINUTES = Kind("a number above 0", lambda x: 0 < x <= 1e12, clock=1)
DAY_MINUTES = Kind("a number above 0", lambda x: 0 < x <= 1e12, clock=60)
LOST_MINUTES = Kind("a number of minutes from 0", lambda x: 0 <= x <= 1e12, clock=60)
BALANCE = Kind("a whole number", lambda x: abs(x) <= MOST_PIECES, whole=True)
WEIGHT = Kind("a number from 0", lambda x: 0 <= x <= 1e12)
POSITION = Kind("a number", math.isfinite)
SHARE = Kind(
    f"a share from 0 to {MOST_SHARE}, such as 0.85 or 85%", lambda x: 0 <= x <= MOST_SHARE, share=True
)
SKILL = Kind("a share above 0, such as 0.85 or 85%", lambda x: 0 < x <= MOST_SHARE, share=True)

_OTHER = {".": ",", ",": "."}
_PLAIN_SIGNS = str.maketrans("\u2212\uff0d\uff0e\uff0c", "--.,")  # the minus sign, and full-width forms
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_UNIT = re.compile(r"\s*(%|pcs?\.?|pieces|units|mins?\.?|minutes|days?)$", re.IGNORECASE)


def _pattern(decimal: str) -> re.Pattern[str]:
    gap = rf"[{_OTHER[decimal]}\s'\u2019]"
    grouped = rf"[1-9]\d{{0,2}}({gap}\d{{3}})+|[1-9]\d?({gap}\d\d)+{gap}\d{{3}}"  # the second is India's
    return re.compile(rf"[+-]?(({grouped}|\d+)([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?")


_PATTERNS = {decimal: _pattern(decimal) for decimal in _OTHER}


def readings(text: str) -> dict[str, float]:
    """What the text is worth under each decimal mark that makes a number of it.

    >>> readings("1.234"), readings("1.234,5")
    ({'.': 1.234, ',': 1234.0}, {',': 1234.5})
    """
    bare = _UNIT.sub("", text[:100].lstrip("'").translate(_PLAIN_SIGNS))
    found = {}
    for decimal, pattern in _PATTERNS.items():
        if len(text) <= 100 and pattern.fullmatch(bare):
            digits = re.sub(rf"[{_OTHER[decimal]}\s'\u2019]", "", bare).replace(",", ".")
            found[decimal] = _hundredth(float(digits)) if text.endswith("%") else float(digits)
    return found


def _hundredth(value: float) -> float:
    return float(f"{value / 100:.15g}")  # so that 74.33% is the same number as 0.7433


class Numbers:
    """Reads a book's columns of numbers, each in the light of the others."""

    def __init__(self, columns: Iterable[tuple[Table, int | None, Kind]], decimal: str | None) -> None:
        self._decimal = decimal
        self._kinds = {(table, column): kind for table, column, kind in columns if column}
        self._shown: dict[tuple[Table, int], set[str]] = {}  # the decimal marks that a column gives away
        self._hinted: dict[Table, set[str]] = {}  # those that whole numbers suggest
        for (table, column), kind in self._kinds.items():
            texts = {cell for row in table.rows.values() if isinstance(cell := row.get(column), str)}
            self._shown[table, column] = _marks_shown(texts)
            if kind.whole:
                self._hinted.setdefault(table, set()).update(_marks_of_whole_numbers(texts))

    def read(
        self, table: Table, column: int | None, kind: Kind | None = None, *, required: bool = False
    ) -> dict[int, float]:
        """A column's numbers, by row. Faulty cells are logged and left out.

        An extra column comes with its `kind`, and has no say in how the others are read.
        """
        if not column:
            return {}
        kind = kind or self._kinds[table, column]
        cells = table.cells(column, required=required)
        cells = {row: cell for row, cell in cells.items() if required or not is_nothing(cell)}
        values = self._values(table, column, kind, cells)
        if kind.clock:
            values |= _times(table, column, kind, cells)
        if kind.share:
            values |= _percentages(
                table, column, {r: v for r, v in values.items() if "%" not in shown(cells[r])}
            )
        good = {}
        for row, value in values.items():
            if kind.whole and math.isfinite(value) and math.isclose(value, round(value), rel_tol=1e-12):
                value = float(round(value))  # a formula's rounding error
            text = shown(cells[row])
            misplaced = text.endswith("%") and not kind.share and kind is not WEIGHT
            if kind.valid(value) and (value.is_integer() or not kind.whole) and not misplaced:
                good[row] = value
            else:
                found = f"the date {text}" if isinstance(cells[row], date) else quoted(text)
                doubt = "; if it marks thousands, give --decimal" if kind.whole and _doubtful(text) else ""
                too_large = ", which is too large" if value > 1e12 else ""
                table.problem(row, column, f"must be {kind.rule}, not {found}{too_large}{doubt}")
        return good

    def _values(self, table: Table, column: int, kind: Kind, cells: dict[int, Cell]) -> dict[int, float]:
        values, doubtful = {}, {}
        for row, cell in cells.items():
            if isinstance(cell, str):
                found = readings(cell)
                values[row] = next(iter(found.values()), math.nan)
                if len(set(found.values())) > 1:
                    doubtful[row] = found
            elif isinstance(cell, Formatted):
                values[row] = float(cell.value)
            else:
                values[row] = float(cell) if isinstance(cell, int | float) and abs(cell) < 1e300 else math.nan
        if not doubtful:
            return values
        if kind.share:  # no share is in the thousands
            return values | {row: min(found.values(), key=abs) for row, found in doubtful.items()}

        row, found = next(iter(doubtful.items()))
        text = shown(cells[row])
        texts = [cell for cell in cells.values() if isinstance(cell, str)]
        evident = self._shown.get((table, column)) or _marks_shown(texts)
        whole = _marks_of_whole_numbers(map(shown, cells.values())) if kind.whole else set()
        if mark := self._mark(table, evident, whole):
            if not evident:
                table.log.note(table.place(row, column), f"{text!r} is read as {found[mark]:g}")
            return values | {row: found[mark] for row, found in doubtful.items()}
        choice = f'give --decimal "." for {found["."]:g} or --decimal "," for {found[","]:g}'
        table.problem(row, column, f"nothing settles what {text!r} means; {choice}")
        return {row: value for row, value in values.items() if row not in doubtful}

    def _mark(self, table: Table, evident: set[str], whole: set[str]) -> str | None:
        """The column's decimal mark, from the nearest witness that has anything to say."""
        if self._decimal:
            return self._decimal
        delimiter = table.sheet.delimiter
        hinted = self._hinted.get(table, set())
        witnesses = (
            evident,
            {m for (t, _), marks in self._shown.items() if t is table for m in marks},
            hinted - {","} if delimiter == "," else hinted,
            {m for (t, _), marks in self._shown.items() if t.sheet.delimiter == delimiter for m in marks},
            {"."} if delimiter == "," else set(),
        )
        marks = next(filter(None, witnesses), set()) | whole
        return marks.pop() if len(marks) == 1 and (any(witnesses)) else None


def _doubtful(text: str) -> bool:
    return len(set(readings(text).values())) > 1


def _marks_shown(texts: Iterable[str]) -> set[str]:
    return {mark for values in map(readings, texts) if len(values) == 1 for mark in values}


def _marks_of_whole_numbers(texts: Iterable[str]) -> set[str]:
    """1.234 pieces are 1234. So are 1.000 beside a plain 500, which a format of three decimals would pad."""
    texts = set(texts)
    plain = any(text.isdigit() for text in texts)
    doubtful = [readings(text) for text in texts if _doubtful(text)]
    return {
        max(found, key=lambda mark: abs(found[mark]))
        for found in doubtful
        if plain or not all(value.is_integer() for value in found.values())
    }


def _times(table: Table, column: int, kind: Kind, cells: dict[int, Cell]) -> dict[int, float]:
    """Minutes typed as a time. A piece's 8:30 is minutes and seconds, a day's hours and minutes."""
    values, told = {}, False
    for row, cell in cells.items():
        if not (match := _CLOCK.fullmatch(shown(cell))):
            continue
        first, second, third = (float(part or 0) for part in match.groups())
        stretched = kind.clock == 1 and match[3] and first and not third  # Excel makes 8:30 into 8:30:00
        unit = 60 if match[3] and not stretched else kind.clock
        values[row] = unit * (first + second / 60 + third / 3600)
        message = f"the time {match[0]!r} is read as {values[row]:g} minutes"
        if stretched:
            table.warn(row, column, f"{message}, not as hours; if that is wrong, type the minutes")
        elif not told:
            table.log.note(table.place(row, column), message)
            told = True
    return values


def _percentages(table: Table, column: int, values: dict[int, float]) -> dict[int, float]:
    """A column of 85 and 100 is in per cent. One of 8 and 10 is more likely hours, and is left to fail."""
    figures = [value for value in values.values() if value > 0]
    if not figures or min(figures) <= MOST_SHARE or not 25 <= max(figures) <= 200:
        return {}
    table.explain(column, "read as percentages")
    return {row: _hundredth(value) for row, value in values.items()}
