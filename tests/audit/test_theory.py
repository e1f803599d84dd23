"""The propositions of docs/theory.md, each beside a case outside its conditions, where it must fail."""

from itertools import pairwise, permutations

import numpy as np
import pandas as pd
import pytest
from remarks import says, shipped

import dcc_core as dcc
from dcc_lab import generate_book
from dcc_lab.audit import selection, steps, summaries, theory
from dcc_lab.engine import Job

PAGE = "docs/theory.md"
BOOK = generate_book(10, seed=1)
CYCLE = 5 * 120  # at most five groups of eight, each with 20 trials that cost 6


def cycles(count, eta=5.0, **options):
    """A small run's classifications, each with the dF that its variables' steps had in the cycle before."""
    problem, latest, seen = dcc.OrderScheduling(BOOK, eta=eta), np.zeros(40), []
    ecr = dcc.ecr

    def watched(contribution, archive, group, before, after, exponent):
        latest[group] = np.abs(after - before).sum(axis=1).mean()
        return ecr(contribution, archive, group, before, after, exponent)

    def grouping(*arguments):
        seen.append(latest.copy())
        return dcc.dcc_groups(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dcc, "ecr", watched)
        history = dcc.solve(
            problem,
            lambda run: dcc.dcc_idvca(run, grouping),
            evaluations=count * CYCLE,
            seed=1,
            settings=dcc.Settings(population=20, rounds=1, **options),
        ).history
    return list(zip(history, seen, strict=True))


# ---- 1. The archive cancels out of the threshold


@pytest.mark.parametrize("exponent", [0, 1.2, 5])
def test_a_variable_is_high_exactly_where_its_last_df_exceeds_eta(exponent):
    made = cycles(15, eta=3.001, exponent=exponent)  # no dF can equal this eta, so rounding decides nothing
    assert all((cycle.high == (change > 3.001)).all() for cycle, change in made)
    assert np.ptp(made[-1][0].archive) > 0 and 0.1 < np.mean([cycle.high for cycle, _ in made]) < 0.9


def test_the_exponent_changes_the_groups_but_not_the_classes():
    archive, change = np.array([9, 1, 1, 9]), np.array([2.0, 3.0, 6.0, 7.0])
    found = []
    for exponent in 0, 1.2:
        contribution = archive**exponent * change
        high, _ = dcc.idvca(contribution, archive, 5, exponent)
        found.append((high.tolist(), dcc.dcc_groups(contribution, high, 2)[1][0].tolist()))
    assert found == [([False, False, True, True], [0, 1]), ([False, False, True, True], [1, 2])]


def test_the_archive_does_not_cancel_if_it_grows_between_the_score_and_the_test():
    contribution = dcc.ecr([0.0], [1], [0], [[0, 0]], [[6, 0]])
    assert [dcc.idvca(contribution, np.array([count]), 5)[0][0] for count in (1, 2)] == [True, False]


# ---- 2. Reordering alone gives a positive dF


def test_every_other_order_of_distinct_rows_has_a_positive_df_whose_mean_is_their_mean_distance():
    rows = np.array([[0.0, 9], [2, 4], [3, 3], [8, 1]])
    found = [dcc.ecr([0], [1], [0], rows, rows[list(order)])[0] for order in permutations(range(4))]
    assert found[0] == 0 < min(found[1:])
    assert np.mean(found) == pytest.approx(np.mean([abs(x - y).sum() for x in rows for y in rows]))


def test_the_least_df_is_that_of_the_best_of_all_orders():
    before, after = np.random.default_rng(1).random((2, 5, 2))
    every = [dcc.ecr([0], [1], [0], before, after[list(order)])[0] for order in permutations(range(5))]
    assert steps.changes(before, after) == pytest.approx((every[0], min(every)))
    assert steps.changes(before, before[::-1])[1] == 0


def test_a_watched_run_is_the_plain_run_with_its_steps_named():
    arguments = "small", BOOK, "dcc-idvca", 12 * CYCLE, 1, 1, (), dcc.Settings(population=20, rounds=1)
    watched, plain = steps.Watched(*arguments).compute(), Job(*arguments).solve()
    assert len(watched["seen"]) == len(plain.objectives) > 0
    assert np.sort(watched["changes"][:4, 0]) == pytest.approx(np.unique(plain.history[0].contribution))
    kinds = ["random"] * 4
    for number, cycle in enumerate(plain.history):
        size = (8, 10)[number % 2]
        weak = (~cycle.high).sum() // size
        kinds += ["high"] * (40 // size - weak) + ["weak"] * weak
    assert watched["kinds"].tolist() == kinds[: len(watched["kinds"])] and "weak" in kinds


def test_what_the_page_says_of_reordering():
    table = shipped("audit_reordering").set_index("step")
    says(PAGE, "about nine tenths of dF comes from the order of the rows")
    assert table.loc[["random", "weak"], "reordering"].tolist() == pytest.approx([0.9, 0.9], abs=0.03)
    says(PAGE, "Nearly every step on a weak group exceeded eta, and most steps on high groups did not")
    assert table["above_eta"]["weak"] > 0.99 and table["above_eta"]["high"] < 0.25
    says(PAGE, "more than half of the sorting steps would still exceed eta")
    assert (table.loc[["random", "weak"], "least_above_eta"] > 0.5).all()


# ---- 3. Classes fed back by rank freeze


@pytest.mark.parametrize(("change", "exponent"), [("trials", 1.2), ("trials", 0), ("members", 1.2)])
def test_the_classes_stay_exactly_where_the_archive_outweighs_df(change, exponent):
    made, stayed = cycles(12, threshold="rank", change=change, exponent=exponent), []
    for (old, _), (new, df) in pairwise(made):
        ratios = df[~old.high, None] / np.maximum(df[old.high], 1e-300)
        margins = (old.archive[old.high] / old.archive[~old.high, None]) ** exponent
        stayed.append((new.high == old.high).all())
        assert stayed[-1] == (ratios < margins).all()
    assert all(stayed[3:]) == ((change, exponent) == ("trials", 1.2))


@pytest.mark.parametrize(("ratio", "frozen"), [(2.29, True), (2.3, False)])
def test_two_to_the_power_a_is_the_exact_bound_for_freezing_from_the_start(ratio, frozen, monkeypatch):
    def unfavourable(run, group, step, last_cycle):
        run.evaluate(run.population.genes)
        return np.zeros((1, 1)), np.full((1, 1), ratio if step.selection == "pareto-sort" else 1.0)

    monkeypatch.setattr(dcc, "_optimise", unfavourable)  # every weak group moves `ratio` times as far
    settings = dcc.Settings(population=6, rounds=1, odd_size=5, threshold="rank")
    history = dcc.solve(dcc.OrderScheduling(BOOK), evaluations=2000, seed=1, settings=settings).history
    assert len(history) > 5 and all((cycle.high == history[0].high).all() for cycle in history) == frozen


def test_what_the_page_says_of_freezing():
    runs = shipped("audit_freezing_runs").set_index(["compared", "exponent"]).sort_index()
    says(PAGE, "no class changed in any cycle of any run")
    assert (runs.loc["trials", 1.2]["changed"] == 0).all()
    says(PAGE, "the first classes are almost forgotten by the end")
    assert runs.loc["trials", 0]["weak_last"].mean() == pytest.approx(0.25, abs=0.07)
    says(PAGE, "no weak variable was still weak one cycle later")
    assert (runs.loc["members"]["weak_next"] == 0).all()


# ---- 4. A noisy test passes many schedules that are not robust


@pytest.mark.parametrize(("rate", "error"), [(0.4, 3), (0.4, 1), (1, 2)])
def test_the_formula_agrees_with_a_simulation_of_its_conditions(rate, error):
    rng = np.random.default_rng(1)
    excess = rng.uniform(-40, 20, 400_000)  # the true deviation less eta
    weight = np.exp(rate * excess) * (excess + error * rng.standard_normal(len(excess)) <= 0)
    simulated = weight[excess <= 0].sum() / weight.sum()
    assert selection.truly_robust(rate * error) == pytest.approx(simulated, rel=0.1, abs=0.005)
    assert selection.fitted(simulated) == pytest.approx(rate * error, rel=0.05)


def test_no_prediction_uses_the_runs_that_it_predicts():
    holding, samples, lengths = (
        shipped(f"audit_{name}_runs") for name in ("holding", "samples", "selection")
    )
    table = selection.compared(holding, samples.assign(holding=0), lengths.assign(holding=0))
    assert table["model"].tolist() == pytest.approx(shipped("audit_selection")["model"].tolist())
    fitted = table[table["design"] == "fitted"]
    assert fitted["model"].tolist() == pytest.approx(fitted["measured"].tolist())


def test_the_new_tables_continue_the_runs_of_the_released_ones():
    ours = shipped("audit_selection_runs").query("budget == 300_000")
    both = ours.merge(shipped("audit_samples_runs"), on=["seed", "plans", "holding"])
    assert len(both) == len(ours) == 80
    assert len(shipped("audit_retest_runs").merge(shipped("audit_holding_runs"), on=["seed", "plans"])) == 10


def test_a_retest_finds_the_spread_of_the_searchs_own_test():
    problem, rng = dcc.OrderScheduling(BOOK), np.random.default_rng(1)
    genes = rng.random(40)
    f, f_eff = problem.evaluate(np.tile(genes, (1000, 1)), rng)
    deviation, error = steps.retest(problem, genes, seed=2)
    assert error == pytest.approx(np.abs(f_eff - f).sum(axis=1).std(), rel=0.15)
    assert deviation == pytest.approx(np.abs((f_eff - f).mean(axis=0)).sum(), abs=0.3 * error)


def test_what_the_page_says_of_the_model():
    says(PAGE, "an error that is more than half of the limit itself")
    retest = shipped("audit_retest").iloc[0]
    assert retest["error"] > 2.5 and retest["seen"] < 5 < retest["fresh"]

    table = shipped("audit_selection")
    errors = selection.errors(table).set_index("design")
    says(PAGE, "At the same budget it gets the direction and the rough size of the gain")
    assert errors["error"]["same budget"] < errors["rival_error"]["same budget"] / 2
    says(PAGE, "it does worse than assuming that $H$ changes nothing")
    assert errors["error"]["same candidates"] > errors["rival_error"]["same candidates"]

    says(PAGE, "with the best fronts, six times as many scenarios leave the proportion about where it was")
    hv = shipped("audit_holding").query("case == 'orders40' and method != 'anneal'").set_index("method")["hv"]
    best = hv.nlargest(3).index
    assert set(best) == {"dcc-idvca", "nsga2", "cc-random"}
    rows = table.query("design == 'same candidates' and samples == 30").set_index("method").loc[best]
    assert rows["measured"].tolist() == pytest.approx(rows["at_five"].tolist(), abs=0.05)

    says(PAGE, "are verified far more often than those of a long one with thirty")
    runs = shipped("audit_selection_runs").groupby(["method", "search", "samples"])
    for method in best:
        short, long = (
            summaries.verified(runs.get_group((method, *key))) for key in (("short", 5), ("long", 30))
        )
        assert short.low > long.high and short.value > long.value + 0.3
    says(PAGE, "More scenarios then reduce the distance in days")
    assert shipped("audit_length").query("search == 'long'")["excess"].is_monotonic_decreasing


def test_the_interval_of_a_proportion_treats_a_run_as_one_observation():
    all_or_none = pd.DataFrame({"plans": [1000] * 4 + [0], "holding": [1000, 0, 1000, 0, 0]})
    assert summaries.verified(all_or_none) == (0.5, 0, 1)


def test_the_part_due_to_reordering_weights_each_step_alike():
    runs = pd.DataFrame({"run": [1, 2], "step": "weak", "steps": [1, 3], "df": [10, 2], "least_df": [1, 1]})
    table = theory.reordering(runs.assign(above_eta=[1, 0], least_above_eta=0)).numbers
    assert table.loc[0, ["df", "reordering", "above_eta"]].tolist() == [4, 0.75, 0.25]
