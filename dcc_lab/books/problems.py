"""What reading a book has to say: problems, which stop it, and warnings and notes, which do not."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches


class BookError(ValueError):
    """An order book or a plan cannot be read.

    Attributes
    ----------
    problems : tuple of str
        A sentence for each fault, with its place.

    Examples
    --------
    >>> print(BookError("row 2 has no quantity", "row 5 has no due date"))
    2 problems:
      row 2 has no quantity
      row 5 has no due date
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return "\n  ".join([f"{len(self.problems)} problems:", *self.problems])


@dataclass(frozen=True)
class Remark:
    """A problem or a warning. One about a cell says which, so that its like can be counted."""

    text: str
    message: str = ""  # the text without its place
    column: tuple[str, int] | None = None  # of which sheet
    row: int = 0
    value: str = ""


@dataclass
class Log:
    """Collects problems, so that one reading shows them all."""

    problems: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def problem(self, place: str, message: str) -> None:
        self.problems.append(Remark(f"{place}: {message}"))

    def warn(self, place: str, message: str) -> None:
        self.warnings.append(Remark(f"{place}: {message}"))

    def note(self, place: str, message: str) -> None:
        self.notes.append(f"{place}: {message}")

    @contextmanager
    def leniently(self, outcome: str) -> Iterator[None]:
        """Turn the problems met within into warnings, which end by saying what was done instead."""
        before = len(self.problems)
        yield
        self.warnings += [replace(p, text=f"{p.text}; {outcome}") for p in self.problems[before:]]
        del self.problems[before:]

    def raise_problems(self) -> None:
        if self.problems:
            raise BookError(*by_cause(self.problems))


_PARTICULARS = re.compile(r""" \(is it .*\?\)|(?<!\w)('[^']*'|"[^"]*")|-?\d[\d.,:e-]*| \(rows [^)]*\)""")
_MOST_ALIKE = 3


def by_cause(remarks: Iterable[Remark]) -> list[str]:
    """A sentence for each cause. Messages that differ only in their values count as one where many."""
    kinds: dict[object, dict[str, list[Remark]]] = {}
    for remark in dict.fromkeys(remarks):
        kind = (remark.column, _PARTICULARS.sub("", remark.message)) if remark.column else remark.text
        kinds.setdefault(kind, {}).setdefault(remark.message, []).append(remark)
    sentences = []
    for alike in kinds.values():
        many = len(alike) > _MOST_ALIKE
        for first, *others in [[r for same in alike.values() for r in same]] if many else alike.values():
            values = [quoted(value, 30) for value in dict.fromkeys(r.value for r in others) if value]
            holding = f" ({listed(values)})" if many and values else ""
            likewise = f". Likewise {row_list(r.row for r in others)}{holding}" if others else ""
            sentences.append(first.text + likewise)
    return sentences


def row_list(rows: Iterable[int]) -> str:
    """Rows in words.

    >>> row_list([7]), row_list([2, 3, 4, 5, 8, 9])
    ('row 7', 'rows 2 to 5, 8, 9')
    """
    numbers = sorted(set(rows))
    runs: list[list[int]] = []
    for number in numbers:
        if not runs or number > runs[-1][-1] + 1:
            runs.append([])
        runs[-1].append(number)
    parts = [f"{run[0]} to {run[-1]}" if len(run) > 2 else listed(run) for run in runs]
    return f"row{'s' if len(numbers) > 1 else ''} {listed(parts, 12)}"


def listed(items: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str, most: int = 50) -> str:
    return repr(text if len(text) <= most else text[:most] + "...")


def suggestion(name: str, known: Iterable[str]) -> str:
    # Comparing is slow, and a wrong book may have thousands of unknown names.
    names = list(known)
    close = get_close_matches(name, names, 1, 0.75) if len(names) <= 100 else []
    return f" (is it {close[0]!r}?)" if close else ""
