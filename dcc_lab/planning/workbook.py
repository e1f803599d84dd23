"""plan.xlsx: the chosen plan, ready to print."""

import re
from datetime import date
from pathlib import Path
from textwrap import wrap
from typing import Any
from unicodedata import east_asian_width

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from dcc_lab.planning import summary
from dcc_lab.planning.outcome import Outcome
from dcc_lab.planning.scoring import SURE
from dcc_lab.planning.tables import Row, changes_table, daily_table, lines_table, lots_table, orders_table

__all__ = ["SHEETS", "write_workbook"]

SHEETS = ("lots", "orders", "summary")  # by these a workbook is known for ours
FORMATS = dict.fromkeys(("quantity", "target", "left_in_lot", "before", "after"), "#,##0")
FORMATS |= {"chance_on_time": "0.0%", "chance_in_runs": "0.0%", "expected_days_late": "0.00"}
FORMATS["changeover_minutes"] = "#,##0;;"  # 0 is left blank
FOR_FROM = {"ordered", "checksum", "delayed_to", "lot_start", "carried_minutes", "settings"}  # hidden columns
FOR_FROM |= {"flags", "numbered_from", "book_running", "book_experience"}
MOST_BREAKS = 1023  # of pages, in Excel
NOT_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
WIDEST = 44
LINE_HEIGHT, TALLEST = 15, 409  # points; Excel allows no taller row
HEADER = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
TEXT = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
NUMBER = Alignment(horizontal="right", vertical="top", indent=1)


def write_workbook(outcome: Outcome, path: Path) -> None:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "dcc"
    lots, orders, about = map(workbook.create_sheet, SHEETS)

    rows = lots_table(outcome)
    for row, cells in zip(rows, _table(lots, rows), strict=True):
        if row["position"] == 1:
            _rule_above(cells)

    rows = orders_table(outcome)
    for row, cells in zip(rows, _table(orders, rows), strict=True):
        if (chance := row["chance_on_time"]) < SURE:
            for cell in cells:
                cell.fill = PatternFill("solid", fgColor="FBDDD0" if chance < 0.5 else "FDF0CE")

    _summary(about, outcome)
    _daily(workbook.create_sheet("daily"), daily_table(outcome))
    _table(workbook.create_sheet("lines"), lines_table(outcome))
    if rows := changes_table(outcome):
        _table(workbook.create_sheet("changes"), rows)
    for sheet in workbook:
        _fit_rows(sheet)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    workbook.save(path)


def _table(sheet: Worksheet, rows: list[Row]) -> list[list[Cell]]:
    """Write rows under a header that stays in view, and return their cells."""
    for column, name in enumerate(rows[0], 1):
        head = _put(sheet, 1, column, name)
        head.font, head.fill = HEADER, PatternFill("solid", fgColor="1F3A52")
        widest = max(_width(str(row[name])) for row in rows)
        sheet.column_dimensions[head.column_letter].width = min(max(widest, len(name) + 2), WIDEST) + 4
        sheet.column_dimensions[head.column_letter].hidden = name in FOR_FROM
    cells = [
        [_put(sheet, r, c, value, FORMATS.get(name)) for c, (name, value) in enumerate(row.items(), 1)]
        for r, row in enumerate(rows, 2)
    ]
    sheet.freeze_panes, sheet.print_title_rows, sheet.auto_filter.ref = "A2", "1:1", sheet.dimensions
    return cells


def _rule_above(cells: list[Cell]) -> None:
    for cell in cells:
        cell.border = Border(top=Side("thin", color="8A94A0"))


def _daily(sheet: Worksheet, rows: list[Row]) -> None:
    """Each line starts on a page of its own, to be pinned up there."""
    for k, cells in enumerate(_table(sheet, rows) if rows else []):
        if k and rows[k]["line"] != rows[k - 1]["line"]:
            _rule_above(cells)
            if len(sheet.row_breaks) < MOST_BREAKS:
                sheet.row_breaks.append(Break(id=k + 1))


def _summary(sheet: Worksheet, outcome: Outcome) -> None:
    plan = outcome.chosen
    figures = [f"{name.capitalize()}: {value}" for name, value in summary.figures(plan)]
    sections = [
        (
            summary.choice(outcome),
            [*figures, summary.gain(plan, outcome.baseline), *summary.cautions(outcome)],
        ),
        summary.warnings(outcome),
        ("Against the last plan", summary.revision(outcome)),
        summary.out_of_reach(outcome),
        *summary.remarks(outcome),
        *summary.notes(outcome),
    ]
    sheet.column_dimensions["A"].width, sheet.sheet_view.showGridLines = 120, False
    row = 1
    for heading, sentences in sections:
        if sentences:
            for k, sentence in enumerate([heading, *sentences]):
                _put(sheet, row + k, 1, sentence).font = Font(name="Calibri", size=11, bold=k == 0)
            row += len(sentences) + 2


def _fit_rows(sheet: Worksheet) -> None:
    """Make room for wrapped text, which not every spreadsheet does on opening a file."""
    for row in sheet.iter_rows():
        lines = max(
            len(wrap(cell.value, int(sheet.column_dimensions[cell.column_letter].width) - 3))
            if isinstance(cell.value, str)
            else 1
            for cell in row
        )
        if lines > 1:
            sheet.row_dimensions[row[0].row].height = min(LINE_HEIGHT * lines, TALLEST)


def _put(sheet: Worksheet, row: int, column: int, value: Any, number_format: str | None = None) -> Cell:
    cell = sheet.cell(row, column)
    if not isinstance(value, str):
        cell.value, cell.alignment = value, NUMBER
        cell.number_format = "yyyy-mm-dd" if isinstance(value, date) else number_format or "General"
    elif value:
        cell.value = NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        # The type keeps "=1+1" and "#N/A" text; the prefix keeps them, and "007", text after an edit.
        cell.data_type, cell.quotePrefix, cell.alignment = "s", True, TEXT
    return cell


def _width(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)
