"""Which row of the orders a plan means by each name, after rows were sorted, added or deleted.

Rows that share an order number are named "PO", "PO (2)" and so on from the top, so a name alone cannot tell.
"""

import re
from collections.abc import Mapping
from itertools import count, product
from typing import NamedTuple
from zlib import crc32

import numpy as np

from .cells import fold, shown
from .spellings import Names
from .tables import Table

_OTHER_ORDER = 200  # the distance of a row that is not the one planned


class OrderRow(NamedTuple):
    """A row of the orders as the book has it, or as a plan remembers it. What is not known is empty."""

    row: int
    name: str  # as typed
    product: str
    due: int | None
    ordered: int
    digest: str
    done: int | None = None
    skipped: str = ""  # why
    ended: bool = False  # by the plan, before today
    release: int | None = None
    minutes: float = 0.0  # a piece
    line: str = ""  # as typed

    @property
    def left(self) -> int:
        return self.ordered - (self.done or 0)


def digest(table: Table, row: int) -> str:
    """A checksum of the cells that stay the same while the order is made."""
    progress = {table.columns.get(role) for role in ("done", "balance", "status")}
    cells = sorted(shown(cell) for column, cell in table.rows[row].items() if column not in progress)
    return f"c{crc32(ascii(cells).encode()):08x}"


def _distance(old: OrderRow, new: OrderRow, alone: bool) -> int:
    """A product outweighs a due day, that a quantity, and that the other cells and the progress."""
    restyled, moved = fold(old.product) not in ("", fold(new.product)), old.due not in (None, new.due)
    resized = old.ordered != new.ordered if old.digest else not new.left <= old.left <= new.ordered
    changes = restyled + moved + resized if old.digest else 0
    replaced = old.ended and (new.done or 0) < (old.done or 0) + (changes > 1)  # deleted, and another added
    unlike = (new.skipped and (restyled or moved)) or (restyled and changes > 1)
    if changes and (replaced or (unlike and not alone)):
        return _OTHER_ORDER
    far = 40 * restyled + 20 * moved + 10 * resized  # no two such matches are worth giving up an exact one
    far += 75 * bool(changes and new.skipped)  # any open row is likelier than one that was cut and closed
    return far + 100 * bool(far) + 2 * (old.digest != new.digest) + (new.left > old.left)


def match_rows(
    rows: Mapping[str, OrderRow], planned: Mapping[str, OrderRow]
) -> tuple[dict[str, str], list[str]]:
    """For each of the book's names, the plan's name for that row or a free one; and the names in doubt."""
    from scipy.optimize import linear_sum_assignment

    families: dict[str, tuple[dict[str, OrderRow], list[str]]] = {}  # the plan's and the book's, by number
    for name, row in rows.items():
        families.setdefault(row.name, ({}, []))[1].append(name)
    typed = Names(list(families))
    for name, row in planned.items():
        number = name if typed.find(name) else re.sub(r" \(\d+\)$", "", name)
        for base in (typed.names[k] for k in typed.find(number)):
            families[base][0][base + name[len(number) :]] = row

    names, doubtful = {}, []
    for base, (known, new) in families.items():
        old, size = list(known), max(len(known), len(new))
        distance, moved = np.zeros((2, size, size))
        for (i, a), (j, b) in product(enumerate(old), enumerate(new)):
            distance[i, j], moved[i, j] = _distance(known[a], rows[b], new == [a]), a != b
        chosen = linear_sum_assignment(distance + moved / (2 * size))[1]  # a tie goes by the rows' order
        own, swapped = distance[:, chosen].diagonal(), distance[:, chosen] + distance[:, chosen].T
        for i, j in enumerate(chosen[: len(old)]):
            if j < len(new) and own[i] < _OTHER_ORDER:
                names[new[j]] = old[i]
                if np.count_nonzero(swapped[i] == own[i] + own) > 1:
                    doubtful.append(old[i])
        numbered = (f"{base} ({k})" if k > 1 else base for k in count(1))
        free = (name for name in numbered if name not in known and (name == base or name not in families))
        rest = [(bool(rows[b].skipped), rows[b].due or 0, rows[b].digest, b) for b in new if b not in names]
        names |= {name: next(free) for *_, name in sorted(rest)}
    return names, doubtful
