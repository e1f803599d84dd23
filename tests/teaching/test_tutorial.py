"""The tutorial, run once: each remark is true of the result that it follows, and any cell may run again."""

from types import SimpleNamespace

import cells
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

import dcc_core as dcc
from dcc_lab import indicators

NOTEBOOK = cells.NOTEBOOKS / "01_tutorial.ipynb"
PROSE = " ".join(cell.source for cell in nbformat.read(NOTEBOOK, 4).cells if cell.cell_type == "markdown")
PARAMETERS, *SOURCES = cells.code_cells(NOTEBOOK).values()


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """The notebook's names after a run, and what each cell said."""
    plt.switch_backend("agg")
    names, folder = {}, tmp_path_factory.mktemp("tutorial")
    with pytest.MonkeyPatch.context() as patch, plt.rc_context({"figure.max_open_warning": 0}):
        patch.setattr(plt.Figure, "savefig", lambda *_, **__: None)  # slow, and the numbers are compared
        cells.run_cell(f"{PARAMETERS}\noutput_dir = {str(folder)!r}", names)
        said = [cells.run_cell(source, names) for source in SOURCES]
        plt.close("all")
        yield names, said
        plt.close("all")


def test_it_writes_the_shipped_figures(tutorial):
    written = sorted(tutorial[0]["study"].folder.glob("*.csv"))
    assert [path.stem for path in written] == ["fig1_dcc_cycle", "fig2_encoding", "overview"]
    for path in written:
        assert path.read_bytes() == (cells.NOTEBOOKS.parent / "figures" / path.name).read_bytes()


def test_it_says_the_same_backwards(tutorial):
    """A change made inside a function escapes test_cells.py, but not this. Long searches are not repeated."""
    names, said = tutorial
    for source, first in zip(SOURCES[::-1], said[::-1], strict=True):
        if not any(search in source for search in ("five_runs(", "evolve(", "300_000")):
            assert cells.run_cell(source, names) == first


def totals(t, schedule):
    return dcc.simulate(t.book, schedule).objectives[0].tolist()


def hv(front):
    return indicators.hypervolume(front, 600)


def beats_nsga2(t, seed):
    ours, theirs = (dcc.solve(t.problem, a, evaluations=300_000, seed=seed) for a in ("dcc-idvca", "nsga2"))
    return hv(ours.objectives) > hv(theirs.objectives)


def kept_in_a_high_step(t):
    """The proportion of the members that keep their rows, in the first step of Figure 1."""
    run = dcc.Run(t.small, "dcc-idvca", evaluations=t.short.history[2].evaluations + 600, seed=t.seed)
    while len(run.history) < 3:
        parents = run.population
        run.step()
    return (run.population.genes == parents.genes).all(axis=1).mean()


def steps(t, *numbers):
    return t.cycle[t.cycle["step"].isin(numbers)]


def classes(run):
    return np.array([cycle.high for cycle in run.history])


def overlap(first, second):
    return abs(np.mean(first) - np.mean(second)) < min(np.std(first), np.std(second))


REMARKS = {
    "C finishes *exactly* at the end of day 3": lambda t: t.planned.lot_span[2].tolist() == [0, 3],
    "A is on time, B is one day late, and C is one day early": lambda t: (
        (t.planned.finish[0] - t.book.due).tolist() == [0, 1, -1]
    ),
    "nothing is early, but the tardiness has risen to 2": lambda t: totals(t, t.other_schedule) == [0, 2],
    "Nothing dominates P, Q or R": lambda t: dcc.constrained_ranks(t.points[:5]).tolist() == [0, 0, 0, 1, 1],
    "cannot bring it forward to day 2": lambda t: set(t.noisy.finish[:, t.C]) == {3, 4},
    "less early and more late than planned": lambda t: t.f_eff[0] < t.f[0] and t.f_eff[1] > t.f[1],
    "so this schedule is robust": lambda t: t.deviation <= 5,
    "The front is P, Q and R": lambda t: (
        t.names[dcc.constrained_ranks(t.points, t.violation) == 0].tolist() == list("PQR")
    ),
    "This is the second schedule of part 1": lambda t: t.tiny.decode(t.solution) == t.other_schedule,
    "the two schedules that we made by hand": lambda t: (
        t.true_front == [totals(t, t.other_schedule), totals(t, t.schedule)]
    ),
    "hundreds of days early or late in total, and many are not robust": lambda t: (
        t.start.objectives.sum(axis=1).min() > 200 and (t.start.violation > 0).mean() > 0.4
    ),
    "its distance is 1 + 1 = 2": lambda t: dcc.crowding(t.points, t.violation)[1] == 2,
    "Every member is now robust, and the front has moved": lambda t: (
        not t.all_at_once.violation.any() and hv(t.all_at_once.objectives) > hv(t.start.objectives) + 0.1
    ),
    "Small groups get much closer": lambda t: hv(t.in_groups.objectives) > hv(t.all_at_once.objectives) + 0.1,
    "× 6 = 13.78": lambda t: t.dF == t.W[0] == 6 and t.W[1].round(2) == 13.78,  # noqa: RUF001
    "Variables 0, 1 and 3 are high": lambda t: np.flatnonzero(t.high).tolist() == [0, 1, 3],
    "variable 4, is left over and joins a high group": lambda t: not t.high[4] and 4 in t.high_groups[0],
    "10 high and 30 weak variables": lambda t: t.cycle["high"].sum() == 10 and len(t.cycle) == 40,
    "the six left over join a high group": lambda t: (~steps(t, 1, 2)["high"]).sum() == 6,
    "W has fallen almost to zero": lambda t: steps(t, 1, 2).eval("W_after / W").max() < 0.1,
    "a little up or down, and is still large": lambda t: (
        0.8 < (ratio := steps(t, 3, 4, 5).eval("W_after / W")).min() < 1 < ratio.max() < 1.4
    ),
    "replaces a few members and leaves the rest in their rows": lambda t: kept_in_a_high_step(t) > 0.75,
    "It does.": lambda t: t.found.objectives.tolist() == t.true_front,
    "slightly ahead by both measures here": lambda t: (
        0 < hv(t.result.objectives) - hv(t.rival.objectives) < 0.02
        and indicators.igd(t.result.objectives, t.best_known)
        < indicators.igd(t.rival.objectives, t.best_known)
    ),
    "with `seed = 2` the order is reversed": lambda t: not beats_nsga2(t, 2),
    "about as good as guessing": lambda t: all(abs(t.auc(run) - 0.5) < 0.05 for run in t.default_runs),
    "every run is above 0.5": lambda t: all(t.auc(run) > 0.55 for run in t.trial_runs),
    "There is no such band": lambda t: abs(t.accuracy(t.result) - 0.5) < 0.05,
    "most variables change class from one cycle to the next": lambda t: (
        np.diff(classes(t.result), axis=0).mean(axis=1).min() > 0.5
    ),
    "Both are near 0.5": lambda t: all(abs(t.accuracy(run) - 0.5) < 0.05 for run in t.default_runs),
    "every variable is classified as high": lambda t: all(classes(run).all() for run in t.trial_runs),
    "differ by more than the rows' means do": lambda t: overlap(*t.hv.values()),
}


@pytest.mark.parametrize("remark", REMARKS)
def test_a_remark_is_true_of_its_result(tutorial, remark):
    assert remark in PROSE
    assert REMARKS[remark](SimpleNamespace(**tutorial[0]))
