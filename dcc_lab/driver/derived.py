"""Whether the tables, figures and pages of a folder of results follow from its per-run tables."""

import csv
import math
import re
import runpy
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import zip_longest
from pathlib import Path

import numpy as np
from matplotlib.image import imread

from dcc_lab.driver import readme
from dcc_lab.driver.drawing import drawing, order_of
from dcc_lab.driver.guide import guide
from dcc_lab.driver.saved import Saved
from dcc_lab.engine.places import FIGURES, INSTALLED, ROOT, SHIPPED
from dcc_lab.engine.study import departures

__all__: list[str] = []

PICTURES = (".png", ".pdf")
SHOWN = 70  # characters of a line that differs
ARTICLE = "docs/article.pdf"


@dataclass
class Report:
    """What `verify` did, found and left out."""

    recomputed: int = 0
    runs: int = 0
    files: list[Path] = field(default_factory=list)  # tables and figures that were drawn again and compared
    pages: list[Path] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)  # the names of all other files
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # why something was not checked, or may differ

    @property
    def summary(self) -> str:
        runs = f"Recomputed {self.recomputed:,} of {self.runs:,} runs."
        if self.recomputed < self.runs:
            runs += " An edited value in another run can pass: ALL=1 recomputes them all."
        return (
            f"{runs}\nFiles drawn again from the runs and compared: {len(self.files)}. "
            f"Pages whose numbers were checked: {len(self.pages)}.\n"
            f"Not checked: the notebooks' saved outputs, and {len(self.unchecked)} more, as listed above."
        )


def check_drawings(found: Sequence[Saved], jobs: int, report: Report) -> None:
    """Draw the studies again, and compare each file with the saved one."""
    orders = []
    for saved in found:
        parameters = departures(saved.study.protocol) | {"redraw": True}
        order = order_of(saved.manifest.target, saved.manifest, parameters).only(saved.drawable)
        inputs = {table.file: saved.folder for table in saved.tables if table.name in saved.runs}
        orders.append(order._replace(inputs=inputs, may_fail=True))
    with drawing(orders, jobs) as everything:
        for saved, order, drawn in zip(found, orders, everything, strict=True):
            report.differences += [
                f"{order.name} cannot be drawn from its runs: {why}" for why in drawn.failures
            ]
            _compare(
                saved, drawn.folder, [file for file in drawn.files() if file not in order.inputs], report
            )


def _compare(saved: Saved, drawn: Path, files: list[Path], report: Report) -> None:
    versions = saved.record.get("versions", {})
    other = [name for name in ("matplotlib", "seaborn") if versions.get(name, version(name)) != version(name)]
    if other:
        report.notes.append(
            f"{saved.manifest.target}: its provenance names another version of {other[0]} than yours, so a "
            "picture that differs is listed as not checked."
        )
    for file in files:
        if (saved.folder / file).is_file():
            how = file_difference(saved.folder / file, drawn / file)
            if how and other and file.suffix in PICTURES:
                continue
            report.files.append(file)
            if how:
                report.differences.append(f"{file.as_posix()} does not follow from the runs: {how}")
        elif saved.complete and not (
            INSTALLED and saved.folder == SHIPPED / "figures"
        ):  # it has numbers alone
            report.differences.append(f"{file.as_posix()} is missing")


def check_pages(report: Report) -> None:
    """Compare the checkout's pages with what figures/ gives, and the article's PDF with its checksums."""
    for page in [*readme.pages(), FIGURES / "README.md"]:
        try:
            right = guide(FIGURES) if page == FIGURES / "README.md" else readme.filled(page)
            how = _line_difference(_text(page), right)
            report.pages.append(page)
        except (AssertionError, LookupError, OSError, ValueError) as error:
            how = f"it cannot be filled in ({error})"
            report.unchecked.append(page.relative_to(ROOT).as_posix())
        if how:
            report.differences.append(
                f"{page.relative_to(ROOT).as_posix()} does not follow from the results: {how}"
            )
    tool = ROOT / "docs/tools/checksums.py"  # of the checkout, and no part of this package
    changed = runpy.run_path(str(tool))["changed"](ROOT) if tool.exists() else []
    if ARTICLE in changed:
        report.differences.append(f"{ARTICLE} is not the file that `make article` wrote")
    elif changed:
        report.notes.append(f"{ARTICLE} is older than {', '.join(changed)}: `make article` renews it.")
        report.unchecked.append(ARTICLE)


def file_difference(saved: Path, drawn: Path) -> str:
    """How a saved file differs from the one drawn again; "" if only in line ends, last digits or packing."""
    if saved.read_bytes() == drawn.read_bytes():
        return ""
    if saved.suffix in PICTURES:
        return "" if _same_picture(saved, drawn) else "it is not the picture that they give"
    return (_cell_difference if saved.suffix == ".csv" else _line_difference)(_text(saved), _text(drawn))


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="replace")


def _line_difference(saved: str, right: str) -> str:
    for number, (old, new) in enumerate(zip_longest(saved.splitlines(), right.splitlines()), 1):
        if old != new:
            old, new = old or "", new or ""
            first = next((k for k, (a, b) in enumerate(zip_longest(old, new)) if a != b), 0)
            shown = slice(start := max(first - SHOWN // 2, 0), start + SHOWN)
            return f"line {number} has {old[shown]!r}, and should have {new[shown]!r}"
    return ""


def _cell_difference(saved: str, right: str) -> str:
    old, new = (list(csv.reader(text.splitlines())) for text in (saved, right))
    if len(old) != len(new):
        return f"it has {len(old)} lines, and should have {len(new)}"
    for number, rows in enumerate(zip(old, new, strict=True), 1):
        for column, was, value in zip_longest(new[0], *rows):
            if was != value and not _close(was, value):
                return f"line {number} has {was!r} under {column}, and should have {value!r}"
    return ""


def _close(first: str, second: str) -> bool:
    """Another processor may sum a bootstrap in another order, which can move the tenth digit."""
    with suppress(TypeError, ValueError):
        return math.isclose(float(first), float(second), rel_tol=2e-9, abs_tol=1e-14)
    return False


def _same_picture(first: Path, second: Path) -> bool:
    """Another build of zlib packs the same picture into other bytes."""
    with suppress(OSError, SyntaxError, ValueError, zlib.error):  # a damaged file is a difference
        if first.suffix == ".png":
            return np.array_equal(imread(first), imread(second))
        return _pdf_contents(first) == _pdf_contents(second)
    return False


def _pdf_contents(path: Path) -> list[bytes]:
    """The objects of a PDF, with their streams unpacked, and without the lengths and offsets of those."""
    body = path.read_bytes()
    parts = re.split(rb"(?s)\nstream\n(.*?)\nendstream", body.rpartition(b"\nxref\n")[0])
    parts[1::2] = map(zlib.decompress, parts[1::2])
    parts[::2] = (re.sub(rb"/Length \d+|obj\n\d+\nendobj|\s+", b"", part) for part in parts[::2])
    return [*parts, b"%d" % body.count(b"%%EOF")]
