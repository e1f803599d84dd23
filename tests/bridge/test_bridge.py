"""Functions and pymoo's problems as ours, and ours as pymoo's."""

import pickle
import sys

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from dcc_core import OrderScheduling, solve
from dcc_lab.bridge import NoisyFunction, from_pymoo, to_pymoo
from dcc_lab.cases import generate_book
from dcc_lab.methods import resampling


def squares(x):
    return x**2


def noisy(function=squares, lower=(-10, 0), upper=(10, 4), **options):
    return NoisyFunction(function, lower, upper, **{"noise": 0.1, "eta": 1} | options)


def test_noise_is_uniform_and_in_each_variables_own_units():
    problem = noisy(noise=[3, 0.6], samples=100, vectorised=True)
    f, f_eff = problem.evaluate(np.tile([0.55, 0.5], (2000, 1)), np.random.default_rng(1))
    assert f[0] == pytest.approx([1, 4])
    assert (f_eff - f).mean(axis=0) == pytest.approx([3**2 / 3, 0.6**2 / 3], rel=0.1)


def test_noise_stops_at_the_bounds_and_none_gives_no_deviation():
    problem = noisy(np.sqrt, 0, [4, 0.7], noise=[1, 0], samples=50, vectorised=True)
    f, f_eff = problem.evaluate(np.tile([0, 0.3], (400, 1)), np.random.default_rng(1))
    assert f_eff[:, 0].mean() == pytest.approx(1 / 3, rel=0.03) and (f_eff == f)[:, 1].all()


@pytest.mark.parametrize("vectorised", [False, True])
def test_a_function_may_write_to_its_argument_and_reuse_its_result(vectorised):
    genes = np.random.default_rng(1).random((3, 2))
    kept = np.empty((3, 2) if vectorised else 2)

    def careless(x):
        x **= 2
        kept[:] = x
        return kept

    found = noisy(careless, vectorised=vectorised).evaluate(genes, np.random.default_rng(2))
    assert np.array_equal(found, noisy().evaluate(genes, np.random.default_rng(2)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"function": lambda x: x[: 1 + int(x[0] > 0)]}, "objectives at one x, and . at another"),
        ({"function": lambda x: [x]}, "a number or a row"),
        ({"eta": [1, 1, 1]}, "eta has 3 numbers, for 2 objectives"),
        ({"eta": [1, 0]}, "above 0 for each"),
        ({"integrality": [0, 2]}, "variable 1: integrality"),
        ({"integrality": True, "lower": [0, 3.2], "upper": [1, 3.8]}, "variable 1: no whole number"),
        ({"clip": "no"}, "True or False"),
        ({"function": lambda x: None}, "not None"),
        ({"function": lambda x: ("a", "b")}, "must return numbers"),
        ({"function": lambda x: x.T, "vectorised": True}, r"\(100, 2\) gave the shape \(2, 100\).*SciPy"),
        ({"function": lambda x: (np.nan, 1)}, "must be finite.* at x = "),
        ({"function": 3}, "callable"),
        ({"lower": 0, "upper": 1}, "how many"),
        ({"lower": [0, 0, 0]}, "same length"),
        ({"noise": [0.1]}, "same length"),
        ({"lower": None}, "lower must be a finite number"),
        ({"upper": [1, np.inf]}, "upper must be a finite number"),
        ({"lower": [0, 5]}, "variable 1: lower, 5, is above upper, 4"),
        ({"noise": [0, -1]}, "variable 1: noise"),
        ({"eta": np.nan}, "eta"),
        ({"samples": 0}, "samples"),
    ],
)
def test_a_bad_function_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        solve(noisy(**options), "nsga2", evaluations=600, seed=1)


def test_a_pymoo_problem_is_solved_in_its_own_variables():
    theirs = get_problem("zdt1", n_var=5)
    ours = from_pymoo(theirs, noise=0.02, eta=0.03)
    result = solve(ours, resampling, evaluations=5000, seed=1)
    x = ours.variables(result.genes)
    assert len(x) > 5 and theirs.evaluate(x) == pytest.approx(result.objectives)
    noise = np.random.default_rng(2).uniform(-0.02, 0.02, (5000, 5))
    expected = np.array([theirs.evaluate(np.clip(row + noise, 0, 1)).mean(axis=0) for row in x])
    assert np.mean(np.abs(expected - result.objectives).sum(axis=1) <= 0.03) >= 0.95


@pytest.mark.parametrize(("name", "eta"), [("welded_beam", 0.05), ("truss2d", 1000)])
def test_a_pymoo_problem_keeps_its_constraints_and_its_infinite_bounds(name, eta):
    theirs = get_problem(name)
    reach = 0.01 * (theirs.xu - theirs.xl)
    ours = from_pymoo(theirs, noise=reach, eta=eta)
    x = ours.variables(solve(ours, resampling, evaluations=6000, seed=1).genes)
    noise = np.random.default_rng(2).uniform(-reach, reach, (1000, theirs.n_var))
    assert len(x) >= 4 and (theirs.evaluate(x)[1] <= 0).all() and (ours.failures > 0) == (name == "truss2d")
    for row in x:
        assert (theirs.evaluate(np.clip(row + noise, theirs.xl, theirs.xu))[1] <= 0).all(
            axis=1
        ).mean() >= 0.95


def test_a_batch_that_disagrees_with_its_rows_is_refused():
    class Transposed(Problem):
        def _evaluate(self, x, out):
            out["F"] = np.array([x[:, 0], 1 - x[:, 1]])

    with pytest.raises(ValueError, match=r"in a batch, but .* alone"):
        from_pymoo(Transposed(n_var=2, n_obj=2, xl=0, xu=1), noise=0.1, eta=1)


@pytest.mark.parametrize("eta", [0.5, np.inf])
@pytest.mark.parametrize("algorithm", ["nsga2", "dcc-idvca"])
def test_the_papers_algorithms_avoid_failures_and_broken_constraints(algorithm, eta):
    def line(x):
        return np.where(x[:, [0]] < 0.2, np.nan, [1, -1] * x[:, [0]])

    options = {"noise": 0.01, "eta": eta, "vectorised": True, "constraints": lambda x: x[:, 0] - 0.7}
    problem = noisy(line, 0, [1, 1], **options)
    x = solve(problem, algorithm, evaluations=3000, seed=1).genes[:, 0]
    assert 0.2 <= x.min() < 0.25 and 0.65 < x.max() <= 0.7
    assert problem.failures > 0 and problem.failed_at[0] < 0.2


def test_normal_noise_has_the_given_standard_deviation():
    problem = noisy(noise=[2, 0.3], samples=100, vectorised=True, distribution="normal")
    f, f_eff = problem.evaluate(np.tile([0.5, 0.5], (1000, 1)), np.random.default_rng(1))
    assert (f_eff - f).mean(axis=0) == pytest.approx([2**2, 0.3**2], rel=0.1)


def test_an_elementwise_problem_keeps_its_bounds():
    class Theirs(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [x.sum(), x.prod()]

    ours = from_pymoo(Theirs(n_var=2, n_obj=2, xl=-2, xu=[2, 8]), noise=0, eta=0)
    assert ours.evaluate([[0.25, 0.5]], np.random.default_rng(1))[0].tolist() == [[2, -3]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_eq_constr": 1}, "constraints.* has 1"),
        ({"xl": None}, "finite bound in xl"),
        ({"xu": np.inf}, "finite bound in xu"),
        ({"xu": np.ones(3)}, "finite bound in xu"),
        ({"vtype": bool}, "real variables"),
        ({"n_var": -1, "vars": {"x": Real(bounds=(0, 1))}}, "real variables"),
        ({"n_var": -1}, "set n_var"),
    ],
)
def test_what_a_problem_of_ours_cannot_say_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        from_pymoo(Problem(**{"n_var": 2, "n_obj": 2, "xl": 0, "xu": 1} | options), noise=0.1, eta=1)


def test_each_direction_refuses_the_other_kind():
    with pytest.raises(ValueError, match="instance of a pymoo problem"):
        from_pymoo(noisy(), noise=0.1, eta=1)
    with pytest.raises(ValueError, match="no dimension"):
        to_pymoo(get_problem("zdt1"), seed=1)


def test_pymoo_sees_f_and_the_constraint_on_the_deviation():
    ours = OrderScheduling(generate_book(10, seed=1))
    genes = np.random.default_rng(1).random((30, 40))
    f, f_eff = ours.evaluate(genes, np.random.default_rng(5))
    objectives, excess = to_pymoo(ours, seed=5).evaluate(genes)
    assert np.array_equal(objectives, f)
    assert excess[:, 0] == pytest.approx(np.abs(f_eff - f).sum(axis=1) - 5)


def test_a_pymoo_run_repeats_and_can_be_pickled():
    problem = to_pymoo(noisy(vectorised=True), seed=1)
    copy = pickle.loads(pickle.dumps(problem))
    first, second = (minimize(p, NSGA2(20), ("n_gen", 3), seed=1) for p in (problem, copy))
    assert np.array_equal(first.pop.get("F_eff"), second.pop.get("F_eff"))
    assert np.abs(first.opt.get("F_eff") - first.F).sum(axis=1).max() <= 1


def test_without_pymoo_functions_work_and_the_rest_says_what_to_install(monkeypatch):
    for name in [name for name in sys.modules if name.startswith(("pymoo", "dcc_lab.bridge"))]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "pymoo", None)
    monkeypatch.delattr("dcc_lab.bridge")
    import dcc_lab.bridge as bridge

    problem = bridge.NoisyFunction(squares, [0, 0], 1, noise=0.1, eta=1)
    assert len(solve(problem, "nsga2", evaluations=600, seed=1).genes)
    for call in lambda: bridge.to_pymoo(problem, seed=1), lambda: bridge.from_pymoo(None, noise=0, eta=0):
        with pytest.raises(ModuleNotFoundError, match="pip install"):
            call()


@pytest.mark.parametrize("count", [1, 3, 5])
def test_any_number_of_objectives_goes_both_ways(count):
    theirs = get_problem("dtlz2", n_obj=count) if count > 1 else get_problem("sphere")
    ours, genes = from_pymoo(theirs, noise=0.01, eta=1), np.random.default_rng(1).random((3, theirs.n_var))
    assert to_pymoo(ours, seed=1).evaluate(genes)[0] == pytest.approx(theirs.evaluate(genes))


def test_a_pymoo_problem_with_whole_variables_gets_integers():
    class Catalogue(Problem):
        def _evaluate(self, x, out):
            out["F"] = np.array([4.0, 7.5, 9.0])[x]

    ours = from_pymoo(Catalogue(n_var=2, n_obj=2, xl=0, xu=2, vtype=int), noise=0, eta=0)
    assert ours.nominal([[0.3, 0.7]]).tolist() == [[4, 9]]


def test_each_whole_number_is_equally_likely():
    x = noisy(lower=[0.5, -1], upper=[3.9, 0], integrality=True).variables(np.linspace([0, 0], 1, 600))
    assert [c.tolist() for c in np.unique(x[:, 0], return_counts=True)] == [[1, 2, 3], [200] * 3]


@pytest.mark.parametrize("second", [1000, np.inf])
def test_the_papers_algorithms_keep_each_objective_within_its_own_eta(second):
    def bent(x):  # the first objective deviates at a corner, and the second by 400 everywhere
        return np.column_stack([x[:, 0] + np.abs(x[:, 1]), 1e4 * (x[:, 2] ** 2 * 12 - x[:, 0])])

    options = {"noise": [0, 0.1, 0.1], "eta": [0.01, second], "samples": 300, "vectorised": True}
    problem, genes = noisy(bent, -1, [1] * 3, **options), [[0.5, 0.5, 0.5], [0.5, 0.6, 0.5]]
    f, f_eff = problem.evaluate(genes, np.random.default_rng(1))
    assert (np.abs(f_eff - f).sum(axis=1) <= problem.eta).tolist() == [False, True]
