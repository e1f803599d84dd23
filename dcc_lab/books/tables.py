"""From a sheet to a table: its header, its columns, and the rows that are records."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from .cells import Cell, Row, Sheet, Unreadable, column_letters, fold, is_nothing, shown
from .headers import Layout, squeeze
from .problems import Log, Remark, by_cause, counted, listed, quoted, row_list

_TOTAL = r"((grand|sub)[ -]?)?totals?|sum|summe|gesamt|totale|totaal|toplam|tổng( cộng)?|итого|合计|总计|合計"
_IS_TOTAL = re.compile(rf"\W*({_TOTAL})\W*")
_SAYS_TOTAL = re.compile(rf"\W*({_TOTAL})\b.*|.*\b({_TOTAL})\W*")
_UNIT = re.compile(
    r"[(\[]?(-+|%|pcs?|pieces|units?|min(ute)?s?(/\w+)?|days?|date|text|name|no|id|[dmy./-]{6,})\.?[)\]]?"
)
_HEADER_WITHIN = 200  # rows that hold something


@dataclass(eq=False)
class Table:
    sheet: Sheet
    layout: Layout
    log: Log
    header_row: int
    header: dict[int, str]  # by column
    columns: dict[str, int] = field(default_factory=dict)  # by role
    rows: dict[int, Row] = field(default_factory=dict)  # the records, by row
    chosen: Mapping[str, str] = field(default_factory=dict)  # the headers that the user named, by role
    shifted: set[int] = field(default_factory=set)  # rows whose cells are under the wrong headers

    def place(self, row: int, column: int | None) -> str:
        title = f" ({' '.join(self.header[column].split())})" if column in self.header else ""
        return self.sheet.at(row, column) + title

    def problem(self, row: int, column: int | None, message: str) -> None:
        if row not in self.shifted:
            self.log.problems.append(self._remark(row, column, message))

    def warn(self, row: int, column: int | None, message: str) -> None:
        self.log.warnings.append(self._remark(row, column, message))

    def _remark(self, row: int, column: int | None, message: str) -> Remark:
        where = (self.sheet.place, column or 0) if row != self.header_row else None
        return Remark(f"{self.place(row, column)}: {message}", message, where, row, self.text(row, column))

    def text(self, row: int, column: int | None) -> str:
        return shown(self.rows.get(row, {}).get(column or 0))

    def title(self, role: str) -> str:
        return " ".join(self.header.get(self.columns.get(role, 0), "").split())

    def is_chosen(self, role: str) -> bool:
        """Did the user name this very column, and so vouch for its sense?"""
        return squeeze(self.chosen.get(role, "")) == squeeze(self.title(role)) != ""

    def is_believed(self, role: str) -> bool:
        """Is the column named by the user, or headed as dcc writes or once wrote it?"""
        return self.is_chosen(role) or self.title(role) in (role, "pieces_done", "sewing_line")

    @contextmanager
    def log_aside(self) -> Iterator[Log]:
        """Keep what is said meanwhile out of the book's account."""
        log, self.log = self.log, Log()
        yield self.log
        self.log = log

    def ranks(self, role: str) -> dict[str, int]:
        """The layout's, led by the header that the user named. Empty where the role is turned off."""
        if role not in self.chosen:
            return self.layout.ranks(role)
        return self.layout.ranks(role) | {squeeze(self.chosen[role]): -1} if self.chosen[role] else {}

    def explain(self, column: int, message: str) -> None:
        """Say how a column was understood."""
        self.log.note(self.place(self.header_row, column), message)

    def require_columns(self, waived: Collection[str] = (), *, flag: bool = True) -> None:
        if missing := [role for role in self.layout.required if role not in {*self.columns, *waived}]:
            titles = listed([quoted(title) for title in self.header.values()], 20)
            message = f"no column {' or '.join(map(repr, missing))} among {titles}"
            self.problem(self.header_row, None, message + _remedy(missing) if flag else message)

    def note(self, message: str) -> None:
        self.log.note(self.sheet.place, message)

    def cells(self, column: int | None, *, required: bool = False) -> dict[int, Cell]:
        """A column's values, by row. Unreadable cells, and blanks if `required`, are logged and left out."""
        found: dict[int, Cell] = {}
        for number, row in self.rows.items() if column else ():
            cell = row.get(column or 0)
            if isinstance(cell, Unreadable):
                self.problem(number, column, cell.reason)
            elif cell is not None:
                found[number] = cell
            elif required:
                self.problem(number, column, "the cell is empty")
        return found

    def names(self, role: str, *, required: bool = True) -> dict[int, str]:
        return {
            row: shown(cell) for row, cell in self.cells(self.columns.get(role), required=required).items()
        }

    def note_columns(self, also_used: Collection[int] = ()) -> None:
        titles = {role: self.header[column] for role, column in self.columns.items()}
        matched = [role if title == role else f"{role} = {quoted(title)}" for role, title in titles.items()]
        rows = counted(len(self.rows), "row")
        self.note(f"header in row {self.header_row}, {rows} read; columns {', '.join(matched)}")
        used = {*self.columns.values(), *also_used}
        names = {self.columns.get(role) for role in ("order", "product", "line") if role in self.layout.roles}
        for column in sorted(used - names):
            if empty := {n: row[column] for n, row in self.rows.items() if is_nothing(row.get(column))}:
                texts = listed([repr(text) for text in dict.fromkeys(empty.values())])
                self.explain(column, f"{texts} read as empty in {row_list(empty)}")
        unused = {squeeze(title): title for column, title in self.header.items() if column not in used}
        if unused:
            self.note(f"columns not used: {listed([quoted(title) for title in unused.values()], 20)}")
        for role in self.layout.optional:
            if role not in self.columns and (close := get_close_matches(squeeze(role), unused, 1, 0.8)):
                self.note(f'if {unused[close[0]]!r} is the {role}, give --column "{role}={unused[close[0]]}"')


def account(tables: Sequence[Table], home: Path) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The notes, table by table and ending with the warnings, and the warnings alone. No path leads them."""
    log, places = tables[0].log, [table.sheet.place for table in tables]
    prefix = re.compile("^" + re.escape(str(home)) + r"([,:] |[/\\])")

    def rank(note: str) -> tuple[int, bool]:
        table = next((i for i, place in enumerate(places) if note.startswith(place)), len(places))
        return table, ": header in row" not in note

    notes = [prefix.sub("", note) for note in sorted(dict.fromkeys(log.notes), key=rank)]
    warnings = tuple(prefix.sub("", warning) for warning in sorted(by_cause(log.warnings), key=rank))
    return (*notes, *(f"warning: {warning}" for warning in warnings)), warnings


def _remedy(roles: Collection[str]) -> str:
    flags = " ".join(f"--column {role}=HEADER" for role in roles)
    return f"; add {'them, or name them' if len(roles) > 1 else 'it, or name it'} with {flags}"


def find_table(
    sheet: Sheet,
    layout: Layout,
    chosen: Mapping[str, str] | None,
    log: Log,
    products: Collection[str] = (),
    is_record: Callable[[Table, Row], bool] = lambda table, row: False,
) -> Table | None:
    """The table on a sheet, or None where it has no header.

    `chosen` maps roles to the headers that the user named, and is None where no flag can.
    `products` (folded) head further columns. `is_record` vouches for a row, whatever it looks like.
    """
    table = Table(sheet, layout, log, 0, {}, chosen=chosen or {})
    ranks = {role: table.ranks(role) for role in layout.roles}

    def merit(number: int) -> tuple[int, int]:
        texts = {squeeze(shown(cell)) for cell in sheet.rows[number].values()} - {""}
        found = [role for role in ranks if texts & ranks[role].keys()]
        return len(layout.required.keys() & found), len(found)

    top = max(islice(sheet.rows, _HEADER_WITHIN), key=merit, default=None)
    if top is None or not merit(top)[0]:
        # Titles are short, so the first of the fullest rows is the likeliest header.
        top = max(islice(sheet.rows, 10), key=lambda number: len(sheet.rows[number]), default=None)
        titles = listed([quoted(shown(cell)) for cell in sheet.rows[top].values()], 20) if top else ""
        among = f" among {titles}" if top else ""
        message = f"no header found{among}; the {layout.name} need {', '.join(layout.required)}"
        remedy = _remedy(layout.required) if top and chosen is not None else ""
        log.problem(sheet.at(top) if top else sheet.place, message + remedy)
        return None

    table.header_row, table.header = top, {c: shown(v) for c, v in sheet.rows[top].items() if shown(v)}
    below = {number: dict(row) for number, row in sheet.rows.items() if number > top}
    for column, cell in sheet.rows[top].items():
        if isinstance(cell, Unreadable) and products:  # it may have named a product
            table.problem(top, column, cell.reason)
    _take_second_header_row(table, below, ranks, products)
    _match_columns(table, below, ranks, products)
    product_columns = [column for column, title in table.header.items() if fold(title) in products]
    _keep_records(table, below, [*table.columns.values(), *product_columns], is_record)
    return table


def _take_second_header_row(
    table: Table, below: dict[int, Row], ranks: Mapping[str, Mapping[str, int]], products: Collection[str]
) -> None:
    """Under a wide "Efficiency", the next row names the products."""
    known = {name for role in table.layout.required for name in ranks[role]}
    second = {column: shown(cell) for column, cell in below.get(table.header_row + 1, {}).items()}
    clear = not any(squeeze(table.header.get(column, "")) in known for column in second)
    if clear and any(fold(title) in products for title in second.values()):
        table.header |= second
        del below[table.header_row + 1]


def _match_columns(
    table: Table, below: dict[int, Row], ranks: Mapping[str, Mapping[str, int]], products: Collection[str]
) -> None:
    keys = {column: squeeze(title) for column, title in table.header.items() if squeeze(title)}
    claimed = {key for names in ranks.values() for key, rank in names.items() if rank < 0}
    for role, names in ranks.items():
        found = {
            column: names[key]
            for column, key in keys.items()
            if key in names
            and (names[key] < 0 or key not in claimed)
            and (names[key] <= 0 or fold(table.header[column]) not in products)
        }
        best = [column for column, rank in found.items() if rank == min(found.values())]
        if not best:
            continue
        # Columns that are empty, or say the same as another, leave nothing to choose.
        contents = {tuple(row.get(column) for row in below.values()): column for column in reversed(best)}
        rivals = sorted(c for cells, c in contents.items() if any(v is not None for v in cells)) or best[:1]
        table.columns[role] = rivals[0]
        if len(rivals) > 1:
            both = " and ".join(f"{quoted(table.header[c])} (column {column_letters(c)})" for c in rivals)
            alike = len({keys[column] for column in rivals}) == 1
            remedy = "rename one" if alike else f'choose with --column "{role}={table.header[rivals[0]]}"'
            table.problem(table.header_row, None, f"{both} could each be the {role}; {remedy}")


def _keep_records(
    table: Table, below: dict[int, Row], used: list[int], is_record: Callable[[Table, Row], bool]
) -> None:
    """Set aside totals, repeated headers and remarks. Any other row is a record, and must be whole."""
    skipped: dict[str, list[str]] = {}
    fill_merged(table, below, used)
    last = max((number for number, row in below.items() if _figure(table, row) is not None), default=0)
    previous, total, apart = table.header_row, 0.0, False
    for number, row in below.items():
        apart = (apart and number > last) or number > previous + 1
        previous = number
        kind = _other_row(table, row, used, total, footer=apart and number > last)
        if kind and not is_record(table, row):
            first = quoted(shown(next(iter(row.values()))), 30)
            skipped.setdefault(kind, []).append(f"{number} ({first})")
            apart = True
        else:
            table.rows[number] = row
            total += _figure(table, row) or 0
    _check_widths(table)

    if above := sum(number < table.header_row for number in table.sheet.rows):
        table.note(f"skipped {counted(above, 'row')} above the header")
    for kind, rows in skipped.items():
        table.note(f"skipped as {kind}: row{'s' if len(rows) > 1 else ''} {listed(rows)}")


def _figure(table: Table, row: Row) -> float | None:
    """The row's amount, read roughly: enough to tell a record from a remark and to spot a sum."""
    text = shown(row.get(table.columns.get(table.layout.amount, 0)))
    if not re.fullmatch(r"[-+]?[.,]?\d[\d\s.,']{0,30}\w{0,3}%?", text):
        return None
    return float(re.sub(r"\D", "", text))


def _other_row(table: Table, row: Row, used: list[int], total: float, *, footer: bool) -> str | None:
    """What a row is, if it is not a record."""
    layout = table.layout
    texts = {column: fold(shown(cell)[:200]) for column, cell in row.items()}
    if not any(column in row for column in used):
        return "remarks"
    if sum(texts.get(c) == fold(table.header[c]) for c in table.columns.values()) >= 2:
        return "a repeated header"
    if not table.rows and all(map(_UNIT.fullmatch, texts.values())):
        return "units"

    labels = {column for column, text in texts.items() if _SAYS_TOTAL.fullmatch(text)}
    plain_labels = {column for column in labels if _IS_TOTAL.fullmatch(texts[column])}
    filled = {role for role, column in table.columns.items() if column in row and texts[column] != "-"}
    keys = [table.columns[role] for role in layout.keys if role in filled]
    lacking = sum(role in table.columns for role in layout.keys) - len(set(keys) - plain_labels)
    is_sum = total > 0 and _figure(table, row) == total
    if layout.keys:
        if (plain_labels and lacking) or (labels and not set(keys) - labels):
            return "totals"
    elif plain_labels & {table.columns.get("line"), min(row)} or (labels and is_sum):
        return "totals"
    if is_sum and not filled & {"order", "line", "product", "day"}:
        return "totals"

    if _figure(table, row) is None and not any(isinstance(cell, Unreadable) for cell in row.values()):
        first = texts[min(row)]
        prose = len(row) == 1 and (len(first.split()) > 1 or not re.search(r"\d", first))
        sparse = len(filled) <= max(len(layout.required) - 2, 1) and "due" not in filled
        remark = re.match(r"[^\d]+:(\s|$)|# |\* |// |[-=_]{3}", first)
        if (prose and layout.name in ("orders", "lines")) or (footer and sparse):
            return "remarks"
        if (remark and "due" not in filled) or (len(row) == 1 and len(first.split()) > 3):
            return "remarks"
    return None


def fill_merged(table: Table, below: dict[int, Row], used: list[int]) -> None:
    """A cell merged down the rows, or across products, speaks for all that it covers."""
    numbers = list(below)
    products = set(used) - set(table.columns.values())
    for left, top, right, bottom in table.sheet.merged:
        if left not in used or (value := below.get(top, {}).get(left)) is None:
            continue
        covered = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if left == table.columns.get("quantity") and len(covered) > 1:
            table.problem(top, left, f"one quantity is merged over rows {top} to {bottom}; give each its own")
        across = [column for column in products if left < column <= right] if left in products else []
        for number in covered:
            below[number] |= dict.fromkeys([left, *across], value)


def _check_widths(table: Table) -> None:
    """An unquoted 1,200 or 12,5 in a file of commas would move every later cell one column on."""
    widths = table.sheet.widths
    if table.sheet.delimiter != ",":
        return
    width = max(widths[table.header_row], *table.header)
    shortest = min((widths[number] for number in table.rows), default=0)
    for number, row in list(table.rows.items()):
        pairs = (f"{shown(row.get(c))},{shown(row.get(c + 1))}" for c in table.header)
        pushed = widths[number] > max(width, shortest) and any(re.fullmatch(r"\d+,\d+", p) for p in pairs)
        if max(row) > width or pushed:
            message = (
                f"{widths[number]} cells under {width} headers; a value with a comma needs quotation marks"
            )
            table.problem(number, width + 1, message)
            table.shifted.add(number)
