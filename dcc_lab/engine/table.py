"""The per-run table: all that a study keeps of its runs, and all that its results are drawn from."""

import io
import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from dcc_lab.engine.cache import Arrays
from dcc_lab.engine.jobs import BaseJob
from dcc_lab.engine.outputs import csv_text
from dcc_lab.engine.places import write_whole
from dcc_lab.engine.rows import right_counts
from dcc_lab.engine.study import Study, folders_of

__all__ = ["Entry", "Row", "RunTable"]

Row = dict[str, Any]
MOST_NAMED = 30  # faults, when a table is refused


def read_record(path: Path) -> dict[str, Any]:
    """A provenance.json, which says under which protocol the tables beside it were computed."""
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    if not (isinstance(record, dict) and isinstance(record.get("protocol"), dict)):
        raise ValueError(f"{path} is damaged: it names no protocol")
    return record


class Entry(NamedTuple):
    """A job, and the columns of its rows that are known without running it.

    Parameters
    ----------
    heading : dict
        The values of those columns, by name.
    job : BaseJob
        The computation from which the other columns are measured.

    Examples
    --------
    >>> from dcc_lab import engine, worked_example
    >>> job = engine.Job("example", worked_example(), "nsga2", evaluations=1000, run=0, study_seed=1)
    >>> entry = Entry({"algorithm": job.algorithm, "run": job.run, "seed": job.seed}, job)
    """

    heading: Row
    job: Any


@dataclass(frozen=True)
class RunTable:
    """The runs behind some results, kept as `subfolder`/`name`_runs.csv.

    Parameters
    ----------
    name : str
        Starts the name of the table's file.
    study : Study
        Says where the table is saved, and whether its runs are computed or read.
    entries : sequence of Entry
        Each has a `job`, and a `heading` of columns that no other entry has. Entries whose headings differ
        only in `run` and `seed` should give equally many rows.
    measure : callable
        Turns an entry and its job's arrays into the other columns of one row, or of several.
    rescore : callable, optional
        Adds columns that depend on the whole table. It must be cheap, keep the index, and accept its own
        result.
    subfolder : str
        The table's folder within a folder of results.
    text : tuple of str
        The measured columns that hold text.

    Examples
    --------
    >>> from dcc_lab.study import experiments, protocol
    >>> table = experiments.head_to_head(protocol.Study(redraw=True), "orders40").table
    >>> table.file.name, len(table.entries), len(table.run())
    ('table1_runs.csv', 60, 60)
    """

    name: str
    study: Study
    entries: Sequence[Any]
    measure: Callable[[Any, Arrays], Row | Iterable[Row]]
    rescore: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    subfolder: str = ""
    text: tuple[str, ...] = ("front",)

    @property
    def jobs(self) -> list[BaseJob]:
        return [entry.job for entry in self.entries]

    @property
    def file(self) -> Path:
        """The table's place within a folder of results."""
        return Path(self.subfolder, f"{self.name}_runs.csv")

    @property
    def source(self) -> Path:
        """The folder that a redrawing reads: the user's own results if there are any, else the saved ones."""
        for folder in folders_of(self.study):
            records = (folder / self.subfolder).glob("*provenance.json")
            protocols = [read_record(record)["protocol"] for record in records if record.name[0] != "."]
            if (folder / self.file).is_file() and self.study.protocol in (protocols or [self.study.protocol]):
                return folder
        return self.study.saved

    def run(self) -> pd.DataFrame:
        """Compute the runs that the cache lacks and give their rows; or, to redraw, read the saved ones.

        Computed rows pass through the text that would be saved, so the two ways give the very same table.
        A saved table with repeated, missing or foreign rows is refused with a ValueError that names them.
        """
        if self.study.redraw:
            runs = self.read(folder := self.source)
            refuse_faults(self, runs, folder)
            print(f"Read {folder / self.file}: its runs were not recomputed.", file=sys.stderr)
            return runs
        done = self.study.compute(self.jobs)
        runs = pd.DataFrame(row for entry in self.entries for row in self.rows(entry, done[entry.job.key]))
        return self.as_saved(self.rescore(runs) if self.rescore else runs)

    def settled(self) -> pd.DataFrame:
        """The rows by which a later table's runs are chosen. To verify a folder, they are its own."""
        saved = self.study.redraw and (self.study.folder / self.file).exists()
        return self.read(self.study.folder) if saved else self.run()

    def rows(self, entry: Any, arrays: Arrays) -> list[Row]:
        measured = self.measure(entry, arrays)
        return [entry.heading | row for row in ([measured] if isinstance(measured, Mapping) else measured)]

    def save(self, runs: pd.DataFrame) -> None:
        write_whole(self.study.folder / self.file, csv_text(runs))

    def run_and_save(self) -> pd.DataFrame:
        self.save(runs := self.run())
        return runs

    def read(self, folder: Path) -> pd.DataFrame:
        """The table as it is saved in a folder of results."""
        if not (folder / self.file).is_file():
            raise ValueError(f"{folder / self.file} is missing: compute these runs first, without redraw")
        try:
            return self._parse((folder / self.file).read_text(encoding="utf-8-sig"))
        except ValueError as error:
            raise ValueError(f"{folder / self.file} is not a table: {error}") from None

    def match(self, runs: pd.DataFrame) -> tuple[list[list[int]], list[Row]]:
        """The numbers of each entry's rows, and the headings of the rows that belong to no entry."""
        headings = self.as_saved(pd.DataFrame(entry.heading for entry in self.entries)).fillna("")
        places: dict[tuple[Any, ...], list[int]] = {}
        for k, key in enumerate(runs.reindex(columns=headings.columns).fillna("").itertuples(False, None)):
            places.setdefault(key, []).append(k)
        own = [places.pop(key, []) for key in headings.itertuples(False, None)]
        return own, [dict(zip(headings, key, strict=True)) for key in places]

    def as_saved(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The rows as they would be after saving and reading them."""
        return self._parse(csv_text(runs))

    def _parse(self, csv: str) -> pd.DataFrame:
        if not csv.strip():
            return pd.DataFrame()
        names = {name for e in self.entries for name, value in e.heading.items() if isinstance(value, str)}
        text = dict.fromkeys([*names, *self.text], str)
        runs = pd.read_csv(io.StringIO(csv), dtype=text, keep_default_na=False, na_values=[""])
        return runs.fillna(dict.fromkeys(text, ""))


def place(heading: Row) -> str:
    return ", ".join(f"{name} {value}" for name, value in heading.items() if name != "seed" and value != "")


def refuse_faults(table: RunTable, runs: pd.DataFrame, folder: Path) -> None:
    if found := faults(table, runs, {}):
        raise ValueError(
            f"{folder / table.file} does not hold exactly its study's runs, so nothing is drawn from it:\n"
            + "".join(f"  {fault}\n" for fault in found[:MOST_NAMED])
            + f"Faults in all: {len(found)}. Restore the file, or build the study again without redraw."
        )


def faults(table: RunTable, runs: pd.DataFrame, done: Mapping[str, Arrays]) -> list[str]:
    """The foreign, repeated, missing and moved rows. `done` has any runs that were recomputed already."""
    entries = table.entries
    names = dict.fromkeys(name for entry in entries for name in entry.heading if name not in runs)
    if names and len(runs):
        return [f"its first line lacks the comma-separated columns {', '.join(names)}"]
    owned, strays = table.match(runs)
    found = [f"{place(row)}: the study has no such run or seed (foreign)" for row in strays]
    copies = runs.duplicated().to_numpy()
    counts = [len(rows) - int(copies[rows].sum()) for rows in owned]
    known = {
        k: len(table.rows(e, done[e.job.key])) for k, e in enumerate(entries) if done and e.job.key in done
    }
    rights = right_counts(entries, counts, known, lambda entry: len(table.rows(entry, entry.job.compute())))
    for entry, rows, count, right in zip(entries, owned, counts, rights, strict=True):
        if len(rows) != right or count != right:
            kind = "repeated" if len(rows) > min(count, right) else "missing"
            has = f"{len(rows)} rows ({count} different)" if len(rows) == right else f"{len(rows)} rows"
            found.append(f"{place(entry.heading)}: the table has {has}, and should have {right} ({kind})")
    return found or _moved(table, runs, owned)


def _moved(table: RunTable, runs: pd.DataFrame, owned: list[list[int]]) -> list[str]:
    """The order matters, since the runs of two methods or stages are paired by their positions."""
    order = [k for rows in owned for k in rows]
    if order != sorted(order) and table.rescore:  # it may have put the rows in an order of its own
        with suppress(KeyError, ValueError):
            order = list(table.rescore(runs.reset_index(drop=True).iloc[order]).index)
    for position, k in enumerate(order):
        if position != k:
            entry = next(entry for entry, rows in zip(table.entries, owned, strict=True) if k in rows)
            return [f"{place(entry.heading)}: it is on line {k + 2}, not {position + 2} (moved)"]
    return []
