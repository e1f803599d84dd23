"""The search that keeps a plan which the floor already has, and edits it only for a gain."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dcc_core import HeldLot, Instance, Ints, Lot, Schedule, require
from dcc_lab.annealing.focus import PRICE, QUENCH, Focus, Judged, Shortlist, Terms
from dcc_lab.annealing.ledger import BARRED, new_ledger
from dcc_lab.annealing.limits import Limits
from dcc_lab.annealing.moves import RESTORE
from dcc_lab.annealing.plan import to_lots

PLACING = 0.2  # of a sweep, for the new orders alone
RESTORES = 15  # the chance of that move
HEAT = 0.3  # the first temperature, in units of the gain; any hotter and the kept plan would melt
ORDER_FIELDS = ("product", "minutes_per_piece", "due", "release", "earliness_weight", "tardiness_weight")


class _Parts(NamedTuple):
    """A book in which each lot that must stay on its line, beside another of its order, is an order."""

    instance: Instance
    origin: Ints  # (parts,) the order that each is part of
    kept: list[list[Lot]]
    pins: dict[int, Sequence[int]]
    head: list[int]  # as in `Ledger`
    resume: list[int]
    starts: list[int]  # (parts,) the day that each is held to


def edit_plan(
    instance: Instance,
    kept: Schedule,
    running: Sequence[bool],
    gain: float,
    weights: tuple[float, float],
    terms: Terms,
    keep_starts: bool = False,
) -> Shortlist:
    """Add new orders to a schedule, and make only the edits that each save `gain` in weighted days.

    Parameters
    ----------
    instance, weights, terms
        As for `best_plan`.
    kept, gain
        The schedule to keep, which lacks the new orders, and the least saving of an edit.
    running : sequence of bool
        Whether each line has begun its first lot, which then stays first. After a day's work, only a new
        order may interrupt it.
    keep_starts : bool
        Whether a lot with a delayed start (a `HeldLot`) keeps its line and its start.

    Returns
    -------
    Shortlist
        The best schedules found. The last one has the new orders and no edit.

    Examples
    --------
    >>> from dcc_lab import worked_example
    >>> kept, terms = [[Lot(0, 100), Lot(1, 60)], []], Terms(seed=1, evaluations=1000, gamma=0)
    >>> edit_plan(worked_example(), kept, [True, False], 5, (0, 1), terms).schedules[0][1]  # the new order
    [Lot(order=2, quantity=50)]
    """
    require(gain > 0, f"gain must be above 0, not {gain!r}")
    parts = _in_parts(
        instance, [[lot if keep_starts else Lot(*lot) for lot in lots] for lots in kept], running, terms
    )
    ledger = new_ledger(parts.instance, to_lots(parts.kept))
    ledger.head[:], ledger.resume[:] = parts.head, parts.resume
    limits, new = _limits(parts, terms), np.flatnonzero(~ledger.known)
    focus = Focus(parts.instance, limits, [_with_new_orders(parts, limits, new)], weights, terms, ledger)
    dice, cold, everyone = focus.bench.dice, focus.scale.cold, np.arange(len(parts.origin))
    price = min(PRICE * focus.scale.unit, gain / 10)  # so that no edit is made for plainness alone
    focus.gain = BARRED

    def ranked(most_edits: float = np.inf) -> list[Judged]:
        plans = (plan for plan in focus.judged.values() if plan.edits <= most_edits)
        return sorted(plans, key=lambda plan: plan.cost + price * plan.effort + gain * plan.edits)

    def sweep(share: float) -> None:
        if len(new):
            focus.gain, dice.chances[RESTORE], dice.orders[:] = BARRED, 0, np.resize(new, len(everyone))
            hot = focus.heat(PLACING * share)
            focus.cool(ranked(0)[0].lots, PLACING * share, price, hot, QUENCH * price, 0.2)
        share, lots = share * (1 - PLACING * bool(len(new))), ranked()[0].lots
        dice.chances[RESTORE], dice.orders[:] = RESTORES, everyone
        for charge, hot, part in (gain / 8, focus.heat(share / 3), 0.35), (gain, HEAT * gain, 0.2):
            focus.gain = float(charge)  # low at first, since edits that pay together seldom pay one by one
            lots = focus.cool(lots, part * share, price, hot, min(cold, hot), 0).lots
        for hot, part in (HEAT * gain, 0.3), (HEAT * gain / 8, 0.15):
            focus.cool(ranked()[0].lots, part * share, price, hot, min(QUENCH * price, cold, hot), 0)

    interrupted = focus.spend(sweep)
    found = focus.shortlist(ranked()[:3], interrupted)
    schedules = [*found.schedules, *focus.shortlist(ranked(0)[:1], interrupted).schedules]
    return found._replace(schedules=[_rejoined(schedule, parts) for schedule in schedules])


def _in_parts(instance: Instance, kept: Schedule, running: Sequence[bool], terms: Terms) -> _Parts:
    """The search gives an order one lot on a line, so a running, held or earlier lot there is a part."""
    n, left = len(instance.orders), instance.quantity.tolist()
    origin, starts, pins, lines = list(range(n)), [1] * n, dict(terms.pins or {}), []
    for line, given in enumerate(kept):
        lots = list(given)
        if running[line] and terms.max_lots is None:  # an interruption makes one more lot
            order, pieces = lots[0]
            today = _day_of_pieces(instance, line, order)
            if pieces > 1.5 * today and order not in (lot.order for lot in lots[1:]):
                lots[:1] = Lot(order, today), Lot(order, pieces - today)
        for k, (order, pieces) in enumerate(lots):
            if (
                (k == 0 and running[line])
                or lots[k].start > 1
                or order in (lot.order for lot in lots[k + 1 :])
            ):
                starts.append(lots[k].start)
                lots[k], pins[len(origin)] = Lot(len(origin), pieces), (line,)
                origin.append(order)
                left.append(pieces)
                left[order] -= pieces
        lines.append(lots)

    # By name, so that the search takes the same course however the book's rows are sorted.
    alive = np.array(sorted(np.flatnonzero(left), key=lambda part: instance.orders[origin[part]]))
    number, whole = {part: k for k, part in enumerate(alive.tolist())}, np.array(origin)[alive]
    lines = [[Lot(number[part], pieces) for part, pieces in lots] for lots in lines]
    fields: dict[str, Any] = {name: getattr(instance, name)[whole] for name in ORDER_FIELDS}
    fields["earliness_weight"] = fields["earliness_weight"] * (alive < n)
    fields["release"] = np.maximum(fields["release"], starts := [starts[part] for part in alive])
    book = replace(instance, orders=tuple(map(str, alive)), quantity=np.array(left)[alive], **fields)
    head = [lots[0].order if runs else -1 for lots, runs in zip(lines, running, strict=True)]
    resume = [
        lots[1].order if runs and len(lots) > 1 and whole[lots[0].order] == whole[lots[1].order] else -1
        for lots, runs in zip(lines, running, strict=True)
    ]
    return _Parts(
        book, whole, lines, {number[k]: own for k, own in pins.items() if left[k]}, head, resume, starts
    )


def _day_of_pieces(instance: Instance, line: int, order: int) -> int:
    product, curve = instance.product[order], instance.learning[instance.product[order]]
    practice = instance.experience[line] * (instance.running[line] == product)
    minutes = instance.minutes_per_day[line] * instance.efficiency[line, product]
    return max(int(minutes * curve[min(practice, len(curve) - 1)] / instance.minutes_per_piece[order]), 1)


def _limits(parts: _Parts, terms: Terms) -> Limits:
    """The usual limits, widened to admit the kept plan."""
    under_way = np.flatnonzero(
        np.isin(parts.origin, [*terms.under_way, *parts.origin[[h for h in parts.head if h >= 0]]])
    )
    limits = replace(terms, pins=parts.pins, under_way=under_way.tolist()).limits(parts.instance)
    _, orders, pieces, _ = to_lots(parts.kept)
    if terms.max_lots is not None:
        others = np.bincount(parts.origin)[parts.origin] - 1
        np.minimum(limits.most, np.maximum(min(terms.max_lots, 2**32) - others, 1), out=limits.most)
    np.maximum(limits.most, np.bincount(orders, minlength=len(parts.origin)), out=limits.most)
    np.minimum.at(limits.least, orders, pieces)
    return limits


def _with_new_orders(parts: _Parts, limits: Limits, new: Ints) -> list[list[Lot]]:
    """A first place for each: on its least loaded line, ahead of the first lot that is due later."""
    book, lines = parts.instance, [list(lots) for lots in parts.kept]
    load = np.array([sum(q * book.minutes_per_piece[i] for i, q in lots) for lots in lines], float)
    for order in new[np.argsort(book.due[new], kind="stable")].tolist():
        able, minutes = limits.able[order, : limits.choices[order]], book.quantity * book.minutes_per_piece
        pace = book.minutes_per_day[able] * book.efficiency[able, book.product[order]]
        line = able[np.argmin((load[able] + minutes[order]) / pace)]
        place = (parts.head[line] >= 0) + (parts.resume[line] >= 0)
        while place < len(lines[line]) and book.due[lines[line][place].order] <= book.due[order]:
            place += 1
        lines[line].insert(place, Lot(order, int(book.quantity[order])))
        load[line] += minutes[order]
    return lines


def _rejoined(schedule: Schedule, parts: _Parts) -> list[list[Lot]]:
    """In the book's own orders, with neighbouring lots of one order as one."""
    lines: list[list[Lot]] = [[] for _ in schedule]
    for lots, joined in zip(schedule, lines, strict=True):
        for lot in lots:
            order, pieces, start = (
                int(parts.origin[lot.order]),
                lot.quantity,
                max(lot.start, parts.starts[lot.order]),
            )
            if joined and joined[-1].order == order and start <= 1:
                pieces, start = pieces + joined[-1].quantity, joined.pop().start
            joined.append(HeldLot(order, pieces, start) if start > 1 else Lot(order, pieces))
    return lines
