"""What the orders, lines and learning tables say, as the fields of an instance."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .cells import fold
from .dates import Days
from .limits import MOST_DAYS
from .numbers import COUNT, DAYS, MINUTES, PIECES, SHARE, SKILL, WEIGHT, Numbers, is_nothing
from .problems import listed, quoted, suggestion
from .tables import Table

KINDS = {
    "orders": {
        "quantity": PIECES,
        "minutes_per_piece": MINUTES,
        "earliness_weight": WEIGHT,
        "tardiness_weight": WEIGHT,
    },
    "lines": {"minutes_per_day": MINUTES, "experience": COUNT},
    "learning": {"day": DAYS, "efficiency": SKILL},
    "calendar": {"share": SHARE},
}


def _in_order(table: Table, values: Mapping[int, float], default: float = np.nan) -> Any:
    """A column as an array. NaN stands for a cell whose problem is logged."""
    return np.array([values.get(row, default) for row in table.rows], float)


def read_orders(table: Table, numbers: Numbers, days: Days) -> dict[str, Any]:
    fields = {"orders": _order_names(table)}
    for role in KINDS["orders"]:
        required = role in table.layout.required
        values = numbers.read(table, table.columns.get(role), required=required)
        fields[role] = _in_order(table, values, np.nan if required else 1)
    due, release = (days.read(table, table.columns.get(role)) for role in ("due", "release"))
    if late := [row for row in due if release.get(row, 1) > max(due[row], 1)]:
        table.note(f"released after the due day: row{'s' * (len(late) > 1)} {listed(late)}")
    return fields | {"due": _in_order(table, due), "release": _in_order(table, release, 1)}


def _order_names(table: Table) -> tuple[str, ...]:
    """One PO may have several styles or deliveries. Its later rows become "PO (2)", "PO (3)" and so on."""
    typed = table.names("order")
    taken, copies = set(typed.values()), dict.fromkeys(typed.values(), 0)
    first_rows: dict[object, int] = {}
    names, renamed = [], []
    for row, name in typed.items():
        first = first_rows.setdefault(frozenset(table.rows[row].items()), row)
        if first != row:
            message = f"order {name!r} repeats row {first} in every cell; delete one, or name them apart"
            table.problem(row, table.columns["order"], message)
        copies[name] += 1
        if copies[name] > 1:
            while f"{name} ({copies[name]})" in taken:
                copies[name] += 1
            name = f"{name} ({copies[name]})"
            renamed.append(f"{name!r} in row {row}")
        names.append(name)
    if renamed:
        table.note(f"rows that share an order's name are planned apart, as {listed(renamed)}")
    return tuple(names)


def read_lines(table: Table, numbers: Numbers, products: Mapping[str, int]) -> dict[str, Any]:
    names = table.names("line")
    first_rows: dict[str, int] = {}
    for row, name in names.items():
        if (first := first_rows.setdefault(fold(name), row)) != row:
            table.problem(row, table.columns["line"], f"line {name!r} is in row {first} too")

    efficiency = np.zeros((len(table.rows), len(products)))
    for p, column in enumerate(products.values()):
        blank = {n: 0.0 for n, row in table.rows.items() if column not in row or is_nothing(row[column])}
        efficiency[:, p] = _in_order(table, blank | numbers.read(table, column))

    index = {fold(name): p for p, name in enumerate(products)}
    running = {}
    for row, name in table.names("running", required=False).items():
        if fold(name) in index:
            running[row] = index[fold(name)]
        elif not is_nothing(name):  # such as a style whose last order is done
            message = f"{name!r} has no column{suggestion(name, products)}, so the line starts afresh"
            table.log.note(table.place(row, table.columns["running"]), message)
    minutes = numbers.read(table, table.columns.get("minutes_per_day"), required=True)
    return {
        "lines": tuple(names.values()),
        "products": tuple(products),
        "minutes_per_day": _in_order(table, minutes),
        "efficiency": efficiency,
        "running": _in_order(table, running, -1),
        "experience": _in_order(table, numbers.read(table, table.columns.get("experience")), 0),
    }


def match_products(orders: Table, lines: Table, products: Mapping[str, int]) -> Any:
    index = {fold(name): p for p, name in enumerate(products)}
    found = {}
    for row, name in orders.names("product").items():
        if fold(name) in index:
            found[row] = index[fold(name)]
        else:
            close = suggestion(name, lines.header.values())
            message = f"no line can make {quoted(name)}: the lines table has no column for it{close}"
            orders.problem(row, orders.columns["product"], message)
    return _in_order(orders, found)


def read_learning(table: Table, numbers: Numbers, products: Collection[str]) -> Any:
    days, values = (
        numbers.read(table, table.columns.get(role), required=True) for role in ("day", "efficiency")
    )
    names = table.names("product") if "product" in table.columns else dict.fromkeys(table.rows, "*")
    known = {"*", *map(fold, products)}
    curves: dict[str, dict[float, int]] = {}  # the row of each point, by product and day
    for row, name in names.items():
        if products and fold(name) not in known:
            message = f"the lines table has no column for {quoted(name)}{suggestion(name, products)}"
            table.problem(row, table.columns["product"], message)
        elif row in days and row in values:
            first = curves.setdefault(fold(name), {}).setdefault(days[row], row)
            if values[first] != values[row]:
                table.problem(row, table.columns["efficiency"], f"row {first} gives this day another value")

    learning = np.ones((len(products), int(max([1, *days.values()]))))
    for p, name in enumerate(products):
        if curve := curves.get(fold(name), curves.get("*")):
            points = sorted(curve)
            learning[p] = np.interp(
                1 + np.arange(learning.shape[1]), points, [values[curve[d]] for d in points]
            )
    return learning


def check_workload(orders: Table, fields: Mapping[str, Any]) -> None:
    """Refuse what no plan could make within the limit, even with every line at its best."""
    efficiency, calendar = fields["efficiency"], fields["calendar"]
    if not efficiency.size or len(calendar) != len(efficiency):
        return
    minutes = fields["minutes_per_day"] * (calendar.sum(axis=1) + MOST_DAYS - calendar.shape[1])
    best = efficiency * np.max(np.atleast_2d(fields["learning"]), axis=1)
    capacity = minutes @ best
    loads, total = np.zeros(len(capacity)), 0.0
    works = fields["quantity"] * fields["minutes_per_piece"]
    for row, product, work in zip(orders.rows, fields["product"], works.tolist(), strict=True):
        if np.isnan(product):
            continue
        p = int(product)
        if not efficiency[:, p].any():
            message = (
                f"no line can make {fields['products'][p]!r}: its efficiency is 0 or blank on every line"
            )
            orders.problem(row, orders.columns["product"], message)
        elif work > capacity[p]:
            message = (
                "the order would take over ten years with every line to itself; check it and the minutes"
            )
            orders.problem(row, orders.columns["quantity"], message)
        elif work <= capacity[p]:  # neither holds of a faulty cell's NaN
            loads[p] += work
            total += work / best[:, p].max()
    if total > minutes.sum() or (loads > capacity).any():
        message = "the orders together would take over ten years; check the quantities and the minutes"
        orders.log.problem(orders.sheet.place, message)
