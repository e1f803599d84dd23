"""A notebook stays true when it is run with other parameters."""

import re
import shlex
import warnings
from itertools import pairwise

import cells
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from remarks import shipped

from dcc_lab.driver import notes
from dcc_lab.engine import Study
from dcc_lab.study import claims, experiments, figures, remarks, tables

plt.switch_backend("agg")
NOTEBOOKS = {path.name[:2]: nbformat.read(path, 4).cells for path in sorted(cells.NOTEBOOKS.glob("[0-9]*"))}
PARAMETERS = {"runs": 8, "seed": 1, "budget_scale": 1.0, "reading": "context=best", "cases": "orders40"}


def unmarked(notebook):
    """The texts that follow a result, and neither name the shipped run nor are tagged as true of any run."""
    return [
        text.source[:50]
        for result, text in pairwise(notebook)
        if result.get("outputs")
        and text.cell_type == "markdown"
        and not text.source.startswith(("#", "<details>", f"> **{notes.SHIPPED_RUN}:**"))
        and "any-run" not in text.metadata.get("tags", [])
    ]


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_notebook_marks_its_remarks_and_ends_with_its_command(number):
    notebook = NOTEBOOKS[number]
    assert unmarked(notebook) == []
    assert f'notes.closing("{number}", globals()' in notebook[-1].source
    assert f"papermill notebooks/{number}_" in notebook[-1].outputs[0].data["text/markdown"]
    if "runs = " in notebook[1].source:
        assert any("notes.opening(study)" in cell.source for cell in notebook)


def test_an_unmarked_remark_is_noticed():
    result = nbformat.v4.new_code_cell("1", outputs=[nbformat.v4.new_output("stream", text="1")])
    assert unmarked([result, nbformat.v4.new_markdown_cell("It wins.")]) == ["It wins."]


def test_a_run_with_other_parameters_says_so_and_gives_its_own_command(tmp_path):
    study = Study(runs=8, reading="context=best", output_dir=str(tmp_path / "my results"))
    assert "not the shipped run:** it has `runs = 8`, `reading = 'context=best'`" in notes.opening(study).data
    assert "not the shipped run" not in notes.opening(Study(redraw=True, jobs=1)).data
    text = notes.closing("02", PARAMETERS | {"output_dir": study.output_dir}, study.folder).data
    assert f"wrote its files to `{study.folder}`" in text
    words = shlex.split(re.search("papermill .*", text)[0])
    given = dict(zip(words[4::3], words[5::3], strict=True))
    assert given == {name: str(x) for name, x in PARAMETERS.items()} | {"output_dir": study.output_dir}


@pytest.mark.parametrize(("runs", "said"), [(2, "no rank-sum test"), (5, "Holm's method"), (30, "")])
def test_too_few_runs_are_flagged_at_both_ends(runs, said):
    closing = notes.closing("02", PARAMETERS | {"runs": runs, "output_dir": ""}, "build")
    for text in notes.opening(Study(runs=runs)).data, closing.data:
        assert said in text and ("Too few runs" in text) == bool(said)


def with_fronts(name, fronts):
    """Some of the shipped runs, in which these methods have another front."""
    runs = shipped(f"{name}_runs").fillna({"front": ""}).query("run <= 8")
    return experiments.scored(runs.assign(front=list(map(fronts.get, runs["method"], runs["front"]))))


@pytest.mark.parametrize(
    ("fronts", "leaders", "outcome"),
    [
        ({}, "lead in mean HV and IGD goes to DCC/IDVCA.", "DCC/IDVCA beats CNSDE/DVC."),
        ({"dcc-idvca": ""}, "No run of DCC/IDVCA found", "DCC/IDVCA loses to CNSDE/DVC."),
        ({"dcc-idvca": "9000/70000"}, "No front of DCC/IDVCA reaches", "DCC/IDVCA loses to CNSDE/DVC."),
        ({"dcc-idvca": "", "cnsde-dvc": ""}, "orders:** No run of", "not shown to differ from CNSDE/DVC."),
    ],
)
def test_the_main_remarks_follow_the_results(fronts, leaders, outcome):
    runs = with_fronts("table1", fronts)
    assert leaders in remarks.leaders(runs)
    assert outcome in remarks.outcomes(claims.beats(runs, "1", ["cnsde-dvc"], runs))
    assert "nan" not in tables.readable(tables.comparison(runs)).to_string()


def test_the_figures_name_a_method_that_they_cannot_draw_and_do_not_flatten_the_others():
    runs = with_fronts("fig5", {"dcc-idvca": "", "dgea": "9000/70000"})
    with warnings.catch_warnings(action="error"):
        curves, numbers = figures.profiles(runs)
        fronts, _ = figures.surfaces(runs[runs["budget"] == 300_000])
    assert np.isinf(numbers.query("method == 'dcc-idvca'")["igd_median"]).all()
    assert re.search("8 of DCC/IDVCA.*8 of DGEA", " ".join(curves.legends[0].get_title().get_text().split()))
    assert "DCC/IDVCA" in fronts.legends[0].get_title().get_text()
    assert {curves.axes[1].get_yscale(), fronts.axes[0].get_xscale(), fronts.axes[0].get_yscale()} == {
        "symlog"
    }
    plt.close("all")
