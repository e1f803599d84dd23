"""Where the floor has left the plan: output on another line, and output that cannot be true."""

from collections.abc import Collection, Iterator, Mapping
from itertools import chain
from math import inf

from dcc_lab.books import Book
from dcc_lab.books.identity import OrderRow
from dcc_lab.books.problems import listed, quoted
from dcc_lab.books.spellings import Names
from dcc_lab.planning.old_lots import OldLot, by_order, pace_of

FAST, TOO_FAST = 1.3, 1.5  # times the normal pace: a good day's, and one that is taken for a mistake


def _load(lots: list[OldLot]) -> float:
    return sum(lot.made / lot.pace for lot in lots)


def _worked(book: Book, line: int, since: int) -> float:
    """The days since the last plan, or today's if that was made this morning."""
    return float(book.past[line, since - 1 :].sum()) if since < 1 else 1.0


def add_unplanned(
    book: Book, lines: list[list[OldLot]], styles: Mapping[int, str], new: Collection[str], since: int
) -> None:
    """Credit new output to a line that the plan did not name, if the book names it and it had the time.

    A pin names the line, and so does a change of its running style, which `styles` gives.
    """
    instance, planned, known = book.instance, by_order(lines), Names(book.instance.lines, lines=True)
    for name, row in book.rows.items():
        lots = planned.get(name, {})
        if not (row.done if name in new else any(lot.made for lot in lots)):
            continue
        index = -1 if row.skipped else instance.orders.index(name)
        pins = known.find(row.line) if row.skipped else book.pins.get(index, ())
        able = pins or [line for line in range(len(lines)) if pace_of(book, line, row) < inf]
        pinned = (pins or len(able) == 1) and not any(lot.made and k in able for lot, k in lots.items())
        # A line that is not said to have left this style is taken to have made its targets.
        stays = {lot for lot, line in lots.items() if not pinned and lot.is_of(styles.get(line, lot.style))}
        spare = {lot: max(lot.made - lot.expected, 0) if lot in stays else lot.made for lot in lots}
        own = OldLot(row._replace(name=name), row, index, 0, 0, 1, [], False, inf)
        own.made, own.released = sum(spare.values()) if lots else row.done or 0, (row.release or 1) <= 1
        for line in sorted(able, key=lambda line: _load(lines[line])):
            as_planned = lots and any(lot.is_of(own.style) and (lot.made or lot.past) for lot in lines[line])
            named = pinned or (own.is_of(styles.get(line, "")) and not as_planned)
            own.pace = pace_of(book, line, row)
            # Where two lines have swapped their lots, each of those is about to leave.
            staying = [
                lot for lot in lines[line] if lot.index >= 0 and lot.is_of(styles.get(line, lot.style))
            ]
            if own.made and named and _load([own, *staying]) <= FAST * _worked(book, line, since):
                for lot in (lot for lot in lots if spare[lot]):
                    lot.made -= spare[lot]
                    lot.left = lot.left if lot.made else 0  # the rest moves with a lot that began elsewhere
                own.left = 0 if row.skipped else row.left - sum(lot.left for lot in lots)
                lines[line].insert(0, own)
                break


def impossibilities(book: Book, lines: list[list[OldLot]], new: Collection[str], since: int) -> Iterator[str]:
    """A warning for each order whose progress cannot be what the book says, or cannot be placed."""
    planned, worked = by_order(lines), [_worked(book, line, since) for line in range(len(lines))]
    overloaded = [
        book.start and _load(lots) > TOO_FAST * days for lots, days in zip(lines, worked, strict=True)
    ]
    released = 1 if since > 0 or "release" in book.numbered else 0  # day 1 may mean "already"
    elsewhere = "name its line under line, or change that line's running"
    if not book.start and any(own.made and own.now and own.now.due == own.order.due for own in chain(*lines)):
        yield "pieces were made, but the plans have no dates, so no day has passed; give --start each morning"
    for name in (name for name in new if name not in planned and book.rows[name].done):
        yield f"{_row(name, book.rows[name])} is new but has pieces done; if it is being sewn, {elsewhere}"
    for name, lots in planned.items():
        made, left = sum(lot.made for lot in lots), sum(lot.pieces - lot.made for lot in lots)
        if (row := next(iter(lots)).now) is None:
            if left > (FAST - 1) * made:
                fix = "restore its row, and mark it cancelled if it is"
                yield f"{quoted(name)} is no longer in the book, but about {left:,} pieces were left; {fix}"
            continue
        # A release that was put off after work began is late fabric, and no mistake.
        if made and not any(lot.expected for lot in lots) and (row.release or 0) > released:
            yield f"{_row(name, row)} has {made:,} new pieces before its release; check both cells"
        suspects = {line for lot, line in lots.items() if overloaded[line] and lot.made > FAST * lot.expected}
        if where := listed([book.instance.lines[line] for line in sorted(suspects)]):
            doubt = f"has {made:,} new pieces, more than {where} had the time to make since the last plan"
            yield f"{_row(name, row)} {doubt}; check its progress and the calendar, or {elsewhere}"


def _row(name: str, row: OrderRow) -> str:
    return f"{quoted(name)} in row {row.row} of the orders"
