"""A planner's workbook, put into our format.

The source is StandardInput.xlsx of github.com/MinhBoba/Production-planning-project (Apache-2.0),
one CSV file a sheet. Read the result with `load_book(folder, **OPTIONS)`, or pass FLAGS to `dcc`.
"""

import csv
from datetime import date
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2] / "shared" / "data" / "apparel_book"
START = date(2025, 5, 30)
COLUMNS = {"product": "Style2", "quantity": "Sum", "due": "Exf-SX", "release": "Fabric start ETA RG"}
OPTIONS = {"start": START, "days_off": ("sun",), "columns": COLUMNS}
FLAGS = ["--start", str(START), "--days-off", "sun"]
FLAGS += [word for role, header in COLUMNS.items() for word in ("--column", f"{role}={header}")]
HOURS = 10  # a normal day


def source(name):
    if not SOURCE.is_dir():
        pytest.skip("the planner's book is not in ../shared/data/apparel_book")
    with (SOURCE / f"{name}_input.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def write_apparel_book(folder):
    """Write the four tables into `folder` and return it. Skips the test where the source is absent.

    The planner's orders have no names, so they are numbered. Work may start when the first fabric
    arrives. The calendar ends on 21 June; `--days-off sun` carries its Sundays on from there.
    """
    minutes = {style: sam for style, sam, *_ in source("style")[1:]}
    header, *rows = source("order")
    orders = [["PO No", *header[:5], "SAM"]]
    orders += [[f"{i:03}", *row[:5], minutes[row[0]]] for i, row in enumerate(rows, 1)]

    allowed = {line: flags for line, *flags in source("enable_style_line")}
    header, *rows = source("line")
    lines = [[*header, "Minutes per day", *allowed["Line"]]]
    lines += [[*row, int(row[1]) * HOURS * 60, *allowed[row[0]]] for row in rows]

    *titles, header = source("line_date")[:3]
    calendar = [*titles, [*header, "Share"]]
    calendar += [[*row, float(row[3]) / HOURS] for row in source("line_date")[3:]]

    tables = {"orders": orders, "lines": lines, "learning": source("learning_curve"), "calendar": calendar}
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(table)
    return folder
