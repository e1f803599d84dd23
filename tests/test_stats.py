import numpy as np
import pytest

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
