"""Nothing misleading is called verified, and a costly run is not lost."""

import warnings
from itertools import count

import numpy as np
import pytest
from scipy.stats import norm

from benchmarks import risks
from dcc_lab import minimize

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def trade(x):
    return np.stack([x[..., 0] + x[..., 1], 1 - x[..., 0] + x[..., 1]], axis=-1)


def run(function=trade, bounds=((0, 1), (0, 1)), **options):
    usual = {"noise": [0, 0.1], "eta": 0.05, "evaluations": 4000, "vectorised": True, "clip": False}
    return minimize(function, bounds, **usual | {"progress": False} | options)


def test_a_tolerance_passes_the_bound_and_cut_noise_is_warned_of():
    options = {"bounds": [(0, 1), (0.32, 1)], "constraints": lambda x: 0.3 - x[:, 1], "eta": 1}
    with pytest.warns(UserWarning, match="cut off the noise in x1 .*clip=False") as said:
        cut = run(clip=True, x0=[0.5, 0.32], **options)
    assert str(said[0].message) in cut.message and said[0].filename == __file__
    assert cut.x[:, 1].min() < 0.35 < 0.39 <= run(**options).x[:, 1].min()  # 95% reliable from 0.39 on
    assert run(
        lambda x: trade(np.abs(x - [0, 0.5])), eta=1, clip=True
    ).success  # far from the bounds: no warning


@pytest.mark.parametrize("clip", [True, False])
def test_a_variable_with_equal_bounds_is_an_uncertain_parameter(clip):
    options = {"noise": [0, 0, 2], "distribution": "normal", "constraints": lambda x: x[:, 2] - x[:, 1]}
    front = run(bounds=[(0, 1), (0, 30), (10, 10)], clip=clip, **options)
    assert front.success and (front.x[:, 2] == 10).all() and norm.cdf(front.x[:, 1], 10, 2).min() >= 0.95


def with_errors(size, where=lambda x: 1):
    rng = np.random.default_rng(1)
    return lambda x: trade(x) + size * where(x) * rng.standard_normal((len(x), 2))


def test_a_random_function_is_measured_without_bias_under_type_one():
    front = run(with_errors(0.1), noise=0, eta=None, robustness="type1", evaluations=6000)
    assert (
        len(front.x) >= 8
        and np.median(front.x[:, 1]) < 0.1
        and front.scatter == pytest.approx(0.1, abs=0.035)
    )
    assert abs(np.mean(front.f - trade(front.x))) < 0.01 and abs(np.mean(front.f_eff - trade(front.x))) < 0.01


@pytest.mark.parametrize(
    "where", [lambda x: 1, lambda x: x[:, [1]] < 0.002], ids=["everywhere", "at the best"]
)
def test_a_random_function_is_warned_of_under_type_two_and_its_luck_is_not_reported(where):
    with pytest.warns(UserWarning, match="randomness of its own"):
        front = run(with_errors(0.02, where), noise=0, eta=0.2)
    assert front.success and abs(np.mean(front.f - trade(front.x))) < 0.005


def test_the_scatter_shows_a_cliff_whose_sides_cancel():
    front = run(lambda x: 7 * np.sign(x[:, 1] - 0.4), [(0, 1), (0.4, 0.4)])
    assert front.deviation == 0 and front.scatter == pytest.approx(7, rel=0.01) and "sd f1" in repr(front)


@pytest.mark.parametrize("case", ["two-sided", "bands"])
def test_the_test_of_reliability_keeps_its_risk_when_scenarios_break_together(case):
    assert (
        risks.passed(risks.UNRELIABLE[case](0.051), 250)
        <= 0.03
        < 0.8
        < risks.passed(risks.UNRELIABLE[case](0.005), 40)
    )


def raising(when):
    calls = count(1)

    def function(x):
        if when(next(calls), x):
            raise OSError("the licence server is down")
        return trade(x)

    return function


@pytest.mark.parametrize("at", [1500, 3300])  # in the search, and in the check
def test_an_exception_carries_what_can_be_verified(at):
    with pytest.raises(OSError, match="licence") as caught:
        run(raising(lambda call, x: call in (at, at + 20)), vectorised=False)
    front = caught.value.front
    assert len(front.x) >= 3 and "OSError" in front.message and "`front`" in caught.value.__notes__[-1]
    assert front.interval.max() <= 0.05 and front.evaluations <= 1.1 * at + 350


def test_if_the_function_stays_broken_the_candidates_let_another_run_go_on():
    with pytest.raises(OSError, match="licence") as caught:
        run(raising(lambda call, x: call > 2000), vectorised=False)
    candidates = caught.value.front.candidates
    assert not caught.value.front.success and np.median(candidates[:, 1]) < 0.01
    assert np.median(run(x0=candidates, evaluations=600).x[:, 1]) < 0.01


def flaky(chance):
    rng = np.random.default_rng(1)
    return lambda x: np.where(rng.random((len(x), 1)) < chance(x), np.nan, trade(x))


@pytest.mark.parametrize(("chance", "reliability"), [(0.025, 0.95), (0.2, 0.7)])
def test_random_failures_that_the_reliability_allows_for_leave_the_front(chance, reliability):
    front = run(flaky(lambda x: chance), reliability=reliability, evaluations=6000)
    assert len(front.x) >= 10 and np.median(front.x[:, 1]) < 0.01 and "failed at random" in front.message
    assert front.reliability.min() >= reliability and front.reliability.mean() == pytest.approx(
        1 - chance, abs=0.03
    )


def test_random_failures_beyond_the_reliability_are_not_hidden():
    front = run(flaky(lambda x: 0.15))
    assert not front.success and "fail at random" in front.message
    assert run(flaky(lambda x: 0.3 * (x[:, [0]] > 0.7))).x[:, 0].max() <= 0.7


def test_random_failures_do_not_excuse_a_region_that_always_fails():
    front = run(flaky(lambda x: np.where(x[:, [1]] < 0.3, 1, 0.02)), evaluations=6000)
    assert len(front.x) >= 5 and front.x[:, 1].min() >= 0.395


@pytest.mark.parametrize("vectorised", [False, True])
@pytest.mark.parametrize("width", [0.3, 1e-4])
def test_the_function_is_spared_where_a_separate_constraint_is_broken(width, vectorised):
    seen = []

    def costly(x):
        seen.extend(np.atleast_2d(x)[:, 0])
        return trade(x)

    front = run(costly, constraints=lambda x: np.abs(x[..., 0] - 0.6) - width, vectorised=vectorised)
    assert front.success and np.abs(np.subtract(seen, 0.6)).max() <= width and front.evaluations == len(seen)


def test_a_budget_that_is_too_small_for_the_reliability_is_not_spent():
    seen, options = [], {"constraints": lambda x: -x[:, 1], "reliability": 0.999}
    with pytest.raises(ValueError, match=r"needs at least 5,\d\d\d evaluations"):
        run(seen.append, **options)
    assert not seen
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match="needs about") as caught:
        run(evaluations=50_000, **options)
    assert caught.value.front.evaluations < 500
