"""The options that settle how a book is read, checked before any file is opened."""

import re
from collections.abc import Iterable, Mapping, Sequence

from .headers import BOOK, Layout, squeeze
from .numbers import SKILL
from .problems import BookError, Log, listed, quoted
from .tables import Table


def check_options(date_order: str | None, decimal: str | None, encoding: str | None) -> None:
    if date_order not in (None, "dmy", "mdy"):
        raise BookError(f"--date-order must be dmy or mdy, not {date_order!r}")
    if decimal not in (None, ".", ","):
        raise BookError(f"--decimal must be '.' or ',', not {decimal!r}")
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise BookError(f"--encoding: {encoding!r} is not known; try utf-8, cp1252 or cp1250") from None


def check_efficiency(efficiency: float | None) -> None:
    if efficiency is not None and not SKILL.valid(efficiency):
        raise BookError(f"--efficiency must be a share above 0, such as 0.7, not {efficiency:g}")


def marks_to_skip(skip: Sequence[str]) -> set[str]:
    marks = set(re.findall(r"[^\s,;]+", (skip if isinstance(skip, str) else " ".join(skip)).lower()))
    if unknown := marks - {"hidden", "struck"}:
        raise BookError(f"--skip takes hidden, struck or both, not {min(unknown)!r}")
    return marks


class Chosen:
    """What --column says: "due" or, for one table alone, "orders.due", and the header meant."""

    def __init__(self, columns: Mapping[str, str]) -> None:
        self._choices: list[tuple[str, str, list[tuple[Layout, str]]]] = []
        for key, header in columns.items():
            scope, _, name = key.rpartition(".")
            layouts = [layout for layout in BOOK if squeeze(scope) in ("", layout.name)]
            roles = [(layout, role) for layout in layouts for role in layout.roles | layout.extra]
            targets = [(layout, role) for layout, role in roles if squeeze(role) == squeeze(name)]
            if not targets:
                known = dict.fromkeys(role for layout in BOOK for role in layout.roles | layout.extra)
                raise BookError(f"--column: there is no column {key!r}; choose from {', '.join(known)}")
            self._choices.append((key, header.strip(), targets))

    def headers(self, layout: Layout) -> dict[str, str]:
        """By role. An empty header turns an optional column off."""
        return {
            role: header
            for _, header, targets in self._choices
            for target, role in targets
            if target is layout and (header or role not in layout.required)
        }

    def check_found(self, tables: Iterable[Table], log: Log) -> None:
        """A choice that matched nothing is a mistake, even where a usual header could stand in."""
        by_name = {table.layout.name: table for table in tables}
        for key, header, targets in self._choices:
            homes = [by_name[layout.name] for layout, _ in targets if layout.name in by_name]
            titles = [title for table in homes for title in table.header.values()]
            if header and squeeze(header) not in map(squeeze, titles):
                place = homes[0].sheet.at(homes[0].header_row) if homes else f"the {targets[0][0].name} table"
                among = f" among {listed([quoted(title) for title in titles], 20)}" if titles else ""
                log.problem(place, f"--column {key}={header}: there is no such header{among}")
