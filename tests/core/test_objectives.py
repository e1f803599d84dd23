"""Other numbers of objectives than two, against moocore, pymoo and the known front of DTLZ2."""

import moocore
import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

from dcc_core import ALGORITHMS, Settings, constrained_ranks, crowding, solve
from dcc_lab.indicators import hypervolume, igd, reference_set


class Sphere:
    """DTLZ2, whose front is on the unit sphere. Its last objective deviates by the first variable."""

    samples = 0

    def __init__(self, count, eta=1.0):
        self.count, self.dimension, self.eta = count, count + 5, eta

    def evaluate(self, genes, rng):
        angles, ones = genes[:, : self.count - 1] * np.pi / 2, np.ones((len(genes), 1))
        f = np.hstack([ones, np.cos(angles)]).cumprod(axis=1) * np.hstack([np.sin(angles), ones])
        f *= 1 + np.square(genes[:, self.count - 1 :] - 0.5).sum(axis=1, keepdims=True)
        return f, f + genes[:, :1] * np.eye(self.count)[-1]


@pytest.mark.parametrize("count", [1, 3, 5])
def test_ranks_are_moocores_and_then_go_by_violation(count):
    rng = np.random.default_rng(count)
    f, violation = rng.integers(0, 4, (150, count)), rng.choice([0, 0, 0, 0.5, 2], 150)
    ranks, robust = constrained_ranks(f, violation), violation == 0
    theirs = moocore.pareto_rank(np.column_stack([f, f[:, 0]])[robust])  # it needs two columns
    assert np.array_equal(ranks[robust], theirs - theirs.min())
    assert np.array_equal(ranks[~robust], ranks[robust].max() + 1 + (violation[~robust] == 2))


@pytest.mark.parametrize("count", [3, 5])
def test_crowding_is_pymoos(count):
    f = np.random.default_rng(count).dirichlet(np.ones(count), 40)  # no point dominates another
    assert crowding(f) == pytest.approx(count * calc_crowding_distance(f))  # pymoo takes the mean


@pytest.mark.parametrize("count", [1, 3, 5])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_algorithm_nears_the_front_and_spreads_over_it(algorithm, count):
    settings = Settings(population=40, dvc_repeats=1)
    start, end = (
        solve(Sphere(count), algorithm, evaluations=budget, seed=1, settings=settings).objectives
        for budget in (40, 4000)
    )
    assert end.shape[1] == count and len(np.unique(end, axis=0)) == len(end) and (len(end) > 5) == (count > 1)
    assert hypervolume(end, 1.5) > hypervolume(start, 1.5) * (1.2 if count == 3 else 1)
    if count < 5 or algorithm in ("lmea", "dgea"):  # with five, Pareto ranks alone tell few solutions apart
        assert np.linalg.norm(end, axis=1).min() < 1.1


def test_lmea_finds_the_variables_that_set_the_distance():
    settings = Settings(lmea_members=6)
    converging = solve(Sphere(3), "lmea", evaluations=1000, seed=1, settings=settings).history[0].high
    assert converging.tolist() == [False] * 2 + [True] * 6


@pytest.mark.parametrize("tie_winner", ["undominated", "no-worse"])
@pytest.mark.parametrize("pairing", ["position", "always-rank", "duel"])
def test_the_deviation_and_the_open_choices_count_every_objective(pairing, tie_winner):
    options = {"weak_selection": "constrained-sort", "context": "random", "change": "cycles"}
    settings = Settings(population=30, pairing=pairing, tie_winner=tie_winner, keep_best=True, **options)
    result = solve(Sphere(4, eta=0.5), evaluations=900, seed=1, settings=settings)
    assert 0.3 < result.genes[:, 0].max() <= 0.5 and "f1 + f2 + f3 + f4" in repr(result)


def test_the_indicators_take_three_objectives():
    fronts = [[[0, 1, 1]], [], [[1, 0, 1], [1, 1, 1]]]
    assert hypervolume(best := reference_set(fronts, 2), 2) == 3 / 8 and igd([[0, 1, 1]], best) == 2**0.5 / 2
