"""Write the outputs whole or not at all, and never over a file that is not ours."""

import re
from collections.abc import Iterable
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from dcc_lab.books.writing import move_in, staging
from dcc_lab.planning.csv_files import write_front, write_lots
from dcc_lab.planning.outcome import Outcome
from dcc_lab.planning.report import write_report
from dcc_lab.planning.workbook import SHEETS, write_workbook

__all__ = ["WRITERS", "check_destination", "write_outputs"]

WRITERS = {
    "front.csv": write_front,
    "lots.csv": write_lots,
    "plan.xlsx": write_workbook,
    "report.html": write_report,
}
# How our text files begin, also after a spreadsheet has saved them with its own separator.
SIGNATURES = {
    "front.csv": rb"plan\W+earliness\W+tardiness",
    "lots.csv": rb"plan\W+line\W+position",
    "report.html": rb'<meta name="generator" content="dcc">',
}


def write_outputs(outcome: Outcome, folder: str | Path, *, inputs: Iterable[str | Path] = ()) -> list[Path]:
    """Write front.csv, lots.csv, plan.xlsx and report.html, all of them or none.

    Parameters
    ----------
    outcome, folder, inputs
        The plans, the folder to write them to, and files that must not be replaced, such as the order book.

    Returns
    -------
    list of Path
        The files written.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from dcc_lab import books, planning
    >>> outcome = planning.solve_book(books.load_book("data/orders40"), planning.Options(evaluations=2000))
    >>> with TemporaryDirectory() as folder:
    ...     [path.name for path in write_outputs(outcome, folder)]
    ['front.csv', 'lots.csv', 'plan.xlsx', 'report.html']
    """
    folder = Path(folder)
    check_destination(folder, inputs)
    with staging(folder) as scratch:
        (new := scratch / "new").mkdir()
        for name, write in WRITERS.items():
            write(outcome, new / name)
        move_in(new, folder, list(WRITERS))
    return [folder / name for name in WRITERS]


def check_destination(folder: Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raise ValueError where writing would fail or do harm, so that no search is spent in vain."""
    sources = [source for source in map(Path, inputs) if source.exists()]
    try:
        with staging(folder):
            pass
        for path in (folder / name for name in WRITERS if (folder / name).exists()):
            if any(path.samefile(source) for source in sources):
                raise ValueError(f"{path} is an input and would be replaced: choose another --out")
            if not _is_ours(path):
                raise ValueError(f"{path} was not written by dcc: move it, or choose another --out")
            path.open("r+b").close()  # fails where it is read-only, or open in Excel
    except (NotADirectoryError, FileNotFoundError):
        raise ValueError(f"{folder} is not a folder, or lies under a file: choose another --out") from None
    except OSError as error:
        advice = "close any of its files that are open, or choose another --out"
        raise ValueError(f"cannot write to {folder} ({error.strerror}): {advice}") from None


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.name in SIGNATURES:
        with path.open("rb") as file:
            return bool(re.search(SIGNATURES[path.name], file.read(400)))
    try:
        with ZipFile(path) as workbook, workbook.open("xl/workbook.xml") as file:
            index = file.read(100_000)
    except (BadZipFile, KeyError):
        return False
    return all(f'name="{sheet}"'.encode() in index for sheet in SHEETS)
