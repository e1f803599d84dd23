"""The published problems, against pymoo, closed forms and independent sampling."""

import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.problems.multi.wrm import WRM

from dcc_lab.suite import EXTENDED, PROBLEMS, PUBLISHED


@pytest.mark.parametrize(
    ("name", "theirs", "scale"),
    [("welded-beam", "welded_beam", [36, 0.016, 1, 1, 1, 1]), ("truss", "truss2d", [0.052, 1e5, 1e5])],
)
def test_the_engineering_problems_are_pymoos(name, theirs, scale):
    ours, theirs = PUBLISHED[name](), get_problem(theirs)
    genes = np.random.default_rng(1).random((50, ours.dimension))
    assert np.array_equal([ours.lower, ours.upper], [theirs.xl, theirs.xu])
    assert ours.nominal(genes) * scale == pytest.approx(np.hstack(theirs.evaluate(ours.variables(genes))))


@pytest.mark.parametrize(
    ("name", "x", "f"),
    [
        ("deb-gupta-1", [0.3, 0.25, 0, 0, 0], [0.3, 0.91 + 20.0625 * 2.09]),
        ("deb-gupta-3", [0.25, 0.85, 0.1, 0, 0], [0.25, 1 - 0.8 * np.exp(-4)]),
        ("deb-gupta-4", [0.25, 0.1, 0, 0, 0], [0.25, 0.95 * 0.5]),
        ("tp1", [0.6, *[0.4] * 9], [0.6, 0.064 / 0.28 + 0.5]),
        ("tp2", [1 / 3, *[0.1] * 9], [0.75**0.5, 1]),
        ("tp5", [0.125, *[0.2] * 9], [0.125, 3 * (0.875 + 1 / 15)]),
    ],
)
def test_a_point_worked_by_hand(name, x, f):
    assert PUBLISHED[name]().function(np.array([x]))[0] == pytest.approx(f)


def test_the_deviation_of_deb_gupta_1_is_the_closed_form():
    rise = 4 * (10 - 10 * np.sinc(0.08) + 0.02**2 / 3)
    expected = rise * (np.log(0.71 / 0.69) / 0.02 + 0.25 + 0.01**2 / 3) - 0.01**2 / 3
    assert PUBLISHED["deb-gupta-1"]().deviation(np.full((1, 5), 0.5)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_best_known_front_is_robust_and_feasible_in_other_scenarios_too(name):
    problem = PUBLISHED[name]()
    genes = problem.optimal_genes()[::40]
    nominal, u = problem.nominal(genes), np.random.default_rng(1).random((1, 4000, problem.dimension))
    means = problem.disturbed(genes, np.hstack([u, 1 - u]))[..., :2].mean(axis=1)
    deviation = problem.deviation(genes)
    assert np.abs(means - nominal[:, :2]).sum(axis=1) == pytest.approx(deviation, abs=0.06 * problem.eta)
    assert (deviation <= problem.eta).all() and (nominal[:, 2:] <= 0).all()


def test_a_bar_that_noise_can_thin_to_nothing_is_not_robust():
    assert PUBLISHED["truss"]().deviation([[0.01, 0.5, 0.5]]) == np.inf


@pytest.mark.parametrize("make", PROBLEMS.values(), ids=PROBLEMS)
def test_the_suites_chosen_scenarios_have_the_exact_mean(make):
    problem, rng = make(24, seed=3), np.random.default_rng(0)
    genes = np.vstack([rng.random((3, 24)), problem.optimal_genes(3)])
    values = problem.disturbed(genes, rng.random((len(genes), 4000, problem.noise_dimension)))
    f, f_eff = problem.exact(genes)
    assert np.array_equal(problem.nominal(genes), f)
    assert (np.abs(values.mean(axis=1) - f_eff) <= 4.5 * values.std(axis=1) / np.sqrt(4000) + 1e-12).all()
    drawn = np.array([problem.evaluate(genes, rng)[1] for _ in range(400)])
    assert values.std(axis=1) == pytest.approx(drawn.std(axis=0) * np.sqrt(5), rel=0.2, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "theirs"),
    [("dtlz2", get_problem("dtlz2", n_var=12)), ("car-side", get_problem("carside")), ("water", WRM())],
)
def test_the_problems_with_more_objectives_are_pymoos(name, theirs):
    ours = EXTENDED[name]()
    x = ours.variables(np.random.default_rng(1).random((50, ours.dimension)))
    unscaled = ours.function.args[0]
    assert (
        np.array_equal([ours.lower, ours.upper], [theirs.xl, theirs.xu]) and len(ours.corner) == theirs.n_obj
    )
    assert unscaled(x) == pytest.approx(np.hstack(theirs.evaluate(x, return_values_of=["F", "G"])))


def test_a_disc_brake_worked_by_hand():
    problem = EXTENDED["disc-brake"]()
    area, cubes = 6400, 784_000  # of the radii 60 and 100
    f = [4.9e-5 * area * 4, 9.82e6 * area / (2000 * 5 * cubes)]
    limits = [-20, 2000 / (3.14 * area) - 0.4, 4.44 * cubes / area**2 - 1, 900 - 266 * cubes / area]
    assert problem.function.args[0](np.array([[60.0, 100, 2000, 5]]))[0] == pytest.approx(f + limits)
    assert problem.noise[3] == 0 and problem.variables([0.5] * 4)[3] == 11
