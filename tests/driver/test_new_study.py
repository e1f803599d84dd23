"""A study that the driver has never heard of, in an awkward folder, among a user's other settings."""

import json
import os
import re
import shutil
import subprocess
import sys
from unittest.mock import ANY

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from dcc_lab.driver import command
from dcc_lab.engine.places import ROOT

MANIFEST = """
from dataclasses import dataclass
import numpy as np
from dcc_lab.engine import BaseJob, Block, Entry, Manifest, Output, RunTable

@dataclass(frozen=True)
class Throw(BaseJob):
    run: int

    def compute(self):
        return {"pips": np.random.default_rng(self.seed).integers(1, 7, 50)}

def throws(study):
    entries = [Entry({"run": run}, Throw(run)) for run in range(study.runs)]
    return RunTable("throws", study, entries, lambda _, done: {"mean": done["pips"].mean()}, subfolder="dice")

MANIFEST = Manifest(
    "dice", "Dice", ["90"], lambda study: [throws(study)],
    [Output("means", "Means", "Each run's mean.", "90", runs=["throws"])], "dice",
    blocks=[Block("README.md", "dice", lambda figures: (figures / "dice/means.csv").read_text())],
)
"""
STUDY = """
import sys, warnings
import matplotlib.pyplot as plt
from dcc_lab import plots
from dcc_lab.dice.manifest import throws
from dcc_lab.engine import Study
from dcc_lab.engine.outputs import save_figure

plots.use_style()
warnings.warn("harmless")
study = Study(runs, jobs=jobs, output_dir=output_dir, redraw=redraw)
table = throws(study)
table.save(rows := table.run())
print("é", {"a", "b", "c", "d"}, "intruder" in dir(), __debug__, sys.modules["numba"].config.DISABLE_JIT)
save_figure(study.folder / "dice", "means", plt.plot(rows["mean"])[0].figure, rows)
"""
# As in a user's own Jupyter, where the build has no say in the environment.
OWN_JUPYTER = """
import os
os.environ["MPLBACKEND"] = "Agg"
import ipywidgets
from dcc_lab import plots

plots.use_style()
display(ipywidgets.IntSlider())
plots.front([[1, 2]]);
"""
APPLE_DOUBLE = b"\x00\x05\x16\x07\xff\xfe"


def notebook(parameters, source):
    cells = [new_code_cell(parameters, metadata={"tags": ["parameters"]}), new_code_cell(source)]
    return nbformat.writes(new_notebook(cells=cells))


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def drive(checkout, *words, **variables):
    inherited = {name: value for name, value in os.environ.items() if name not in ("DCC_CACHE", "PYTHONPATH")}
    arguments = [sys.executable, "-m", "dcc_lab.driver", *words, "JOBS=1"]
    return subprocess.run(arguments, cwd=checkout, env=inherited | variables, capture_output=True, text=True)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def shown(path):
    return [kind for output in nbformat.read(path, 4).cells[-1].outputs for kind in output.get("data", ())]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work") / "paper {v2}"
    shutil.copytree(ROOT / "dcc_lab", folder / "dcc_lab", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "dcc_core.py", folder)
    for manifest in folder.glob("dcc_lab/*/manifest.py"):
        if manifest.parent.name != "engine":
            manifest.unlink()
    parameters = 'runs = 3  # edited, as runs=30 is slow\njobs = 1\noutput_dir = ""\nredraw = False'
    files = {
        "dcc_lab/dice/__init__.py": "",
        "dcc_lab/dice/manifest.py": MANIFEST,
        "dcc_lab/dice/._manifest.py": APPLE_DOUBLE,
        "notebooks/90_dice.ipynb": notebook(parameters, STUDY),
        "notebooks/._90_dice.ipynb": APPLE_DOUBLE,
        "notebooks/91_alone.ipynb": notebook("", OWN_JUPYTER),
        "random.py": "raise SystemExit('a user has a random.py in the checkout')",
        "README.md": "<!-- generated: dice -->\n<!-- end: dice -->\n",
    }
    write(folder, files)
    built = drive(folder, "dice")
    assert built.returncode == 0, built.stderr
    return folder


def test_the_study_gets_its_outputs_its_guide_and_its_block(checkout):
    means = (checkout / "figures/dice/means.csv").read_text()
    assert len(means.splitlines()) == 31 and means in (checkout / "README.md").read_text()
    row = (checkout / "figures/README.md").read_text().splitlines()[-1]
    assert row.startswith("| [Means](dice/means.png) | Each run's mean. |")
    assert row.endswith("| [throws](dice/throws_runs.csv) | [90](../notebooks/90_dice.ipynb) | `make dice` |")
    assert "image/png" in shown(checkout / "notebooks/90_dice.ipynb")
    assert (checkout / "figures/dice").stat().st_mode == (checkout / "notebooks").stat().st_mode


def test_redrawing_among_other_settings_gives_the_same_bytes(checkout, tmp_path):
    kernel = {"argv": ["false", "{connection_file}"], "language": "python", "display_name": "Other"}
    files = {
        "kernels/python3/kernel.json": json.dumps(kernel),
        "profile_default/startup/mine.py": "intruder = 1",
        "profile_default/ipython_config.py": "c.InteractiveShell.ast_node_interactivity = 'all'",
        "matplotlibrc": "axes.facecolor: black\nsavefig.bbox: tight\nfont.family: serif\npdf.compression: 0",
    }
    write(tmp_path, files)
    settings = dict.fromkeys(["JUPYTER_PATH", "IPYTHONDIR", "MPLCONFIGDIR"], str(tmp_path)) | {
        "MPLBACKEND": "no such backend",
        "PYTHONSTARTUP": str(tmp_path / "profile_default/startup/mine.py"),
        "PYTHONWARNINGS": "error",
        "PYTHONOPTIMIZE": "1",
        "PYTHONHASHSEED": "5",
        "PYTHONUTF8": "0",
        "NUMBA_DISABLE_JIT": "1",
        "SOURCE_DATE_EPOCH": "yesterday",
        "LC_ALL": "C",
        "TZ": "Asia/Tokyo",
        "COLUMNS": "20",
        "DCC_CACHE": str(tmp_path / "cache"),
    }
    redrawn = drive(checkout, "redraw", f"OUTPUT_DIR={tmp_path / 'out'}", **settings)
    assert "Nothing was recomputed" in redrawn.stdout, redrawn.stderr
    assert not (tmp_path / "cache").exists()
    assert contents(tmp_path / "out/dice") == contents(checkout / "figures/dice")
    assert (tmp_path / "out/90_dice.ipynb").read_bytes() == (
        checkout / "notebooks/90_dice.ipynb"
    ).read_bytes()


def test_verify_finds_every_file_and_page_that_does_not_follow_from_the_runs(checkout, tmp_path):
    copy = shutil.copytree(checkout, tmp_path / "copy")
    for name, old, new in ("README.md", "\n7,", "\n7,1"), ("figures/README.md", "Each run", "The best run"):
        (copy / name).write_text((copy / name).read_text().replace(old, new))
    (copy / "figures/dice/means.csv").write_text(
        means := (copy / "figures/dice/means.csv").read_text() + "9,9\n"
    )
    shutil.copy(ROOT / "figures/fig3_attainment.png", copy / "figures/dice/means.png")
    (copy / "figures/dice/means.pdf").rename(copy / "figures/dice/mine.pdf")
    checked = drive(copy, "verify")
    assert checked.returncode == 1, checked.stderr
    assert checked.stdout.splitlines()[2:] == [
        "Not checked: dice/mine.pdf.",
        "dice/means.csv does not follow from the runs: it has 32 lines, and should have 31",
        "dice/means.pdf is missing",
        "dice/means.png does not follow from the runs: it is not the picture that they give",
        "README.md does not follow from the results: line 10 has "
        f"{means.splitlines()[8].replace(',', ',1')!r}, and should have {means.splitlines()[8]!r}",
        ANY,
        "Recomputed 2 of 30 runs. An edited value in another run can pass: ALL=1 recomputes them all.",
        "Files drawn again from the runs and compared: 2. Pages whose numbers were checked: 2.",
        "Not checked: the notebooks' saved outputs, and 1 more, as listed above.",
        f"Differences from {copy / 'figures'}: 5",
    ]
    assert "figures/README.md does not follow from the results" in checked.stdout


def test_a_picture_that_another_matplotlib_may_have_drawn_is_listed_and_not_counted(checkout, tmp_path):
    copy = shutil.copytree(checkout, tmp_path / "copy")
    record = copy / "figures/dice/provenance.json"
    record.write_text(re.sub('"matplotlib": "', '"matplotlib": "0.', record.read_text()))
    shutil.copy(ROOT / "figures/claims.png", copy / "figures/dice/means.png")
    said = drive(copy, "verify", "STUDY=dice").stdout
    assert "names another version of matplotlib" in said and "Not checked: dice/means.png.\n" in said
    assert "compared: 2." in said


def test_an_installed_package_redraws_and_verifies_the_users_own_results(checkout, tmp_path):
    site, work = shutil.copytree(checkout, tmp_path / "site"), tmp_path / "work"
    shutil.copytree(checkout / "figures", work / "figures")
    (site / "random.py").unlink()
    (site / "dcc_lab/shipped").mkdir()
    for name in "figures", "notebooks":
        (site / name).rename(site / "dcc_lab/shipped" / name)
    table = work / "figures/dice/throws_runs.csv"
    table.write_text(mine := re.sub(r"(?m)^7,.*", "7,6", table.read_text()))
    write(work, {"random.py": "raise SystemExit('a user has a random.py in the working folder')"})

    redrawn = drive(work, "redraw", PYTHONPATH=str(site))
    assert f"Reading the per-run tables of dice from {work / 'figures'}\n" in redrawn.stdout, redrawn.stderr
    assert table.read_text() == (work / "figures/dice/means.csv").read_text() == mine
    assert re.search(r"100%.* 1/1 notebooks, .* gone, .* left", redrawn.stderr)
    table.write_text(mine.rpartition("\n29,")[0])
    checked = drive(work, "verify", "ALL=1", PYTHONPATH=str(site))
    assert checked.stdout.startswith(f"Checking the results in {work / 'figures'}\n")
    assert "run 7: mean is 6.0 in the table" in checked.stdout
    assert "dice/throws_runs.csv, run 29: the table has 0 rows, and should have 1" in checked.stdout
    assert checked.stdout.endswith(f"Differences from {work / 'figures'}: 2\n")


def test_a_notebook_of_no_study_keeps_its_picture_under_any_backend_and_no_dead_widget(checkout):
    assert drive(checkout, "notebooks").returncode == 0
    assert sorted(shown(checkout / "notebooks/91_alone.ipynb")) == ["image/png", "text/plain"]


@pytest.mark.parametrize("package", ["papermill", "pymoo"])
def test_the_command_says_what_to_install(monkeypatch, capsys, package):
    monkeypatch.setattr(command, "find_spec", lambda name: name != package)
    assert command.main(["verify", "STUDY=none"]) == 2
    assert f"needs the paper extra, for {package}" in capsys.readouterr().err


def test_a_crash_is_not_taken_for_a_difference(monkeypatch, capsys):
    monkeypatch.setattr("dcc_lab.driver.verify.check", lambda *_, **__: 1 / 0)
    assert command.main(["verify"]) == 2
    assert "ZeroDivisionError" in capsys.readouterr().err
