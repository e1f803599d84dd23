import numpy as np
import pytest
from scipy.stats import binom

from dcc_lab import stats


def test_rank_sum_of_separate_samples():
    assert stats.rank_sum([1, 2, 3, 4], [5, 6, 7, 8]) == pytest.approx(2 / 70)  # 2 of the 8-choose-4 splits
    assert stats.rank_sum([3, 3], [3, 3]) == 1


def test_no_result_ranks_worst():
    assert stats.superiority([-1e9, 0], [np.nan, np.nan]).value == 1
    assert stats.rank_sum([np.nan, 2, 3, 4], [5, 6, 7, 8]) == pytest.approx(2 / 70)


def test_superiority_counts_ties_as_half():
    assert stats.superiority([1, 2, 3], [2, 2]).value == pytest.approx((0 + 1 + 2) / 6)
    assert stats.superiority([[1, 2], [5, 6]], [[3, 4], [3, 4]]).value == 0.5


def test_holm_by_hand():
    assert stats.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert stats.holm([0.6, 0.7]).tolist() == [1, 1]


def test_intervals_agree_with_normal_theory():
    x, y = np.random.default_rng(0).normal(size=(2, 200))
    estimate, margin = stats.mean_difference(x, y), 1.96 * np.sqrt((x.var() + y.var()) / 200)
    assert estimate == pytest.approx(x.mean() - y.mean() + np.array([0, -margin, margin]), abs=0.02)
    chance = stats.superiority(x, y)
    assert chance.high - chance.low == pytest.approx(2 * 1.96 * np.sqrt(401 / (12 * 200**2)), rel=0.1)


def test_samples_of_two_values_are_tested_and_samples_of_one_are_not():
    assert stats.rank_sum([0] * 9, [1] * 9) < 0.001 and stats.factor_test([[0] * 9, [1] * 9])[0] < 0.001
    assert stats.factor_test([[2, 2], [2, 2]]) == stats.factor_test([[1, 2]]) == (1, 0)


def test_signed_rank_of_pairs_that_all_agree():
    assert stats.signed_rank([1, 2, 3, 4, 5]) == 2 / 2**5 and stats.signed_rank([0, 0]) == 1


def test_a_family_is_won_and_lost_only_after_holms_correction():
    low, high = np.arange(6), np.arange(6) + 10
    tests = stats.compare([(high, low), (low, high), (high[:4], low[:4]), (low[:4], high[:4])])
    assert tests.p_holm == pytest.approx([8 / 924] * 2 + [4 / 70] * 2) and (tests.p < 0.05).all()
    assert tests.won.tolist() == [True, False, False, False]
    assert tests.lost.tolist() == [False, True, False, False]


def test_the_bootstraps_leave_two_and_a_half_per_cent_in_each_tail(monkeypatch):
    """The mean of a resample of zeros and ones is binomial."""
    monkeypatch.setattr(stats, "RESAMPLES", 20_000)
    sample = np.arange(15) < 10
    exact = [10 / 15, *binom.ppf([0.025, 0.975], 15, 10 / 15) / 15]
    assert stats.mean_interval(sample) == pytest.approx(exact)
    assert stats.bootstrap(lambda own: own.mean(axis=-1), sample) == pytest.approx(exact)
