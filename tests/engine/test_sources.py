"""A run's key follows the files and libraries that compute it, and changed code never reaches the cache."""

import importlib
import sys
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

import dcc_core
from dcc_lab import generate_book
from dcc_lab.engine import BaseJob, Job, sources, sources_of
from dcc_lab.engine.cache import Cache
from dcc_lab.engine.jobs import classes_of
from dcc_lab.engine.loaded import loaded
from dcc_lab.engine.runner import run_jobs
from dcc_lab.readings import Reading
from dcc_lab.study.runs import PaperJob
from dcc_lab.suite_study.jobs import RivalRun

JOB = Job("small", generate_book(8, seed=8), "dcc-idvca", 20_000, run=1, study_seed=1)
MINE = """
from dataclasses import dataclass
from pathlib import Path
import numpy as np
from dcc_lab.engine import BaseJob, sources_of

@dataclass(frozen=True)
class Mine(BaseJob):
    run: int
    sources = sources_of(*BaseJob.sources, Path(__file__).with_name("data.txt"))

    def compute(self):
        from lesson import plain

        return {"x": np.array(plain(self.run))}
"""
SOURCE = """
from dataclasses import dataclass
from functools import cached_property, partial
import numba
import numpy as np

LIMIT = 1
WEIGHTS = np.array([1.5])
NAMES = {"one", "two"}

def plain(x, step=1, *, scale=1):
    return [x + 1 for _ in range(step)]

TABLE = {"quick": partial(plain, step=2)}

@numba.njit(fastmath=False)
def jitted(x):
    return x * 3

@dataclass(frozen=True)
class Options:
    size: int = 8

    @cached_property
    def half(self):
        return self.size // 2

    @staticmethod
    def name():
        return "options"

DEFAULT = Options(9)
"""
EDITS = [
    ("LIMIT = 1", "LIMIT = 2"),
    ("1.5", "2.5"),
    ('"two"', '"six"'),
    ("x + 1", "x - 1"),
    ("step=1", "step=3"),
    ("scale=1", "scale=3"),
    ("step=2", "step=4"),
    ("x * 3", "x * 4"),
    ("fastmath=False", "fastmath=True"),
    ("int = 8", "int = 7"),
    ("// 2", "// 3"),
    ('"options"', '"choices"'),
    ("Options(9)", "Options(5)"),
]


def restart():
    """Forget what a new process would not know."""
    for name in "lesson", "mine":
        sys.modules.pop(name, None)
    for value in vars(sources).values():
        getattr(value, "cache_clear", int)()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A user's own job, with a module that it imports, data that it lists, and a module that it ignores."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for name, text in {"mine.py": MINE, "lesson.py": SOURCE, "data.txt": "", "plots.py": ""}.items():
        (tmp_path / name).write_text(text)
    yield tmp_path
    restart()


def mine(run=1):
    return importlib.import_module("mine").Mine(run)


def run(job, folder, workers=1):
    arrays = run_jobs([job], workers=workers, cache=Cache(folder))[job.key]
    return {name: array.tolist() for name, array in arrays.items()}


def by_hand(job):
    return {name: array.tolist() for name, array in job.compute().items()}


@pytest.mark.parametrize("name", ["mine.py", "lesson.py", "data.txt", "plots.py"])
def test_the_key_follows_each_file_that_the_job_can_reach_and_no_other(folder, name):
    before = mine().key
    (folder / name).write_text((folder / name).read_text() + "# edited")
    restart()
    assert (mine().key == before) == (name == "plots.py")


@pytest.mark.parametrize("library", ["numpy", "scipy", "numba", "llvmlite", "pymoo"])
def test_the_key_follows_the_version_of_a_library(folder, monkeypatch, library):
    job = RivalRun("kink", 20, "nsga2-pymoo", 1000, 1, 1)
    before = job.key
    restart()
    monkeypatch.setattr(sources, "version", lambda name: "0" if name == library else metadata.version(name))
    assert replace(job).key != before


def test_the_papers_runs_depend_on_all_the_code_that_they_call_and_on_no_plot_or_table():
    reading = Reading.parse("pairing=duel")
    job = PaperJob("small", JOB.instance, "nsga2", 2000, 1, 1, (2000,), reading.settings, reading, (2000,))
    job.compute()  # the compiler's own calls are over after this
    called = set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_globals.get("__name__", "")))
    try:
        job.compute()
    finally:
        sys.setprofile(None)
    modules = set(sources.imported_by(classes_of(job))[0])
    assert {"dcc_core", "dcc_lab.holding"} <= {name for name in called if name.startswith("dcc_")} <= modules
    assert "dcc_lab.open_choices" in modules
    assert not [name for name in modules if name.endswith(("plots", "names", "outputs", "tables", "claims"))]


def test_a_name_that_the_package_imports_late_is_followed(folder):
    (folder / "lesson.py").write_text("from dcc_lab import minimize")
    assert "dcc_lab.methods.minimizing" in sources.imported_by(classes_of(mine()))[0]


def test_a_changed_kernel_gets_its_own_results_and_the_cache_keeps_the_true_ones(folder, monkeypatch, capsys):
    true = run(JOB, folder)
    saved = {file: file.read_bytes() for file in folder.glob("*.npz")}
    assert true == by_hand(JOB) and len(saved) == 1

    with monkeypatch.context() as patch:
        patch.setitem(dcc_core._SELECTIONS, "violation", dcc_core._SELECTIONS["constrained-sort"])
        assert run(replace(JOB), folder) == by_hand(JOB) != true
    assert "not cached" in (said := capsys.readouterr().err) and "dcc_core._SELECTIONS" in said

    ecr, found = dcc_core.ecr, [true]
    for workers, order in (1, "[::-1].copy()"), (2, " ** 0"):
        exec(f"def mine(*arguments): return ecr(*arguments){order}", names := {"ecr": ecr})
        monkeypatch.setattr(dcc_core, "ecr", names["mine"])
        own = run(replace(JOB), folder, workers)
        assert own == by_hand(JOB) and own not in found
        found.append(own)
    assert saved == {file: file.read_bytes() for file in folder.glob("*.npz")}


def test_a_change_that_nothing_notices_cannot_reach_the_cache_of_a_users_own_job(folder, monkeypatch):
    job, array = mine(), np.array
    assert job.key
    monkeypatch.setattr(np, "array", lambda x, **how: array([0] if isinstance(x, list) else x, **how))
    assert by_hand(job) == {"x": [0]}
    run(job, folder)
    assert Cache(folder).load(job.key)["x"].tolist() == [2]


def test_code_that_was_imported_before_an_edit_is_not_saved_as_the_edited_code(folder, capsys):
    importlib.import_module("lesson")
    (folder / "lesson.py").write_text(SOURCE.replace("x + 1", "x - 1"))
    assert run(mine(), folder) == {"x": [2]} and "lesson.plain" in capsys.readouterr().err
    assert not list(folder.glob("*.npz"))


def test_a_job_that_no_worker_can_import_is_computed_here(folder, capsys):
    job = mine()
    assert job.key
    sys.path.remove(str(folder))
    assert run(job, folder) == {"x": [2]} and "cannot import" in capsys.readouterr().err


def test_classes_from_a_notebook_get_their_own_results_and_stay_out_of_the_cache(folder, capsys):
    def defined(value):
        @dataclass(frozen=True)
        class Constant(BaseJob):
            def compute(self):
                return {"x": np.array(value)}

        return Constant()

    class Lenient(Reading):
        def problem(self, instance):
            return dcc_core.OrderScheduling(instance, eta=1000)

    done = run_jobs(jobs := [defined(1), defined(2)], workers=1, cache=Cache(folder))
    assert [done[job.key]["x"] for job in jobs] == [1, 2]
    assert "Constant is not defined in a module" in capsys.readouterr().err
    job = PaperJob("small", JOB.instance, "nsga2", 2000, 1, 1, reading=Lenient())
    assert job.key != replace(job, reading=Reading()).key
    assert run(job, folder) == by_hand(job) and not list(folder.glob("*.npz"))


@pytest.mark.parametrize(("old", "new"), EDITS)
def test_each_kind_of_change_in_memory_is_noticed(folder, old, new):
    before = loaded(["lesson"])
    (folder / "lesson.py").write_text(SOURCE.replace(old, new))
    importlib.reload(sys.modules["lesson"])
    assert loaded(["lesson"]) != before


def test_the_same_code_is_no_change_when_loaded_again_and_after_use(folder):
    before = loaded(["lesson"])
    module = importlib.reload(sys.modules["lesson"])
    assert module.jitted(2) == 6 and module.DEFAULT.half == 4
    assert loaded(["lesson"]) == before


def test_files_that_cannot_be_imported_are_no_sources(folder):
    (folder / "._lesson.py").write_bytes(b"\x00\x05\x16\x07\xff")
    module = importlib.import_module("lesson")
    module.__path__ = [str(folder)]
    assert [Path(file).stem for file in sources_of(module)] == ["lesson", "mine", "plots"]
