"""Reading a plan: the lots that `dcc solve` wrote, or that someone edited or typed."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .cells import fold
from .files import open_lots
from .headers import LOTS
from .numbers import COUNT, POSITION, Numbers
from .options import check_options
from .problems import BookError, Log, listed, suggestion
from .reading import Book
from .tables import Table, find_table

if TYPE_CHECKING:
    from dcc_core import Instance, Lot


def read_lots(
    path: str | os.PathLike[str],
    book: Book | Instance,
    *,
    plan: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[list[Lot]]:
    """The schedule in a CSV file, or on a workbook's sheet "lots", checked against the book.

    Each line runs its lots by rising position, or from the top down where there are no positions.
    Of several plans, the lowest-numbered is read unless `plan` names another.
    """
    from dcc_core import Lot

    check_options(None, decimal, encoding)
    instance = book.instance if isinstance(book, Book) else book
    log = Log()
    table = find_table(open_lots(Path(path), encoding, log), LOTS, {}, log)
    if table is None or not LOTS.required.keys() <= table.columns.keys():
        # --column speaks of the book alone.
        raise BookError(*(re.sub("; add it, or name it with --column.*", "", p) for p in log.problems))
    kinds = {"plan": COUNT, "quantity": COUNT, "position": POSITION}
    numbers = Numbers([(table, table.columns.get(role), kind) for role, kind in kinds.items()], decimal)
    _keep_plan(table, numbers, plan)

    lines, orders = _indices(table, "line", instance.lines), _indices(table, "order", instance.orders)
    pieces = numbers.read(table, table.columns["quantity"], required=True)
    placed = any(table.columns.get("position") in row for row in table.rows.values())
    positions = numbers.read(table, table.columns.get("position"), required=placed)

    schedule: list[list[Lot]] = [[] for _ in instance.lines]
    for row in sorted(lines.keys() & orders.keys() & pieces.keys(), key=lambda r: (positions.get(r, 0), r)):
        line, order = lines[row], orders[row]
        if pieces[row] and not instance.efficiency[line, instance.product[order]]:
            product = instance.products[instance.product[order]]
            message = (
                f"line {instance.lines[line]!r} cannot make {product!r} (order {instance.orders[order]!r})"
            )
            table.problem(row, table.columns["line"], message)
        elif pieces[row]:
            schedule[line].append(Lot(order, int(pieces[row])))
    _check_totals(table, instance, orders, pieces)
    log.raise_problems()
    return schedule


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


def _loosely(name: str) -> str:
    """What is left of a name that Excel took for a number, or that was retyped."""
    return re.sub(r"^\+?0*(?=\d+$)", "", fold(name))


def _indices(table: Table, role: str, names: Sequence[str]) -> dict[int, int]:
    exact = {name: i for i, name in enumerate(names)}
    alike: dict[str, list[int]] = {}
    for i, name in enumerate(names):
        alike.setdefault(_loosely(name), []).append(i)
    found = {}
    for row, name in table.names(role).items():
        # An escaped cell keeps its apostrophe when a CSV file is saved as a workbook.
        matches = [exact[name]] if name in exact else alike.get(_loosely(name.removeprefix("'")), [])
        if len(matches) == 1:
            found[row] = matches[0]
        elif matches:
            table.problem(
                row, table.columns[role], f"{name!r} could be {listed([repr(names[i]) for i in matches])}"
            )
        else:
            table.problem(
                row, table.columns[role], f"the book has no {role} {name!r}{suggestion(name, names)}"
            )
    return found


def _check_totals(table: Table, instance: Instance, orders: dict[int, int], pieces: dict[int, float]) -> None:
    rows_of: dict[int, list[int]] = {}
    for row, order in orders.items():
        rows_of.setdefault(order, []).append(row)
    for order, (name, wanted) in enumerate(zip(instance.orders, instance.quantity, strict=True)):
        rows = rows_of.get(order, [])
        if not rows:
            table.log.problem(table.sheet.place, f"order {name!r} has no lots; it needs {wanted} pieces")
        elif all(row in pieces for row in rows) and (total := int(sum(pieces[r] for r in rows))) != wanted:
            where = f" (rows {listed(rows)})" * (len(rows) > 1)
            message = f"the lots of order {name!r}{where} add up to {total}, not {wanted}"
            table.problem(rows[0], table.columns["quantity"], message)
