from pathlib import Path

import numpy as np
import plain
import pytest

from dcc_lab.indicators import attainment_surface, hypervolume, igd, reference_set

PUBLISHED = Path(__file__).parents[2] / "shared" / "data" / "indicators"


@pytest.fixture
def published():
    if not PUBLISHED.exists():
        pytest.skip("moocore's example fronts are not in ../shared/data/indicators")
    blocks = (PUBLISHED / "input1.dat").read_text().strip().split("\n\n")
    return [np.loadtxt(block.splitlines()) for block in blocks if block.strip()]


def test_published_hypervolumes(published):
    assert [100 * hypervolume(front, 10) for front in published[:2]] == pytest.approx(
        [90.46272765, 53.969708954]
    )


@pytest.mark.parametrize("percent", [0, 50, 100])
def test_published_surfaces_from_shuffled_runs(published, percent):
    expected, rng = np.loadtxt(PUBLISHED / "pct_dat1_eaf.txt"), np.random.default_rng(percent)
    shuffled = [rng.permutation(published[run]) for run in rng.permutation(10)]
    assert attainment_surface(shuffled, percent) == pytest.approx(expected[expected[:, 2] == percent, :2])


@pytest.mark.parametrize("runs", [1, 2, 5, 6, 15, 30])
@pytest.mark.parametrize("seed", range(4))
def test_the_median_surface_counts_empty_runs(runs, seed):
    rng = np.random.default_rng(seed)
    fronts = [rng.integers(0, 9, (rng.integers(4), 2)) for _ in range(runs)]
    attained = [p for p in np.ndindex(9, 9) if 2 * sum((f <= p).all(axis=1).any() for f in fronts) >= runs]
    assert list(map(tuple, attainment_surface(fronts))) == plain.pareto(attained)


def test_hypervolume_counts_the_cells_dominated():
    front = np.random.default_rng(0).integers(0, 14, (8, 2))
    assert hypervolume(front, 10) == pytest.approx(
        np.mean([(front <= p).all(axis=1).any() for p in np.ndindex(10, 10)])
    )


def test_igd_is_the_mean_distance_from_the_reference():
    assert igd([[3, 4], [50, 50]], [[0, 0], [3, 5]]) == pytest.approx((5 + 1) / 2)


def test_empty_fronts():
    assert hypervolume([], 10) == 0
    assert np.isnan(igd([], [[1, 1]]))
    assert attainment_surface([[], [], [[1, 1]]]).shape == reference_set([[], []], 5).shape == (0, 2)


def test_the_reference_set_keeps_points_within_bound_or_else_all():
    fronts = [[[1, 9], [4, 4]], [], [[4, 4], [5, 5], [5, 3]]]
    assert reference_set(fronts, 5).tolist() == [[4, 4], [5, 3]]
    assert reference_set(fronts, 2).tolist() == [[1, 9], [4, 4], [5, 3]]


def test_nan_is_refused():
    with pytest.raises(ValueError, match="finite"):
        hypervolume([[np.nan, 1]], 10)
