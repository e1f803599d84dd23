"""`minimize`, judged by deviations and probabilities that are known in closed form."""

import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.optimize import Bounds
from scipy.stats import norm

from dcc_lab import minimize

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SQUARE = [(0, 1), (0, 1)]


def slope(x):
    """The second variable is best at 0, and noise away from the bounds does not shift the means."""
    return np.stack([x[..., 0] + x[..., 1], 1 - x[..., 0] + x[..., 1]], axis=-1)


def corner(x):
    return slope(np.stack([x[..., 0], np.abs(x[..., 1] - 0.5)], axis=-1))


def run(function=slope, bounds=SQUARE, **options):
    usual = {"noise": [0, 0.1], "eta": 0.05, "evaluations": 3000, "vectorised": True, "progress": False}
    return minimize(function, bounds, **usual | options)


def test_the_result_is_what_the_function_gives_and_its_intervals_hold_the_true_deviation():
    seen = []
    front = run(lambda x: (seen.append(len(x)), corner(x))[1], evaluations=6000)
    true = np.maximum(0.1 - np.abs(front.x[:, 1] - 0.5), 0) ** 2 / 0.1
    assert len(front.x) >= 10 and np.ptp(front.x[:, 0]) > 0.9 and np.array_equal(front.f, corner(front.x))
    assert (front.interval[:, 0] <= true).all() and (true <= front.interval[:, 1]).all()
    assert front.interval.max() <= 0.05 and np.median(true) > 0.035
    assert np.abs(front.f_eff - front.f).sum(axis=1) == pytest.approx(front.deviation)
    assert 5000 < front.evaluations == sum(seen) <= 6000


@pytest.mark.parametrize(
    ("distribution", "reliability"), [("uniform", 0.95), ("normal", 0.95), ("normal", 0.6), ("normal", 0.99)]
)
def test_constraints_are_met_in_the_stated_proportion_of_scenarios(distribution, reliability):
    options = {"distribution": distribution, "reliability": reliability, "evaluations": 8000}
    front = run(constraints=lambda x: 0.4 - x[:, 1], **options)
    room = (front.x[:, 1] - 0.4) / 0.1
    met = norm.cdf(room) if distribution == "normal" else (1 + room) / 2
    assert front.success and (met >= reliability).all() and (front.constraints <= 0).all()
    assert np.median(met) < 1 - (1 - reliability) / 30 or np.median(room) < 1.1  # not needlessly cautious


def test_every_way_to_give_the_function_and_its_constraints_gives_the_same_front():
    def both(x):
        return np.append(slope(x), [0.4 - x[1], x[0] - 0.7])

    apart = [lambda x: 0.4 - x[..., 1], lambda x: x[..., 0] - 0.7]
    first = run(constraints=apart, evaluations=1000)
    for other in (
        run(constraints=apart, evaluations=1000, vectorised=False, bounds=Bounds(0, [1, 1])),
        run(constraints=apart, evaluations=1000, workers=map),
        run(both, constraints=2, evaluations=1000, vectorised=False),
    ):
        assert first.success and np.array_equal(first.x, other.x)


def test_workers_change_nothing():
    alone, shared = (run(lambda x: x[:, ::-1] * [1, -1], evaluations=500, workers=n) for n in (1, 2))
    assert alone.success and np.array_equal(alone.x, shared.x)


@pytest.mark.parametrize("damage", [1e6, np.nan, np.inf])
@pytest.mark.parametrize("seed", [1, 2])
def test_no_solution_is_within_the_reach_of_a_cliff(damage, seed):
    def cliff(x):
        total = x[:, 1] + x[:, 2]
        return slope(np.column_stack([x[:, 0], total])) + np.where(total < 0.5, damage, 0)[:, None]

    front = run(cliff, [(0, 1)] * 3, noise=0.05, eta=0.1, evaluations=6000, seed=seed)
    nearest = np.maximum(front.x[:, 1:] - 0.05, 0).sum(axis=1)
    assert len(nearest) >= 8 and nearest.min() >= 0.5 - 1e-9 and np.median(nearest) < 0.53
    assert (front.failures > 0) == (damage != 1e6) == ("NaN or infinite in" in front.message)


def test_type_one_prefers_the_broad_valley_that_is_better_on_average():
    def valleys(x):
        depth = np.minimum(10 * np.abs(x[:, 1] - 0.2), 0.1 + np.abs(x[:, 1] - 0.7) ** 2)
        return slope(np.column_stack([x[:, 0], depth]))

    expected, nominal = run(valleys, eta=None, robustness="type1"), run(valleys, eta=np.inf)
    assert expected.x[:, 1] == pytest.approx(0.7, abs=0.1) and nominal.x[:, 1] == pytest.approx(0.2, abs=0.02)
    assert expected.f_eff - expected.f == pytest.approx(0.01 / 3, abs=0.001) and len(expected.x) >= 5


@pytest.mark.parametrize(
    ("at", "found"), [([1], False), ([2000], True), ([2000, 2010], False), ([5500], True)]
)
def test_ctrl_c_returns_what_can_be_verified_quickly(at, found):
    calls = iter(range(1, 10**6))

    def impatient(x):
        if next(calls) in at:
            raise KeyboardInterrupt
        return corner(x)

    front = run(impatient, vectorised=False, evaluations=6000)
    assert front.interrupted and "interrupted" in repr(front) and (len(front.x) >= 2) == found
    assert front.evaluations <= 1.1 * at[0] + 350 and front.interval.max(initial=0) <= 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": lambda x: 2 - x[:, 0]}, "No feasible solution"),
        ({"function": lambda x: x**2 * [-1, 1], "noise": 0.5, "eta": 1e-9}, "eta"),
        ({"constraints": lambda x: np.abs(x[:, 1] - 0.5) - 0.01}, "lower reliability"),
        ({"function": lambda x: np.where(np.abs(x[:, [1]] - 0.5) < 0.05, x, np.nan)}, "smaller noise"),
    ],
)
def test_an_empty_front_says_why(options, message):
    front = run(evaluations=1500, **options)
    assert not front.success and message in repr(front) and front.x.shape == (0, 2) and front.table().empty


def test_the_table_and_the_plot_carry_the_users_labels():
    front = run(variable_names=["mix", "gap"], objective_names=["cost", "time"], evaluations=1000)
    table, ax = front.table(), front.plot(Figure().subplots())
    assert np.array_equal(table[["mix", "gap", "mean time"]], np.column_stack([front.x, front.f_eff[:, 1]]))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("cost", "time") and "mean cost" in repr(front)
    assert np.array_equal(ax.lines[-2].get_xydata(), front.f)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"function": lambda x: np.nan}, "must be finite.* at x = "),
        ({"bounds": (0, 1)}, "a .low, high. pair"),
        ({"bounds": [(0, 1), (0, None)]}, "pair of finite numbers"),
        ({"eta": None}, "eta is needed"),
        ({"robustness": 1}, "type1 or type2"),
        ({"evaluations": 100}, "from 500"),
        ({"reliability": 95}, "such as 0.95"),
        ({"reliability": 0.9999, "constraints": lambda x: -x}, "needs at least"),
        ({"distribution": "gaussian"}, "uniform or normal"),
        ({"constraints": {"type": "ineq", "fun": sum}}, "at most 0"),
        ({"constraints": lambda x: x[:, 0] > 0.5}, "not True or False"),
        ({"constraints": lambda x: x.T}, "for each x"),
        ({"constraints": 2}, "and then 2 constraint"),
        ({"objective_names": ["a", "b", "c"]}, "list of 2 names"),
        ({"x0": [0.5]}, "x0 must have 2 numbers"),
        ({"x0": [0.5, 2]}, "variable 1 must be a number from 0 to 1"),
        ({"x0": [0.5, 1], "integrality": True}, "variable 0 must be a whole number"),
        ({"function": lambda x: x.repeat(6, axis=1)}, "at most 10 objectives"),
        ({"variable_names": "xy"}, "list of 2 names"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        run(**options)


def test_an_exception_of_the_function_shows_its_x():
    with pytest.raises(ZeroDivisionError) as caught:
        run(lambda x: 1 / 0, vectorised=False)
    assert "at x = [" in caught.value.__notes__[0]


def test_it_needs_none_of_the_extras():
    code = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "matplotlib", "joblib", "moocore", "pymoo"]))
import dcc_lab
assert "numba" not in sys.modules
front = dcc_lab.minimize(lambda x: (x[0], -x[0]), [(0, 1)], noise=0.1, eta=1, evaluations=500)
print(front)
front.table()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "verified on fresh scenarios" in done.stdout and "pip install pandas" in done.stderr


@pytest.mark.parametrize("count", [1, 3, 5])
def test_any_number_of_objectives_is_verified_tabulated_and_drawn(count):
    def corners(x):  # noise rounds off the corner in every objective, and with alternating signs
        height = np.abs(x[:, -1:] - 0.5) * (-0.5) ** np.arange(count)
        return np.column_stack([x[:, : count - 1], -x[:, : count - 1].sum(axis=1)]) + height

    front = run(corners, [(0, 1)] * count, noise=[0] * (count - 1) + [0.1], eta=0.02, clip=False)
    true = np.maximum(0.1 - np.abs(front.x[:, -1] - 0.5), 0) ** 2 / 0.2 * (2 - 0.5 ** (count - 1))
    assert np.array_equal(front.f, corners(front.x)) and (len(front.x) == 1 if count == 1 else len(true) > 12)
    assert (
        (front.interval[:, 0] <= true + 1e-12).all()
        and (true <= front.interval[:, 1]).all()
        and true.max() <= 0.02
    )
    assert np.array_equal(front.table()[f"sd f{count}"], front.scatter[:, -1])
    assert len(front.plot(Figure().subplots()).get_xticks()) == count


def test_one_objective_comes_close_to_its_robust_optimum():
    front = run(lambda x: np.abs(x - 0.5).sum(), noise=0.1, eta=0.025, vectorised=False, evaluations=5000)
    assert 0.1 <= front.f.item() < 0.135  # at best, each variable stands 0.05 aside


def test_each_objective_may_have_an_eta_of_its_own():
    def unlike(x):
        return corner(x) * [1e-3, 0] + x[:, [0]] ** 2 * [0, 1e4] - x[:, [0]] * [0, 2e4]

    front = run(unlike, noise=[0.03, 0.1], eta=[2e-5, 5], clip=False)
    true = 1e-3 * np.maximum(0.1 - np.abs(front.x[:, 1] - 0.5), 0) ** 2 / 0.2
    assert len(true) >= 8 and true.max() <= 2e-5 and (front.interval[..., 1] <= [2e-5, 5]).all()
    assert front.deviation[:, 1] == pytest.approx(3, rel=0.1) and "at most f2" in front.table()


def test_whole_numbers_args_and_scipys_spelling():
    def gears(x, least):
        assert (x[:, 0] == np.round(x[:, 0])).all()
        return np.column_stack([x[:, 0] - least, 1 / x[:, 0] + x[:, 1]])

    options = {"integrality": [True, False], "args": (3,), "vectorised": False, "vectorized": True}
    assert run(gears, [(2.5, 8), (0, 1)], **options).f[:, 0].tolist() == [0, 1, 2, 3, 4, 5]


def test_a_known_solution_is_not_lost():
    def needle(x):
        return slope(x) - 5 * (np.abs(x - 0.123).max(axis=1, keepdims=True) < 1e-6)

    assert run(needle, noise=0, x0=[0.123, 0.123], evaluations=500).x == pytest.approx(np.full((1, 2), 0.123))


def test_a_fresh_seed_is_reported_and_repeats_the_run():
    first, second = (run(seed=None, evaluations=500) for _ in range(2))
    assert first.seed != second.seed and np.array_equal(run(seed=first.seed, evaluations=500).x, first.x)


def test_a_small_budget_gives_a_whole_front():
    assert np.median([len(run(corner, evaluations=2000, seed=seed).x) for seed in range(5)]) >= 8
