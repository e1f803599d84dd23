"""An .xlsx workbook's sheets, with the values that Excel last saved."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import IO, Any

from .cells import Cell, Formatted, Sheet, Unreadable, shown, text_cell
from .limits import MOST_BYTES, MOST_CELLS, MOST_ROWS
from .problems import BookError

_STRICT = b"purl.oclc.org/ooxml/spreadsheetml/main"  # a namespace in which openpyxl finds no sheets
_UNSAVED = Unreadable("the formula has no saved value; open the workbook in Excel or LibreOffice and save it")


def read_workbook(path: Path, choose: Callable[[list[str]], Mapping[str, str]]) -> dict[str, Sheet]:
    """The sheets that `choose` picks from their titles, under the keys it gives them."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl would not write back
            book = openpyxl.load_workbook(_content(path), read_only=True, data_only=True, keep_links=False)
            titles = choose([sheet.title for sheet in book.worksheets])
            return {key: _sheet(book[title], f"{path}, sheet {title!r}") for key, title in titles.items()}
    except BookError:
        raise
    except Exception as error:  # a damaged archive fails in more ways than can be listed
        cause = error.strerror if isinstance(error, OSError) and error.strerror else error
        raise BookError(f"{path}: cannot be read as an .xlsx workbook ({cause})") from error


def _content(path: Path) -> IO[bytes]:
    too_large = BookError(f"{path}: larger than the limit of {MOST_BYTES // 10**6} MB unpacked")
    if path.stat().st_size > MOST_BYTES:
        raise too_large
    data = path.read_bytes()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise BookError(f"{path}: an old .xls workbook, or one with a password; save it as a plain .xlsx")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile unpacks no more of a part than its stated size, so the statements can be trusted.
        if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
            raise too_large
        if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
            raise BookError(f"{path}: an .ods or .xlsb workbook; save it as .xlsx")
        if "xl/workbook.xml" in archive.namelist() and _STRICT in archive.read("xl/workbook.xml"):
            raise BookError(f"{path}: a Strict Open XML workbook; save it as an ordinary Excel Workbook")
    return io.BytesIO(data)


def _sheet(source: Any, place: str) -> Sheet:
    """openpyxl's parser gives only the rows that exist, and also the hidden rows and the merged cells."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell, saved = super().parse_cell(element), element.findtext(VALUE_TAG)
            empty_text = saved == "" and element.get("t") == "str"
            unsaved = cell["value"] is None and element.find(FORMULA_TAG) is not None and not empty_text
            return cell | {"value": _UNSAVED} if unsaved else cell

    book, count = source.parent, 0
    sheet = Sheet(place, {}, epoch=book.epoch.date())
    with source._get_source() as xml:
        parser = Parser(
            xml, source._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for number, parsed in parser.parse():
            cells = {own["column"]: ReadOnlyCell(source, **own) for own in parsed if own["value"] is not None}
            if row := {c: value for c, cell in cells.items() if (value := _cell(cell)) is not None}:
                sheet.rows[number], count = row, count + len(row)
            if struck := {c for c in row if _is_struck(cells[c])}:
                sheet.struck[number] = struck
            if len(sheet.rows) > MOST_ROWS or count > MOST_CELLS:
                raise BookError(f"{place}: over the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
    sheet.hidden = {int(n) for n, row in parser.row_dimensions.items() if row.get("hidden") in ("1", "true")}
    sheet.merged = [cells.bounds for cells in getattr(parser.merged_cells, "mergeCell", ())]
    return sheet


def _is_struck(cell: Any) -> bool:
    try:
        return bool(cell.font.strike)
    except IndexError:  # some exports name a style that they do not define
        return False


def _cell(cell: Any) -> Cell | None:
    value = cell.value
    if isinstance(value, date | Unreadable):
        return value
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the spreadsheet error {value}")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, timedelta) and value.days > 0:  # as Excel shows it, without "1 day"
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if not isinstance(value, int | float):
        # Excel stores a carriage return as _x000D_.
        return text_cell(str(value).replace("_x000D_", ""))
    pattern = cell.number_format.split(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", pattern):
        return Formatted(value, shown(value * 100) + "%")
    if "00" in pattern and value >= 0 and value == int(value) and (padded := _padded(int(value), pattern)):
        return Formatted(value, padded)
    return value


def _padded(value: int, pattern: str) -> str | None:
    """A whole number under a format of zeros and fixed text, such as 00000 or "PO-"0000."""
    parts = re.findall(r'"[^"]*"|\\.|.', pattern)
    if not all(part in "0- " or len(part) > 1 for part in parts) or "0" not in parts:
        return None
    places = parts.count("0")
    text = str(value).zfill(places)
    digits = iter([text[: len(text) - places + 1], *text[len(text) - places + 1 :]])
    return "".join(next(digits) if part == "0" else part.strip('"').removeprefix("\\") for part in parts)
