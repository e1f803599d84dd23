"""What a version of the project offers and computes. Run on the released commit, it writes stored/:

    git worktree add ../released f41ecc9
    PYTHONPATH=../released python tests/released/record.py

The tests call the same functions on this checkout, and compare. Later releases have record_v2.py and _v3.py.
"""

import contextlib
import dataclasses
import hashlib
import importlib
import inspect
import io
import json
import math
import pkgutil
import re
import shutil
from datetime import date
from pathlib import Path

import numpy as np

import dcc_core
import dcc_lab
from dcc_lab.books import load_book, read_book, read_lots, write_book, write_template
from dcc_lab.cli import main
from dcc_lab.planning import check_plan

ROOT, STORED = Path(dcc_core.__file__).parent, Path(__file__).parent / "stored"
START = date(2027, 3, 1)
BOOKS = ("book", "book.xlsx", "template.xlsx")
PLANS = {"workbook": ("plan.xlsx", None), "chosen": ("lots.csv", None), "another": ("lots.csv", 3)}
SEARCHES = {name: {"algorithm": name} for name in dcc_core.ALGORITHMS} | {
    "by position": {"settings": dcc_core.Settings(pairing="position", weak_selection="constrained-sort")},
    "by deviation": {"settings": dcc_core.Settings(pairing="always-rank", high_selection="deviation")},
}
ANNEALS = {
    "type1": {},
    "type2": {"robustness": "type2", "eta": 8},
    "the paper's limits": {"paper_limits": True, "correlation": 0.4},
}


def parameters(function):
    """Each parameter as "name", or with its kind and its default, as far as that can be written down."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    words = []
    for p in signature.parameters.values():
        mark = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**", p.KEYWORD_ONLY: "*, "}.get(p.kind, "")
        plain = isinstance(p.default, int | float | str | None) or p.default == ()
        words.append(mark + p.name + ("" if p.default is p.empty else f"={p.default!r}" if plain else "=..."))
    return words


def offered(module, name):
    """A name, and the public members of a class, each with its parameters."""
    value = getattr(module, name)
    found = {name: parameters(value)}
    if inspect.isclass(value):
        ours = [base for base in value.__mro__ if base.__module__.startswith("dcc_")]
        for member in sorted({m for base in ours for m in [*vars(base), *inspect.get_annotations(base)]}):
            if not member.startswith("_"):
                method = getattr(value, member, None)
                found[f"{name}.{member}"] = parameters(method) if inspect.isroutine(method) else None
    return found


def names():
    modules = ["dcc_core", "dcc_lab", *(m.name for m in pkgutil.walk_packages(dcc_lab.__path__, "dcc_lab."))]
    found = {}
    for path in (path for path in modules if path != "dcc_lab.__main__"):  # that one runs when imported
        module = importlib.import_module(path)
        found[path] = {k: v for n in getattr(module, "__all__", ()) for k, v in offered(module, n).items()}
    return found


def said(command, *words):
    """What a command prints."""
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        command(list(words))
    return text.getvalue()


def flags(*command):
    return sorted(set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", said(main, *command, "--help"), re.MULTILINE)))


def notebook_parameters(name):
    values = {}
    for cell in json.loads((ROOT / "notebooks" / name).read_text(encoding="utf-8"))["cells"]:
        if "parameters" in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), {}, values)
    return values


def contents(name, folder=STORED):
    instance = read_book(folder / name, start=START)
    return {f.name: np.asarray(getattr(instance, f.name)).tolist() for f in dataclasses.fields(instance)}


def scored(which):
    name, number = PLANS[which]
    book = load_book(STORED / "book.xlsx", start=START)
    return figures(check_plan(book, read_lots(STORED / "plan" / name, book, plan=number)).chosen)


def figures(plan):
    fields = (
        "earliness tardiness expected_earliness expected_tardiness deviation on_time lot_start lot_finish"
    )
    return {"lots": lots(plan.schedule)} | {f: np.asarray(getattr(plan, f)).tolist() for f in fields.split()}


def lots(schedule):
    """Each line's lots as ORDERxPIECES, with @DAY after one whose start is delayed."""

    def text(lot):
        day = getattr(lot, "start", 1)
        return f"{lot[0]}x{lot[1]}" + (f"@{day}" if day > 1 else "")

    return " | ".join(" ".join(map(text, line)) for line in schedule)


def front(objectives, schedules, evaluations):
    plans = hashlib.sha256("\n".join(map(lots, schedules)).encode()).hexdigest()[:16]
    return {"objectives": objectives.round(8).tolist(), "plans": plans, "evaluations": evaluations}


def searched(name):
    problem = dcc_core.OrderScheduling(read_book(STORED / "book"))
    result = dcc_core.solve(problem, evaluations=90_000, seed=5, **SEARCHES[name])
    return front(result.objectives, map(problem.decode, result.genes), result.spent)


def annealed(name):
    from dcc_lab.annealing import anneal

    result = anneal(read_book(STORED / "book"), evaluations=60_000, seed=5, **ANNEALS[name])
    return front(result.objectives, result.schedules, result.evaluations)


def arithmetic():
    """A digest of what a search draws on and a platform may change: random streams, and last bits.

    numpy's own powers and logarithms are left out: they depend on the processor, and no search uses them.
    """
    rng = np.random.Generator(np.random.PCG64(1))
    x, y = rng.random((2, 2000))
    drawn = [rng.permutation(99), rng.choice(99, 9, replace=False), rng.integers(99, size=9)]
    arrays = [*drawn, rng.standard_normal(999)]
    arrays += [list(map(f, x)) for f in (math.exp, math.log, math.log1p, math.acos, math.cos)]
    arrays += [list(map(f, x, y)) for f in (math.pow, math.atan2)]
    return hashlib.sha256(b"".join(np.asarray(a, float).tobytes() for a in arrays)).hexdigest()[:16]


def write_files():
    from dcc_lab.study.experiments import all_experiments
    from dcc_lab.study.outputs import save_csv
    from dcc_lab.study.protocol import Study
    from dcc_lab.study.provenance import provenance

    book = dataclasses.replace(
        dcc_lab.generate_book(12, seed=3, lines=3),
        calendar=[[1, 1, 0.5, 0, 1, 1, 1.25, 0]] * 2 + [[0, 1, 1, 1, 0, 0, 1, 0.5]],
        release=[1, 1, 4, 1, 9, 1] * 2,
        tardiness_weight=[1, 2, 1.5] * 4,
        earliness_weight=[1, 0.5] * 6,
        running=[0, -1, 2],
        experience=[3, 0, 20],
    )
    write_book(book, STORED / "book")
    write_book(book, STORED / "book.xlsx")
    write_template(STORED / "template.xlsx")
    options = f"--evaluations 20000 --start {START}".split()
    assert main(["solve", str(STORED / "book.xlsx"), "--out", str(STORED / "plan"), *options]) == 0

    study = Study(runs=2, budget_scale=0.02, jobs=1, output_dir=str(STORED / "tables"))
    study.folder.mkdir()
    for name, experiment in all_experiments(study).items():
        save_csv(study.folder, f"{name}_runs", experiment.run())
    (study.folder / "provenance.json").write_text(provenance(study))


def start_afresh(folder):
    if folder.parents[2] == ROOT:
        raise SystemExit("this would record the checkout itself: put the released commit on PYTHONPATH")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()


def interface():
    return {
        "names": names(),
        "flags": {command: flags(*command.split()) for command in ("", "template", "solve", "check")},
        "notebooks": {p.name: notebook_parameters(p.name) for p in sorted(ROOT.glob("notebooks/*.ipynb"))},
    }


def save(folder, record):
    for name, part in record.items():
        rows = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        (folder / f"{name}.json").write_text(f"{{\n{rows}\n}}\n")


def write():
    start_afresh(STORED)
    write_files()
    record = {
        "books": {name: contents(name) for name in BOOKS},
        "plans": {name: scored(name) for name in PLANS},
        "searches": {name: searched(name) for name in SEARCHES},
        "anneals": {name: annealed(name) for name in ANNEALS},
        "platform": {"arithmetic": arithmetic()},
    }
    save(STORED, interface() | record)


if __name__ == "__main__":
    write()
