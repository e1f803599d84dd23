"""Each fork of the algorithms does what its name says, seen from outside the run."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from problems import ZDT1, Counting

from dcc_core import (
    ALGORITHMS,
    OrderScheduling,
    Run,
    Settings,
    constrained_ranks,
    crowding,
    sbx,
    simulate,
    solve,
)
from dcc_lab import generate_book
from dcc_lab.indicators import igd
from dcc_lab.readings import FORKS, OF_SETTINGS


class Watched(Counting):
    """Keeps every batch: its genes, f and f_eff."""

    def __init__(self, problem):
        super().__init__(problem)
        self.batches = []

    def evaluate(self, genes, rng):
        self.batches.append((genes.copy(), *super().evaluate(genes, rng)))
        return self.batches[-1][1:]


def small(**options):
    return OrderScheduling(generate_book(10, seed=7), **options)


def started(algorithm="dcc-idvca", problem=None, evaluations=60_000, **settings):
    watched = Watched(problem or small(eta=1))
    return Run(watched, algorithm, evaluations=evaluations, seed=1, settings=Settings(**settings)), watched


@pytest.mark.parametrize("name", sorted((FORKS.keys() & OF_SETTINGS) - {"pairing", "keep_best"}))
def test_a_fork_changes_the_algorithms_that_it_lists_and_no_other(name):
    def genes(algorithm, choice):
        settings = Settings(**{"population": 20, "rounds": 1, "dvc_repeats": 2, name: choice} | beside)
        problem = ZDT1(12) if name == "lmea_spreading" else small(eta=1)
        budget = (
            2000 if name == "lmea_spreading" else 30_000 if algorithm in ("lmea", "cnsde-dvc") else 12_000
        )
        return solve(problem, algorithm, evaluations=budget, seed=1, settings=settings).genes.tolist()

    beside = {"high_pairing": {"high_selection": "constrained-sort"}, "tie_winner": {"pairing": "duel"}}
    beside = beside.get(name, {})  # without these, the choice has nothing to act on
    default, *others = FORKS[name].choices
    assert getattr(Settings(), name) == default
    changed = [a for a in ALGORITHMS if genes(a, default) != genes(a, others[-1])]
    assert sorted(changed) == sorted(FORKS[name].touches)


def test_without_the_swap_each_child_stays_on_its_own_parents_side():
    parents = np.tile([[0.3], [0.7]], (1, 4000))
    kept, swapped = (sbx(parents, np.random.default_rng(1), swap=swap) for swap in (False, True))
    assert (kept[0] <= 0.5).all() and (kept[1] >= 0.5).all()
    assert (swapped[0] > 0.5).mean() == pytest.approx(0.25, abs=0.02)
    assert np.sort(kept, axis=0) == pytest.approx(np.sort(swapped, axis=0))


def test_a_duel_is_won_by_rank_and_then_by_crowding():
    run, watched = started(pairing="duel")
    parents = run.population
    run.step()
    genes, f, f_eff = watched.batches[-1]
    pool = np.vstack([parents.objectives, f])
    violation = np.append(parents.violation, np.maximum(np.abs(f_eff - f).sum(axis=1) - 1, 0))
    merit = list(zip(-constrained_ranks(pool, violation), crowding(pool, violation), strict=True))
    wins = [merit[100 + j] >= merit[j] for j in range(100)]
    assert 10 < sum(wins) < 90
    assert (run.population.genes == np.where(np.c_[wins], genes, parents.genes)).all()


@pytest.mark.parametrize("change", ["members", "trials", "means"])
def test_what_the_change_compares(change):
    run, watched = started(change=change, rounds=1, group_size=40)
    before = run.population.effective
    run.step()
    after, trials = run.population.effective, watched.batches[-1][2]
    run.step()
    expected = {
        "members": np.abs(after - before).sum() / 100,
        "trials": np.abs(trials - before).sum() / 100,
        "means": np.abs(after.mean(axis=0) - before.mean(axis=0)).sum(),
    }
    assert run.history[0].contribution == pytest.approx(np.full(40, expected[change]))


def test_a_random_stage_by_violation_keeps_each_member_as_robust_as_it_was():
    run, _ = started(random_selection="violation")
    before = run.population.violation
    run.step()
    assert (run.population.violation <= before).all() and run.population.violation.sum() < before.sum()


def test_more_generations_leave_the_random_stage_at_the_papers_cost():
    run, _ = started(generations=5)
    for _ in range(5 * 4 + 1):
        run.step()
    assert run.spent == {"initialisation": 600, "random stage": 20 * 600, "dynamic stage": 5 * 600}


@pytest.mark.parametrize("algorithm", ["dcc-idvca", "nsga2", "cc-linear"])
def test_survivors_are_simulated_again_once_a_cycle_and_pay_for_it(algorithm):
    run, watched = started(algorithm, resimulate=True)
    for _ in range(8):
        run.step()
    assert run.spent["resimulation"] == 2 * 600 and run.used == watched.count == 11 * 600
    genes, _, f_eff = watched.batches[-1]
    held = np.hstack([run.population.genes, run.population.effective])
    assert sorted(held.tolist()) == sorted(np.hstack([genes, f_eff]).tolist())


def test_rounding_keeps_lines_and_shares_and_leaves_few_values():
    problem, genes = small(), np.random.default_rng(1).random((200, 40))
    rounded = problem.rounded(genes)
    assert [len(np.unique(rounded[:, gene])) for gene in (0, 19, 20, 29, 30, 39)] == [6, 6, 4, 4, 10, 10]
    for old, new in zip(genes[:20], rounded[:20], strict=True):
        assert list(map(sorted, problem.decode(old))) == list(map(sorted, problem.decode(new)))
    found = solve(problem, evaluations=6000, seed=1, settings=Settings(integer_genes=True)).genes
    assert (problem.rounded(found) == found).all()
    with pytest.raises(ValueError, match="integer_genes needs"):
        solve(ZDT1(), evaluations=6000, seed=1, settings=Settings(integer_genes=True))


class TwoKinds:
    """Genes 0 and 1 move the objectives alone, and genes 2 and 3 the deviation alone."""

    dimension, samples, eta = 4, 1, 1.0

    def evaluate(self, genes, rng):
        return 100 * genes[:, :2], 100 * genes[:, :2] + 100 * genes[:, 2:]


@pytest.mark.parametrize("probe", ["redraw", "nudge"])
@pytest.mark.parametrize(("statistic", "high"), [("deviation", [2, 3]), ("objectives", [0, 1])])
def test_cnsde_classes_by_its_statistic(statistic, high, probe):
    settings = Settings(dvc_statistic=statistic, dvc_probe=probe)
    classes = solve(TwoKinds(), "cnsde-dvc", evaluations=5000, seed=1, settings=settings).history[0].high
    assert np.flatnonzero(classes).tolist() == high


def test_a_nudge_moves_one_gene_a_little():
    run, watched = started("cnsde-dvc", dvc_probe="nudge")
    run.step()
    gaps = np.abs(watched.batches[-1][0][:, None] - run.population.genes)
    nearest = gaps[np.arange(len(gaps)), gaps.sum(axis=2).argmin(axis=1)]
    assert 0.04 < nearest[:, 0].max() <= 0.05 and not nearest[:, 1:].any()


def test_three_repeats_cost_what_platemos_classification_does():
    problem, settings = OrderScheduling(generate_book(40, seed=1)), Settings(dvc_repeats=3)
    spent = solve(problem, "cnsde-dvc", evaluations=70_000, seed=1, settings=settings).spent
    assert spent["classification"] == 4 * 6 * 15 * 160


def test_free_samples_are_simulated_and_not_charged():
    run, watched = started("cnsde-dvc", dvc_free_samples=True, dvc_repeats=1)
    for _ in range(40 + 12):
        run.step()
    assert watched.count - run.used == 10 * 600


@pytest.mark.parametrize(
    ("algorithm", "choice"),
    [
        ("cnsde-dvc", {"dvc_operator": "current"}),
        ("lmea", {"lmea_spreading": "platemo"}),
        ("dgea", {"dgea_ideal": "pool"}),
    ],
)
def test_platemos_variants_solve_zdt1(algorithm, choice):
    result = solve(ZDT1(), algorithm, evaluations=100_000, seed=1, settings=Settings(**choice))
    assert igd(result.objectives, ZDT1.front) < 0.01


@pytest.mark.parametrize(
    "bad", [{"sbx_swap": "false"}, {"generations": 0}, {"dvc_probe": "x"}, {"change": 1}]
)
def test_a_bad_choice_is_refused(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Settings(**bad)


def cycles(**settings):
    """Each cycle's W and classes, with the archive that it started from."""
    history = solve(
        small(), evaluations=40_000, seed=1, settings=Settings(change="trials", **settings)
    ).history
    assert len(history) > 5
    return [(c.contribution, c.high, c.archive - c.high) for c in history]


def test_a_threshold_by_rank_calls_the_lowest_quarter_weak():
    for w, high, _ in cycles(threshold="rank", ties="random"):
        assert (~high).sum() == 10 and w[~high].max() <= w[high].min()


def test_a_rescaled_threshold_splits_the_changes_at_their_mean():
    for w, high, archive in cycles(threshold="rescaled"):
        change = w / archive**1.2
        assert change[~high].max() < change.mean() < change[high].min()


@pytest.mark.parametrize(("ties", "by_index"), [("index", True), ("random", False)])
def test_ties_keep_the_order_of_w_and_decide_the_rest(ties, by_index):
    run, watched = started(ties=ties, rounds=1, odd_size=5, change="trials")
    for _ in range(4):
        run.step()
    groups = []
    for _ in range(8):
        parents = run.population.genes
        run.step()
        groups.append(np.flatnonzero((watched.batches[-1][0] != parents).any(axis=0)))
    w = run.history[0].contribution
    assert all(w[a].max() <= w[b].min() for a, b in pairwise(groups))
    assert all(a.max() < b.min() for a, b in zip(groups[::2], groups[1::2], strict=True)) == by_index


def test_with_a_context_vector_all_trials_share_one_best_members_other_variables():
    run, watched = started("cc-linear", context="best")
    parents = run.population
    run.step()
    trials = watched.batches[-1][0]
    (context,) = np.unique(trials[:, 10:], axis=0).tolist()
    assert context in parents.genes[parents.ranks() == 0, 10:].tolist()
    assert len(np.unique(trials[:, :10], axis=0)) == 100


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_keep_best_returns_the_best_seen_after_any_step_of_the_same_search(algorithm):
    settings = Settings(population=20, rounds=1, dvc_repeats=1, lmea_tries=1, resimulate=True)
    options = {"evaluations": 20_000, "seed": 1}
    plain = Run(small(eta=1), algorithm, settings=settings, **options)
    keeping = Run(small(eta=1), algorithm, settings=replace(settings, keep_best=True), **options)
    seen, going = set(), True
    while True:
        seen |= {tuple(f) for f in plain.population.objectives[plain.population.deviation <= 1]}
        assert (keeping.population.genes == plain.population.genes).all()
        if not going:
            break
        going = plain.step() & keeping.step()
    best = sorted(p for p in seen if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in seen))
    result = keeping.result()
    assert list(map(tuple, result.objectives)) == best != []
    assert algorithm != "dcc-idvca" or best != list(map(tuple, plain.result().objectives))
    assert (small().evaluate(result.genes, np.random.default_rng(1))[0] == result.objectives).all()


def test_luck_that_lasts_a_whole_scenario_is_one_pace_for_the_line():
    book = replace(generate_book(1, 1, lines=1, learning=False), quantity=100_000)
    days = simulate(book, [[(0, 100_000)]], scenarios=2000, correlation=1, seed=1).finish[:, 0]
    pace = days[0] / days[1:]
    assert np.quantile(pace, [0, 0.25, 0.5, 1]) == pytest.approx([0.7, 0.85, 1, 1.3], abs=0.02)
    with pytest.raises(ValueError, match="correlation must lie in"):
        small(correlation=1.01)


@pytest.mark.parametrize("winner", [None, "trial", "undominated", "no-worse", "parent"])
def test_who_wins_a_tie_in_violation(winner):
    run, watched = started(problem=small(eta=3), random_selection="violation", tie_winner=winner)
    parents = run.population
    run.step()
    genes, f, f_eff = watched.batches[-1]
    tied = 0
    for j in range(100):
        old, new = tuple(parents.objectives[j]), tuple(f[j])
        no_worse = new[0] <= old[0] and new[1] <= old[1]
        dominated = old != new and old[0] <= new[0] and old[1] <= new[1]
        on_tie = {"trial": True, "undominated": not dominated, "parent": False}.get(winner, no_worse)
        violation = max(np.abs(f_eff[j] - f[j]).sum() - 3, 0)
        tied += violation == parents.violation[j]
        wins = on_tie if violation == parents.violation[j] else violation < parents.violation[j]
        assert (run.population.genes[j] == (genes[j] if wins else parents.genes[j])).all()
    assert tied > 20


@pytest.mark.parametrize("stage", ["random", "high", "weak"])
def test_each_stage_has_a_pairing_of_its_own(stage):
    options = {"high_selection": "constrained-sort", "threshold": "rank", f"{stage}_pairing": "duel"}
    run, watched = started(rounds=1, odd_size=10, **options)
    for kind in ["random"] * 4 + ["high"] * 3 + ["weak"]:
        parents = run.population.genes
        run.step()
        rows = run.population.genes
        in_place = ((rows == parents).all(axis=1) | (rows == watched.batches[-1][0]).all(axis=1)).all()
        assert in_place == (kind == stage)


def test_across_cycles_each_step_is_compared_with_the_end_of_the_last_cycle():
    run, watched = started(change="cycles", rounds=1, odd_size=10, exponent=0)
    for cycle in range(2):  # the random stage, then a dynamic cycle
        last, expected = run.population.effective, np.zeros(40)
        for _ in range(4):
            parents = run.population.genes
            run.step()
            group = (watched.batches[-1][0] != parents).any(axis=0)
            expected[group] = np.abs(run.population.effective - last).sum() / 100
        again = started(change="cycles", rounds=1, odd_size=10, exponent=0)[0]
        for _ in range(4 * cycle + 5):
            again.step()
        assert again.history[cycle].contribution == pytest.approx(expected)


@pytest.mark.parametrize(("update", "count"), [("before-scoring", 2), ("after-scoring", 1)])
def test_when_the_archive_is_raised(update, count):
    run, watched = started(change="trials", archive_update=update, rounds=1, group_size=40, odd_size=40)
    run.step()
    parents = run.population.effective
    run.step()
    change = np.abs(watched.batches[-1][2] - parents).sum() / 100
    run.step()
    assert run.history[0].high.all()
    assert run.history[1].contribution == pytest.approx(np.full(40, count**1.2 * change))


def test_a_random_member_completes_each_trial():
    run, watched = started("cc-linear", context="random")
    members = run.population.genes[:, 10:].tolist()
    run.step()
    taken = [members.index(rest) for rest in watched.batches[-1][0][:, 10:].tolist()]
    assert 50 < len(set(taken)) < 80  # 100 draws from 100 give about 63 different ones
    assert sum(row == j for j, row in enumerate(taken)) < 6
