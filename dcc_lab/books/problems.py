"""What reading a book has to say: problems, which stop it, and notes, which do not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches


class BookError(ValueError):
    """A book or a plan cannot be read. `problems` has one sentence for each fault, with its place."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return "\n  ".join([f"{len(self.problems)} problems:", *self.problems])


@dataclass
class Log:
    """Collects problems, so that one reading shows them all."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def problem(self, place: str, message: str) -> None:
        self.problems.append(f"{place}: {message}")

    def note(self, place: str, message: str) -> None:
        self.notes.append(f"{place}: {message}")

    def raise_problems(self) -> None:
        if self.problems:
            raise BookError(*dict.fromkeys(self.problems))


def listed(items: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def quoted(text: str, most: int = 50) -> str:
    return repr(text if len(text) <= most else text[:most] + "...")


def suggestion(name: str, known: Iterable[str]) -> str:
    # Comparing is slow, and a wrong book may have thousands of unknown names.
    names = list(known)
    close = get_close_matches(name, names, 1, 0.75) if len(names) <= 100 else []
    return f" (is it {close[0]!r}?)" if close else ""
