"""Reading a plan: the lots that `dcc solve` wrote, or that someone edited or typed."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from .cells import Row, Unreadable, shown
from .dates import Days
from .extras import match_extra_columns, warn_of_free_columns, warn_of_marks
from .files import open_lots
from .headers import LOTS
from .identity import OrderRow, match_rows
from .numbers import COUNT, POSITION, Numbers
from .options import check_options
from .problems import BookError, Log, listed, quoted, row_list
from .reading import Book
from .spellings import Names
from .stored import stored_rows
from .tables import Table, account, find_table

if TYPE_CHECKING:
    from dcc_core import Instance, Lot


class DroppedLot(NamedTuple):
    """A lot of a saved plan that no longer fits the order book. What the file does not tell is None.

    Attributes
    ----------
    line, order, pieces, product, start
        The names of its line and order, its size, its product's name and its first day.

    Examples
    --------
    >>> DroppedLot(line="L1", order="A", pieces=100, product="shirt", start=None).pieces
    100
    """

    line: str
    order: str
    pieces: int
    product: str | None
    start: int | None


class SavedLot(NamedTuple):
    """A lot on one of the book's lines, whether or not it still fits."""

    order: OrderRow  # as the plan remembers it, under the book's spelling of its name
    number: int  # the order's index, or -1 where it is gone or may not use this line
    pieces: int
    start: int | None
    finish: int | None
    hold: int


@dataclass(frozen=True)
class SavedPlan:
    """A plan from a file, and how it was read. `load_plan` returns one.

    Attributes
    ----------
    schedule, starts, finishes
        Each line's lots, and their first and last days, counted from day 1, where the file gives them.
    notes, warnings : tuple of str
        The whole account of how the file was read, and the warnings with which it ends.
    lots, dropped
        Each line's lots whether or not they still fit the order book, and a `DroppedLot` for each misfit.
    book : Book or None
        The order book, with each order under the name that the plan has for it.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from dcc_lab import worked_example
    >>> with TemporaryDirectory() as folder:
    ...     _ = (path := Path(folder, "a.csv")).write_text("line,order,qty\\nL1,A,100\\nL2,C,50\\nL1,B,60")
    ...     load_plan(path, worked_example()).starts  # the file gives none
    [[None, None], [None]]
    """

    schedule: list[list[Lot]]
    notes: tuple[str, ...]  # the whole account, which ends with the warnings
    warnings: tuple[str, ...]
    starts: list[list[int | None]]  # of each line's lots, where the file gives them
    finishes: list[list[int | None]]
    dropped: tuple[DroppedLot, ...]
    lots: Sequence[Sequence[SavedLot]] = ()  # each line's, whether or not they still fit
    book: Book | None = None  # with each order under the name that the plan has for it


def read_lots(path: str | os.PathLike[str], book: Book | Instance, **options: Any) -> list[list[Lot]]:
    """Read a saved plan, and return only its schedule.

    Parameters
    ----------
    path, book, **options
        As for `load_plan`.

    Returns
    -------
    list of lists of dcc_core.Lot
        Each line's lots.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from dcc_lab import worked_example
    >>> with TemporaryDirectory() as folder:
    ...     _ = (path := Path(folder, "a.csv")).write_text("line,order,qty\\nL1,A,100\\nL2,C,50\\nL1,B,60")
    ...     read_lots(path, worked_example())[1]
    [Lot(order=2, quantity=50)]
    """
    return load_plan(path, book, **options).schedule


def load_plan(
    path: str | os.PathLike[str],
    book: Book | Instance,
    *,
    plan: int | None = None,
    partial: bool = False,
    hold_starts: bool = False,
    sequence: str = "position",
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> SavedPlan:
    """Read the plan in a CSV file, or on a workbook's sheet "lots", and check it against the order book.

    Parameters
    ----------
    path : str or path
        The file.
    book : Book or dcc_core.Instance
        The order book.
    plan : int, optional
        Which of several plans to read. By default it is the one with the lowest number.
    partial : bool
        Whether the plan was made for an earlier state of the order book. Its totals may then differ, and
        lots that no longer fit are dropped.
    hold_starts : bool
        Whether a lot waits for the day in its `start` column, as it always does for its `not_before` day.
    sequence : {"position", "rows"}
        Whether a line makes its lots by rising position, or from the top row down. Where there are no
        positions, the rows decide.
    date_order, decimal, encoding : str, optional
        As for `load_book`.

    Returns
    -------
    SavedPlan
        The schedule, with notes and warnings on how it was read.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from dcc_lab import books, worked_example
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "lots.csv")
    ...     _ = path.write_text("line,order,quantity\\nL1,A,100\\nL1,B,60\\nL2,C,50")
    ...     books.load_plan(path, worked_example()).schedule[1]
    [Lot(order=2, quantity=50)]
    """
    check_options(date_order, decimal, encoding)
    if sequence not in ("position", "rows"):
        raise BookError(f"--sequence must be position or rows, not {sequence!r}")
    book = book if isinstance(book, Book) else Book(book, None, ())
    instance = book.instance
    names = {"line": Names(instance.lines, lines=True), "order": Names([*instance.orders, *book.skipped])}
    table = _find_lots(Path(path), encoding, names)
    kinds = {"plan": COUNT, "quantity": COUNT, "position": POSITION}
    numbers = Numbers([(table, table.columns.get(role), kind) for role, kind in kinds.items()], decimal)
    _keep_plan(table, numbers, plan)

    pieces = numbers.read(table, table.columns["quantity"], required=True)
    holds, starts, finishes, due = _read_days(table, book.start, date_order, hold_starts)
    known = _known_orders(table, pieces, due, finishes, stored_rows(Path(path), "orders", book.start))
    book = _renamed(table, book, known)
    names["order"] = Names([*book.instance.orders, *book.skipped])
    lines, orders = (names[role].read(table, role, required=not partial) for role in ("line", "order"))
    if not partial:
        pieces = _pieces_left(table, book, orders, pieces, starts)
    fitting = _fitting_rows(table, book, lines, orders, pieces, partial)
    placed = {row: line for row, line in lines.items() if pieces.get(row)}
    queues = _in_sequence(table, numbers, placed, len(instance.lines), sequence)
    table.log.raise_problems()

    rows = [[row for row in queue if row in fitting] for queue in queues]
    schedule = [[_lot(orders[row], int(pieces[row]), holds.get(row, 1)) for row in line] for line in rows]
    if starts and not (partial or hold_starts):
        _compare_starts(table, book, schedule, [row for line in rows for row in line], starts)
    warn_of_free_columns(table)
    warn_of_marks(table)
    table.note_columns()

    def saved(row: int) -> SavedLot:
        order = known[table.text(row, table.columns["order"])]
        order = order._replace(name=names["order"].names[orders[row]]) if row in orders else order
        fits = row in fitting and lines[row] in book.pins.get(orders[row], [lines[row]])
        index = orders[row] if fits else -1
        return SavedLot(order, index, int(pieces[row]), starts.get(row), finishes.get(row), holds.get(row, 1))

    def dropped(row: int) -> DroppedLot:
        line = instance.lines[lines[row]] if row in lines else table.text(row, table.columns["line"])
        lot = saved(row)
        return DroppedLot(line, lot.order.name, lot.pieces, lot.order.product or None, lot.start)

    return SavedPlan(
        schedule,
        *account([table], Path(path).parent),
        starts=[[starts.get(row) for row in line] for line in rows],
        finishes=[[finishes.get(row) for row in line] for line in rows],
        dropped=tuple(dropped(row) for row in table.rows if pieces[row] and row not in fitting),
        lots=[list(map(saved, queue)) for queue in queues],
        book=book,
    )


def _known_orders(
    table: Table,
    pieces: Mapping[int, float],
    due: Mapping[int, int],
    finishes: Mapping[int, int],
    stored: list[dict[str, Any]],
) -> dict[str, OrderRow]:
    """What the plan tells of each order: by its lots, and by the sheet orders where dcc wrote one."""
    known: dict[str, OrderRow] = {}
    for row in table.rows:
        name, product = (table.text(row, table.columns.get(role)) for role in ("order", "product"))
        order = known.get(name, OrderRow(row, name, product, due.get(row), 0, "", ended=True))
        ended = order.ended and finishes.get(row, 1) < 1
        known[name] = order._replace(ordered=order.ordered + int(pieces.get(row, 0)), ended=ended)
    for own in (own for own in stored if own["order"] in known):
        ordered, done = int(own["ordered"]), int(own["ordered"] - own["quantity"])
        known[own["order"]] = known[own["order"]]._replace(ordered=ordered, done=done, digest=own["checksum"])
    return known


def _renamed(table: Table, book: Book, known: Mapping[str, OrderRow]) -> Book:
    """The book, with rows that share an order number named as the plan names them."""
    instance, rows = book.instance, {name: row for name, row in book.rows.items() if name in book.skipped}
    for i, name in enumerate(instance.orders):  # by the instance, which a program may have built or changed
        row = book.rows.get(name, OrderRow(0, name, "", None, 0, ""))
        product, done = instance.products[instance.product[i]], book.done.get(i, row.done and 0)
        row = row._replace(product=product, minutes=float(instance.minutes_per_piece[i]))
        rows[name] = row._replace(ordered=int(instance.quantity[i]) + (done or 0), done=done)
    names, doubtful = match_rows(rows, known)
    if moved := [f"{new!r} is row {rows[old].row}" for old, new in names.items() if new != old]:
        table.note(f"rows of the orders keep the plan's names, so {listed(moved)}")
    if doubtful:
        doubt = f"the book has similar rows that could each be {listed(list(map(quoted, doubtful)))}"
        table.log.warn(table.sheet.place, f"{doubt}; check their lines, and give each row a name of its own")
    return replace(
        book,
        instance=replace(instance, orders=tuple(names[name] for name in instance.orders)),
        skipped={names.get(name, name): reason for name, reason in book.skipped.items()},
        rows={names[name]: row for name, row in rows.items()},
    )


def _lot(order: int, pieces: int, hold: int) -> Lot:
    from dcc_core import HeldLot, Lot

    return HeldLot(order, pieces, hold) if hold > 1 else Lot(order, pieces)


def _find_lots(path: Path, encoding: str | None, names: Mapping[str, Names]) -> Table:
    log = Log()
    known = {*names["line"].exact, *names["order"].exact}
    sheet = open_lots(path, encoding, log, known)
    for row in sheet.rows.values():  # an order may be called #N/A
        for column, cell in row.items():
            if isinstance(cell, Unreadable) and cell.text in known:
                row[column] = cell.text

    def is_lot(table: Table, row: Row) -> bool:
        """A line may be called Total, or its order Order."""
        line, order, pieces = (shown(row.get(table.columns.get(role, 0))) for role in LOTS.required)
        return bool(names["line"].find(line) and names["order"].find(order) and re.search(r"\d", pieces))

    if table := find_table(sheet, LOTS, None, log, is_record=is_lot):
        table.require_columns(flag=False)  # --column speaks of the book alone
    if table is None or not LOTS.required.keys() <= table.columns.keys():
        log.raise_problems()
    assert table is not None
    match_extra_columns(table)
    return table


def _keep_plan(table: Table, numbers: Numbers, plan: int | None) -> None:
    column = table.columns.get("plan")
    plans = numbers.read(table, column)
    known = sorted({int(number) for number in plans.values()}) or [1]
    if plan is not None and plan not in known:
        raise BookError(f"{table.sheet.place}: there is no plan {plan}, only {listed(known)}")
    if len(known) > 1:
        table.cells(column, required=True)
        wanted = known[0] if plan is None else plan
        table.rows = {number: row for number, row in table.rows.items() if plans.get(number) == wanted}
        table.note(f"plan {wanted} of {len(known)} is read")


def _fitting_rows(
    table: Table,
    book: Book,
    lines: Mapping[int, int],
    orders: Mapping[int, int],
    pieces: Mapping[int, float],
    partial: bool,
) -> set[int]:
    """The lots that have work in them, on a line that can do it."""
    instance, fitting = book.instance, set()
    for row in table.rows:
        if row not in lines or orders.get(row, len(instance.orders)) >= len(instance.orders):
            continue
        line, order, column = lines[row], orders[row], table.columns["line"]
        if pieces.get(row) and instance.efficiency[line, instance.product[order]]:
            fitting.add(row)
            if not partial and line not in book.pins.get(order, [line]):
                pinned = " or ".join(repr(instance.lines[i]) for i in book.pins[order])
                message = f"the book keeps order {instance.orders[order]!r} on {pinned}"
                table.warn(row, column, f"{message}, but it is scored here; move the lot, or change the book")
        elif pieces.get(row) and not partial:
            product = instance.products[instance.product[order]]
            message = (
                f"line {instance.lines[line]!r} cannot make {product!r} (order {instance.orders[order]!r})"
            )
            table.problem(row, column, message)
    return fitting


def _in_sequence(
    table: Table, numbers: Numbers, lines: Mapping[int, int], count: int, sequence: str
) -> list[list[int]]:
    """For each of `count` lines, its rows in the order in which they are run."""
    rows: list[list[int]] = [[] for _ in range(count)]
    for row in sorted(lines):
        rows[lines[row]].append(row)
    column = table.columns.get("position")
    if not column or sequence == "rows" or not any(column in row for row in table.rows.values()):
        table.note("each line runs its lots from the top down")
        return rows
    positions, title = numbers.read(table, column, required=True), table.title("position")
    table.explain(column, "each line runs its lots by this")
    for line in rows if positions.keys() >= lines.keys() else ():
        for above, row in pairwise(line):
            if positions[row] < positions[above]:
                message = (
                    f"{title!r} overrides the order of the rows, so this lot runs before the one above it"
                )
                table.warn(row, column, f"{message}; renumber them, or give --sequence rows")
        line.sort(key=positions.__getitem__)
        for above, row in pairwise(line):
            if positions[row] == positions[above]:
                table.warn(row, column, f"row {above} has this position too, and runs first; renumber one")
    return rows


def _read_days(
    table: Table, day_1: date | None, date_order: str | None, hold_starts: bool
) -> list[dict[int, int]]:
    """The delayed starts, and the starts, finishes and due days as written. Only the first must be sound."""
    roles = ("not_before", "start", "finish")
    days = Days([(table, table.columns.get(role)) for role in roles], day_1 or date.today(), date_order)
    with table.log_aside():  # it only helps to tell like rows apart
        due = days.read(table, table.columns.get("due"))
    holding = roles[: 1 + hold_starts]
    if hold_starts and "start" not in table.columns:
        table.problem(table.header_row, None, "--hold-starts needs a column 'start' with days in it")
    found: dict[str, dict[int, int]] = {role: {} for role in roles}
    holds: dict[int, int] = {}
    for role in (role for role in roles if role in table.columns):
        column = table.columns[role]
        with nullcontext() if role in holding else table.log.leniently("it is passed over"):
            found[role] = days.read(table, column)
            if day_1 is None and (table, column) in days.dated:
                found[role] = {}
                table.problem(table.header_row, column, "the book has no dates, so give day 1 with --start")
        if role in holding:
            holds |= {row: day for row, day in found[role].items() if day > holds.get(row, 1)}
    if holds:
        table.note(f"these lots do not start before the day given: {row_list(holds)}")
    return [holds, found["start"], found["finish"], due]


def _compare_starts(
    table: Table, book: Book, schedule: list[list[Lot]], rows: Sequence[int], starts: Mapping[int, int]
) -> None:
    """A start may be an edit, or be left over from before another edit. Only its owner can tell."""
    from dcc_core import simulate

    worked_out = dict(zip(rows, simulate(book.instance, schedule).lot_start.tolist(), strict=True))
    for row in sorted(worked_out.keys() & starts.keys()):
        if (day := worked_out[row]) != starts[row]:
            when = book.start + timedelta(day - 1) if book.start else f"day {day}"
            if starts[row] > day:
                fix = "to delay it, put the day in a column 'not_before', or give --hold-starts"
            elif starts[row] < 1:
                fix = "that is before day 1, so check --start"
            else:
                fix = "to bring it forward, change its position, its not_before or the order's release"
            text = quoted(table.text(row, table.columns["start"]))
            table.warn(row, table.columns["start"], f"{text} is not read: the lot starts on {when}; {fix}")


def _pieces_left(
    table: Table,
    book: Book,
    orders: Mapping[int, int],
    pieces: Mapping[int, float],
    starts: Mapping[int, int],
) -> dict[int, float]:
    """Check each order's total. A plan may still hold what the book has since marked as done or skipped."""
    instance, left, column = book.instance, dict(pieces), table.columns["quantity"]
    rows_of: dict[int, list[int]] = {}
    for row, order in orders.items():
        rows_of.setdefault(order, []).append(row)
    if missing := [quoted(name) for order, name in enumerate(instance.orders) if order not in rows_of]:
        subject = f"orders {listed(missing)} have" if len(missing) > 1 else f"order {missing[0]} has"
        needed = sum(int(n) for order, n in enumerate(instance.quantity) if order not in rows_of)
        table.log.problem(table.sheet.place, f"{subject} no lots; {needed} pieces are not planned")

    whole = "to score the plan whole, give --column status= --column done= --column balance="
    for order, (name, reason) in enumerate(book.skipped.items(), len(instance.orders)):
        for row in rows_of.get(order, []):
            fix = whole if reason in ("finished", "cancelled") else "to score it, drop --skip"
            table.warn(row, table.columns["order"], f"{name!r} is {reason}, so the lot is left out; {fix}")
    for order, (name, wanted) in enumerate(zip(instance.orders, instance.quantity.tolist(), strict=True)):
        rows, done = rows_of.get(order, []), book.done.get(order, 0)
        if not rows or not all(row in pieces for row in rows):
            continue
        total = int(sum(pieces[row] for row in rows))
        if done and total == wanted + done:
            message = f"the {done} pieces done of {name!r} are taken off its first lots"
            table.warn(rows[0], column, f"{message}; {whole}")
            for row in sorted(rows, key=lambda row: starts.get(row, 0)):
                left[row], done = max(left[row] - done, 0), max(done - int(left[row]), 0)
        elif total != wanted:
            where = f" (rows {listed(rows)})" if len(rows) > 1 else ""
            after = f", which is what is left after {done} done" if done > 0 else ""
            table.problem(
                rows[0], column, f"the lots of order {name!r}{where} add up to {total}, not {wanted}{after}"
            )
    return left
