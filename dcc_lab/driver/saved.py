"""What a folder of results holds of a study, whichever release wrote it."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from dcc_lab.driver import studies
from dcc_lab.driver.provenance import FORMAT, REDESIGNED
from dcc_lab.engine import Manifest, RunTable, Study
from dcc_lab.engine.places import FIGURES, SHIPPED
from dcc_lab.engine.table import read_record

__all__: list[str] = []


@dataclass
class Saved:
    """A study's per-run tables in a folder."""

    manifest: Manifest
    folder: Path
    study: Study
    record: dict[str, Any]  # its provenance; empty where only some parts were built
    tables: list[RunTable] = field(default_factory=list)
    runs: dict[str, pd.DataFrame] = field(default_factory=dict)  # of the tables that the folder has
    unfit: set[str] = field(default_factory=set)  # those that are absent, or of an earlier design
    notes: list[str] = field(default_factory=list)

    @property
    def format(self) -> int:
        current = not self.record or self.folder == SHIPPED / "figures"
        return FORMAT if current else self.record.get("format", 2)

    @property
    def earlier(self) -> bool:
        """Whether an earlier release wrote it."""
        return self.format < FORMAT

    @property
    def redesigned(self) -> bool:
        return self.format < REDESIGNED.get(self.manifest.target, 0)

    @property
    def complete(self) -> bool:
        """Whether it should have everything that today's study writes."""
        return bool(self.record) and not self.earlier

    @property
    def drawable(self) -> list[str]:
        """The notebooks whose tables are all there, and of today's design."""
        if not self.unfit:
            return list(self.manifest.notebooks) if self.runs else []
        parts = self.manifest.parts.values()
        lacking = {n for part in parts if self.unfit & set(part.tables) for n in part.notebooks}
        return [
            n for n in self.manifest.notebooks if n not in lacking and any(n in p.notebooks for p in parts)
        ]


def record_in(folder: Path, manifest: Manifest) -> Path:
    return folder / manifest.subfolder / manifest.provenance


def _record(folder: Path, manifest: Manifest) -> dict[str, Any]:
    if not (path := record_in(folder, manifest)).is_file():
        return {}
    record = read_record(path)
    if type(number := record.get("format", 2)) is not int or number > FORMAT:
        raise ValueError(
            f"{path} has the format {number!r}: upgrade, since this release reads up to {FORMAT}"
        )
    known = {f.name for f in fields(manifest.study_type)} - {"jobs", "output_dir", "scheduler", "redraw"}
    if unknown := record["protocol"].keys() - known:
        raise ValueError(f"{path} is damaged: a protocol has no {min(unknown)!r}")
    return record


def protocol_in(folder: Path, manifest: Manifest) -> dict[str, Any] | None:
    """The protocol under which the whole study was built in this folder, if it was."""
    return _record(folder, manifest).get("protocol")


def holds_study(folder: Path, manifest: Manifest) -> bool:
    """A part that is built alone leaves no provenance, but figures/ can only hold the full protocol."""
    names = {name for part in manifest.parts.values() for name in part.tables} if folder == FIGURES else set()
    files = [record_in(folder, manifest), *(folder / manifest.subfolder / f"{n}_runs.csv" for n in names)]
    return any(file.is_file() for file in files)


def default_folder(target: str = "") -> Path:
    """The user's own figures/ if that holds the study, or with no target any study; else the packaged one."""
    own = any(holds_study(FIGURES, m) for m in studies.manifests() if target in ("", m.target))
    return FIGURES if own else SHIPPED / "figures"


def open_study(folder: Path, manifest: Manifest) -> Saved:
    """The study in a folder that holds it, under the protocol that it was built with."""
    record = _record(folder, manifest)
    # A study that chooses some runs by the results of others must read those, not compute them.
    study = manifest.study_type(**record.get("protocol", {}), redraw=True, output_dir=str(folder))
    saved = Saved(manifest, folder, study, record)
    try:
        saved.tables = list(manifest.tables(study))
    except (KeyError, IndexError, ValueError) as error:
        if not saved.redesigned:
            raise ValueError(f"the runs of {manifest.target} in {folder} cannot be read: {error}") from None
        saved.notes.append(f"{manifest.target}: today's design cannot be laid over these tables ({error}).")
    for table in saved.tables:
        if (folder / table.file).is_file():
            saved.runs[table.name] = table.read(folder)
        else:
            saved.unfit.add(table.name)
    if saved.unfit and not saved.complete:
        why = "that the earlier release did not write" if saved.earlier else "that are not built yet"
        absent = ", ".join(table.file.as_posix() for table in saved.tables if table.name in saved.unfit)
        saved.notes.append(f"{manifest.target}: the folder lacks per-run tables {why}: {absent}.")
    if saved.redesigned:
        _compare_designs(saved)
    return saved


def _compare_designs(saved: Saved) -> None:
    """Keep of each table the runs that both designs have, and say what the others are."""
    for k, table in enumerate(saved.tables):
        if (runs := saved.runs.get(table.name)) is None:
            continue
        owned, strays = table.match(runs)
        order = [row for rows in owned for row in rows]
        if strays or not all(owned) or order != sorted(order):
            saved.unfit.add(table.name)
            shared = [entry for entry, rows in zip(table.entries, owned, strict=True) if rows]
            # Columns that depend on the whole table cannot be worked out from a part of it.
            saved.tables[k] = replace(table, entries=shared, rescore=None)
            saved.runs[table.name] = runs.iloc[order].reset_index(drop=True)
            saved.notes.append(
                f"{table.file.as_posix()} is of an earlier design. It has {len(shared):,} of today's "
                f"{len(owned):,} runs, and {len(strays):,} that today's study no longer makes."
            )
