"""What commit 962f6ba, format version 2, offers and stores. Run on that commit, it writes stored_v2/:

    git worktree add ../released 962f6ba
    PYTHONPATH=../released:tests python tests/released/record_v2.py

On a processor with AVX-512, set NPY_DISABLE_CPU_FEATURES="X86_V4 AVX512_ICL AVX512_SPR" too: that commit
rounds some powers differently there. Each function takes the folder, since record_v3.py uses them too.
"""

import dataclasses
from datetime import timedelta
from pathlib import Path

import numpy as np
from released import record
from released.record import START

import dcc_core
import dcc_lab
from dcc_lab.books import Book, load_book, read_book, write_book, write_template
from dcc_lab.cli import main
from dcc_lab.planning import check_file, load_last_plan
from dcc_lab.readings import FORKS, Reading, spelt

STORED = Path(__file__).parent / "stored_v2"
PROTOCOL = {"runs": 2, "budget_scale": 0.02}
BOOKS = ("book", "book.xlsx", "day4.xlsx", "typed", "template.xlsx")
DAY = {"book.xlsx": 1, "day4.xlsx": 4, "day6.xlsx": 6}  # one order book, on three mornings
# A plan's file, and the order book that it is read with. The plan of day 4 was itself made with --from.
CHECKED = {
    "workbook": ("plan/plan.xlsx", "book.xlsx"),
    "lots": ("plan/lots.csv", "book.xlsx"),
    "revised": ("plan4/plan.xlsx", "day4.xlsx"),
}
CONTINUED = {
    "workbook": ("plan/plan.xlsx", "day4.xlsx"),
    "lots": ("plan/lots.csv", "day4.xlsx"),
    "revised": ("plan4/plan.xlsx", "day6.xlsx"),
}
# The columns and tables of version 2 that `write_book` does not write.
TYPED = {
    "orders": """PO No,Style,Qty,Delivery Date,Balance Qty,Order Status,Sewing Line
A1,Polo,900,2027-03-12,350,in work,North
A2,Parka,400,2027-03-19,400,open,"North, South"
A3,Polo,700,2027-02-26,0,shipped,
A4,Parka,250,2027-03-24,250,cancelled,
A5,Polo,1200,2027-03-26,1200,open,
""",
    "lines": """line,minutes_per_day,efficiency,Parka,Changeover Minutes,running,experience
North,9600,80%,60%,2400,Polo,4
South,7200,75%,90%,3600,,
""",
    "styles": "Style,SMV\nPolo,14\nParka,52.5\n",
    "calendar": "day,last_day,share,line\n2027-03-08,2027-03-10,0.5,South\n",
}
SEARCHES = {name: {"algorithm": name} for name in dcc_core.ALGORITHMS}


def start(book):
    return START + timedelta(DAY.get(book, 1) - 1)


def opened(folder, name):
    return load_book(folder / name, start=start(name))


def contents(folder, name):
    book = opened(folder, name)
    fields = {f.name: np.asarray(getattr(book.instance, f.name)) for f in dataclasses.fields(book.instance)}
    return {field: value.tolist() for field, value in fields.items()} | {
        "pins": {str(order): list(lines) for order, lines in book.pins.items()},
        "done": {str(order): pieces for order, pieces in book.done.items()},
        "skipped": dict(book.skipped),
    }


def checked(folder, which):
    plan, book = CHECKED[which]
    return record.figures(check_file(opened(folder, book), folder / plan).chosen)


def continued(folder, which):
    """What --from takes from a plan."""
    plan, book = CONTINUED[which]
    last = load_last_plan(folder / plan, opened(folder, book))
    return {
        "lots": record.lots([[lot[:2] for lot in line] for line in last.schedule]),
        "begun": last.running,
        "delayed": last.held,
        "dropped": len(last.dropped),
        "running": last.book.instance.running.tolist(),
        "experience": last.book.instance.experience.tolist(),
    }


def searched(folder, name):
    problem = dcc_core.OrderScheduling(read_book(folder / "book"))
    result = dcc_core.solve(problem, evaluations=90_000, seed=6, **SEARCHES[name])
    return record.front(result.objectives, map(problem.decode, result.genes), result.spent)


def solve(folder, book, out, *options):
    words = ["solve", folder / book, "--out", out, "--start", start(book), "--evaluations", 20_000, *options]
    return main(list(map(str, words)))


def _write_book(folder, first, name, done):
    """The order book on a later morning, when these pieces are done."""
    gone = DAY.get(name, 1) - 1
    instance = dataclasses.replace(
        first,
        quantity=[pieces - done.get(order, 0) for order, pieces in enumerate(first.quantity)],
        due=first.due - gone,
        release=np.maximum(first.release - gone, 1),
        calendar=first.calendar[:, gone:],
    )
    write_book(Book(instance, None, (), pins={1: (2,), 6: (0, 1)}, done=done), folder / name)


def _made(folder, plan, book, day):
    """The pieces done before a day, if each lot goes at an even pace. No order is quite finished."""
    book = opened(folder, book)
    plan, done = check_file(book, folder / plan).chosen, dict(book.done)
    lots = [lot for line in plan.schedule for lot in line]
    for (order, pieces), first, last in zip(lots, plan.lot_start, plan.lot_finish, strict=True):
        if made := int(0.9 * pieces * np.clip((day - first) / (last + 1 - first), 0, 1)):
            done[order] = done.get(order, 0) + made
    return done


def write_files(folder):
    from dcc_lab.driver.provenance import provenance
    from dcc_lab.driver.studies import manifests

    first = dataclasses.replace(
        dcc_lab.generate_book(10, seed=4, lines=3),
        due=[4, 6, 5, 9, 12, 14, 30, 36, 42, 48],
        calendar=[[1, 1, 1, 1, 1, 0.5, 0, 1]] * 3,
        release=[1, 1, 1, 1, 5] * 2,
        running=[0, -1, 2],
        experience=[3, 0, 20],
        changeover=[1500, 0, 3000],
    )
    for name in "book", "book.xlsx":
        _write_book(folder, first, name, {0: 200, 2: 150})
    assert solve(folder, "book.xlsx", folder / "plan", "--wait") == 0
    _write_book(folder, first, "day4.xlsx", _made(folder, "plan/plan.xlsx", "book.xlsx", 4))
    assert solve(folder, "day4.xlsx", folder / "plan4", "--from", folder / "plan/plan.xlsx") == 0
    _write_book(folder, first, "day6.xlsx", _made(folder, "plan4/plan.xlsx", "day4.xlsx", 3))
    (folder / "plan4/report.html").unlink()
    write_template(folder / "template.xlsx")
    (folder / "typed").mkdir()
    for name, text in TYPED.items():
        (folder / "typed" / f"{name}.csv").write_text(text)

    for manifest in manifests():
        study = manifest.study_type(**PROTOCOL, jobs=1, output_dir=str(folder / "results"))
        for table in manifest.tables(study):
            table.run_and_save()
        (study.folder / manifest.subfolder / manifest.provenance).write_text(provenance(study))


def write(folder):
    from dcc_lab.driver.studies import targets

    record.start_afresh(folder)
    write_files(folder)
    choices = {name: [spelt(choice) for choice in fork.choices] for name, fork in FORKS.items()}
    files = sorted(p.relative_to(record.ROOT).as_posix() for d in ("docs", "figures") for p in _files(d))
    assert all(Reading.parse(f"{name}={own[0]}") == Reading() for name, own in choices.items())
    parts = {
        "books": {name: contents(folder, name) for name in BOOKS},
        "checked": {name: checked(folder, name) for name in CHECKED},
        "continued": {name: continued(folder, name) for name in CONTINUED},
        "searches": {name: searched(folder, name) for name in SEARCHES},
        "choices": choices,
        "files": {name: _header(record.ROOT / name) for name in files},
        "platform": {"arithmetic": record.arithmetic(), "targets": list(targets())},
    }
    record.save(folder, record.interface() | parts)


def _files(folder):
    return [
        path for path in (record.ROOT / folder).rglob("*") if path.is_file() and "tools" not in path.parts
    ]


def _header(path):
    return path.read_text(encoding="utf-8").partition("\n")[0] if path.suffix == ".csv" else ""


if __name__ == "__main__":
    write(STORED)
