"""A program written for commit f41ecc9, 962f6ba or 23959d2 keeps working, and what the first stored opens.

The folders stored*/ are what those commits wrote: see record.py, record_v2.py and record_v3.py.
"""

import importlib
import re
import shutil
import subprocess

import pytest
from released import record, record_v3
from released.record import ROOT, START, STORED
from released.records import LATER, each, same_arithmetic, stored

from dcc_lab.books import read_book, read_lots
from dcc_lab.cli import main

DRIVEN = [*stored("platform", record_v3.STORED)["targets"], "verify", "redraw"]
TARGETS = [*DRIVEN, "notebooks", "setup", "test", "lint", "bench", "lab", "article", "docs"]
# A corrected fault: the plan of least tardiness was full of needless lots. It can still be asked for.
CORRECTED = [("Options", "prefer had the default 'tardiness'")]


def of_every_release(name):
    return each(name, STORED, *LATER)


def breaches(then, now):
    """Why some call that suited the parameters `then` would fail or change its meaning `now`."""
    by_name = {word.removeprefix("*, ").partition("=")[0]: word for word in now}
    for place, word in enumerate(then):
        name, optional, default = word.removeprefix("*, ").partition("=")
        found = by_name.pop(name, None)
        if found is None:
            if not (word.startswith("*, ") and now and now[-1].startswith("**")):  # it may be handed on
                yield f"{name} is gone"
        elif not word.startswith("*") and (found.startswith("*") or now.index(found) != place):
            yield f"{name} has moved"
        elif optional and found.partition("=")[2] != default:
            yield f"{name} had the default {default}"
    yield from (f"{name} is required" for name, word in by_name.items() if "=" not in word and name[0] != "*")


@pytest.mark.parametrize(
    ("now", "found"),
    [
        (["a", "b=1", "c=2", "d=0", "*, e=0", "**more"], []),
        (["a", "**more"], ["b is gone"]),
        (["a", "b=1"], ["c is gone"]),
        (["a", "d=0", "b=1", "*, c=2"], ["b has moved"]),
        (["a", "*, b=1", "*, c=2"], ["b has moved"]),
        (["a", "b=1", "*, c=3", "*, d"], ["c had the default 2", "d is required"]),
    ],
)
def test_a_breach_is_noticed(now, found):
    assert list(breaches(["a", "b=1", "*, c=2"], now)) == found


@of_every_release("names")
def test_a_module_keeps_its_path_names_and_parameters(name, then):
    module, now = importlib.import_module(name), {}
    for top in {key.partition(".")[0] for key in then}:
        assert top in module.__all__
        now |= record.offered(module, top)
    assert set(then) - set(now) == set()
    found = [(key, why) for key, old in then.items() if old for why in breaches(old, now[key] or [])]
    assert [breach for breach in found if breach not in CORRECTED] == []


@of_every_release("flags")
def test_a_command_keeps_its_flags(name, then):
    assert set(then) - set(record.flags(*name.split())) == set()


@of_every_release("notebooks")
def test_a_notebook_keeps_its_parameters(name, then):
    now = record.notebook_parameters(name)
    corrected = {"prefer": now["prefer"]} if then.get("prefer") == "tardiness" else {}  # as in CORRECTED
    assert {key: now.get(key, "gone") for key in then} == then | corrected


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make")
def test_make_keeps_its_targets():
    for target in TARGETS:
        dry_run = subprocess.run(["make", "-n", target, "SEED=2"], cwd=ROOT, capture_output=True, text=True)
        assert dry_run.returncode == 0, dry_run.stderr
        assert target not in DRIVEN or re.search(f" {target} .?SEED=2", dry_run.stdout)


@pytest.mark.parametrize("target", DRIVEN)
def test_a_target_reaches_its_parameters(target, capsys):
    from dcc_lab.study.__main__ import main

    assert main([target, "SEED=-7"]) == 2
    assert "seed must be" in capsys.readouterr().err


@each("books")
def test_a_book_opens_whole(name, then):
    now = record.contents(name)
    assert {field: now[field] for field in then} == then


@each("plans")
def test_a_plan_scores_as_it_did(name, then):
    assert record.scored(name) == {field: pytest.approx(value) for field, value in then.items()}


def test_a_plan_reads_with_the_released_options():
    book, path = read_book(STORED / "book"), STORED / "plan" / "lots.csv"
    schedule = read_lots(path, book, plan=3, decimal=".", encoding="utf-8")
    assert record.lots(schedule) == stored("plans")["another"]["lots"]


def test_a_folder_of_plans_can_be_checked_and_written_over(tmp_path):
    folder = shutil.copytree(STORED / "plan", tmp_path / "plan")
    words = ["check", STORED / "book.xlsx", STORED / "plan" / "plan.xlsx", "--start", START, "--out", folder]
    assert main(list(map(str, words))) == 0
    assert (folder / "lots.csv").read_bytes() != (STORED / "plan" / "lots.csv").read_bytes()


@same_arithmetic
@each("searches")
def test_a_seed_keeps_its_front(name, then):
    assert record.searched(name) == then


@same_arithmetic
@each("anneals")
def test_a_seed_of_the_annealer_keeps_its_front(name, then):
    assert record.annealed(name) == then


@same_arithmetic
def test_tables_of_runs_can_be_verified():
    from dcc_lab.study.verify import verify

    recomputed, differences = verify(STORED / "tables", everything=True, jobs=1)
    assert recomputed > 0
    assert differences == []
