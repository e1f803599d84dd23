"""The remarks of notebooks 02, 04, 05 and 06 agree with the shipped results, and their figures are sound."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from remarks import says, shipped

from dcc_lab.study import figures, remarks

plt.switch_backend("agg")
UNDECIDED = "no difference found"


def verdicts(rival, column="verdict"):
    """At 40 orders and at 60."""
    return shipped("claims").query(f"short == 'beats {rival}'").sort_values("case")[column].tolist()


def surface(rows, method):
    return rows.loc[rows["method"] == method, ["earliness", "tardiness"]].to_numpy()


def covers(ours, theirs):
    return (ours <= theirs[:, None]).all(axis=2).any(axis=1).all()


def test_head_to_head():
    says("02", "Every run of DCC/IDVCA beats every run of CNSDE/DVC, in both measures and on both instances")
    for name in "table1_head_to_head", "table2_head_to_head":
        assert shipped(name)["superiority"].dropna().tolist() == [1, 1]
    says("02", "lies below and to the left of the whole of CNSDE/DVC's")
    for rows in map(shipped, ("fig3_attainment", "fig4_attainment")):
        assert covers(surface(rows, "dcc-idvca"), surface(rows, "cnsde-dvc"))
    says("02", "supported at 40 orders but not at 60, where more than half of DCC/IDVCA's runs have no")
    assert verdicts("CNSDE/DVC") == ["holds", "holds"]
    assert verdicts("CNSDE/DVC", "verdict_holding") == ["holds", UNDECIDED]
    assert verdicts("CNSDE/DVC", "runs_with_none")[1] > 15
    says("02", "about a tenth of the budget for its search at 40 orders, and about a fifth at 60")
    spent = shipped("table4_cost").query("method == 'cnsde-dvc'")["classification"]
    assert (1 - spent / [300_000, 700_000]).tolist() == pytest.approx([0.1, 0.2], abs=0.025)


def test_rivals():
    says(
        "04", "DCC/IDVCA and NSGA-II have the two best medians at every budget, in both measures and on both"
    )
    for name in "fig5_profiles", "fig7_profiles":
        for _, rows in shipped(name).set_index("method").groupby("budget"):
            for best in rows["hv_median"].nlargest(2), rows["igd_median"].nsmallest(2):
                assert set(best.index) == {"nsga2", "dcc-idvca"}
    says("04", "one run of DCC/IDVCA has an empty front at each of the two largest budgets")
    ours = shipped("fig5_profiles").query("method == 'dcc-idvca'")
    assert ours["empty_fronts"].tolist() == [0, 0, 0, 0, 1, 1]

    says("04", "below and to the left of those of NSCDE, LMEA and DGEA")
    says("04", "NSGA-II always reaches a lower tardiness")
    for name in "fig6_attainment", "fig8_attainment":
        for _, rows in shipped(name).groupby("budget"):
            ours = surface(rows, "dcc-idvca")
            assert all(covers(ours, surface(rows, rival)) for rival in ("nscde", "lmea", "dgea"))
            assert surface(rows, "nsga2")[:, 1].min() < ours[:, 1].min()


def test_groupings():
    table = shipped("table5_groupings")
    random, linear = (table[table["method"] == name] for name in ("cc-random", "cc-linear"))
    says("05", "far ahead of linear grouping on both instances")
    assert (linear["superiority"] > 0.9).all()
    says("05", "has the best mean in all four comparisons")
    larger_is_better = table["mean"] * table["measure"].map({"igd": -1, "hv": 1})
    assert set(larger_is_better.groupby([table["case"], table["measure"]]).idxmax()) == set(random.index)
    says("05", "its lead in IGD is significant only before it. At 60 orders neither lead is significant")
    assert random["measure"].tolist() == ["igd", "hv"] * 2 and (random["superiority"] < 0.5).all()
    assert (random["p"] < 0.05).tolist() == [True, True, False, False]
    assert (random["p_holm"] < 0.05).tolist() == [False, True, False, False]
    says("05", "only verified schedules, random grouping is significantly better on both instances")
    says("05", "dynamic stage does not improve on")
    assert "holds" not in verdicts("random grouping")
    assert verdicts("random grouping", "verdict_holding") == ["reversed"] * 2


def test_sensitivity():
    table, runs = shipped("table6_sensitivity").set_index("method"), shipped("table6_runs")
    said = remarks.settings(table.reset_index())
    assert "belongs to a = 1.6, (5, 8), and the worst to a = 1.2, (4, 5)" in said and "No setting is" in said
    assert f"takes place {table['mean'].rank()['a = 1.2, (8, 10)']:.0f} of 18" in said
    says("06", "several days apart")
    says("06", "about twice as far apart")
    dealt = runs["igd"].groupby(np.random.default_rng(1).permutation(runs["method"])).mean()
    assert np.ptp(dealt) > 3 and round(np.ptp(table["mean"]) / np.ptp(dealt)) == 2

    says("06", "the two pairs with the smallest groups, (4, 5) and (4, 8), do worst")
    exponent, _, sizes = (part for _, part in runs["method"].str.partition(", ").items())
    by_exponent, by_sizes = runs["igd"].groupby(exponent).mean(), runs["igd"].groupby(sizes).mean()
    assert np.ptp(by_sizes) > np.ptp(by_exponent)
    assert set(by_sizes.nlargest(2).index) == {"(4, 5)", "(4, 8)"}
    says("06", "less than a twentieth of the variation between runs. No effect of the exponent is found")
    factors = shipped("table6_factors").set_index("factor")
    assert factors["p_holm"]["sizes"] < 0.05 < factors["p_holm"]["exponent"]
    assert factors["share_explained"]["sizes"] < 0.05

    says(
        "06", "None of the three settings takes the place that the paper gives it, but none is significantly"
    )
    assert by_exponent.idxmin() != "a = 1.2" and by_exponent.idxmax() != "a = 2"
    assert runs["igd"][exponent != "a = 2"].groupby(sizes).mean().idxmin() != "(8, 10)"
    claims = shipped("claims")
    assert set(claims.loc[claims["claim"].str.startswith("7"), "verdict"]) == {UNDECIDED}
    says("06", "no other setting is significantly better")
    assert (table.query("superiority < 0.5")["p"] > 0.05).all()


def test_an_empty_run_does_not_drag_its_curve_down():
    runs = shipped("fig5_runs").fillna({"front": ""})
    figure, _ = figures.profiles(runs)
    ours = runs[runs["method"] == "dcc-idvca"].groupby("budget")["hv"]
    curve = figure.axes[0].lines[0].get_ydata()
    assert curve == pytest.approx(ours.median().tolist()) and curve[-1] > curve[0] > ours.mean().iloc[-1]
    assert "2 of DCC/IDVCA" in figure.legends[0].get_title().get_text()
    plt.close(figure)


def test_every_claim_has_a_row_and_every_marker_stands_on_one():
    claims = shipped("claims")
    unheard_of = claims.iloc[[0, 1]].assign(verdict="a new verdict", short="a new claim", low=[0.1, np.nan])
    figure = figures.effects(pd.concat([claims, unheard_of], ignore_index=True))
    rows = [label.get_text() for ax in figure.axes for label in ax.get_yticklabels()]
    assert len(rows) == len(claims) + 2 and "a new claim, 60 orders" in rows
    markers = [line for ax in figure.axes for line in ax.lines if line.get_marker() != "None"]
    assert len(markers) == claims[["low", "low_holding"]].count().sum() + 2
    assert all(line.get_ydata()[0] in line.axes.get_yticks() for line in markers)
    assert "a new verdict" in [text.get_text() for text in figure.legends[0].texts]
    plt.close(figure)


def test_every_number_of_the_heat_map_contrasts_with_its_cell():
    def luminance(colour):  # as the Web Content Accessibility Guidelines define it, near enough
        return np.array(to_rgb(colour)) ** 2.2 @ [0.2126, 0.7152, 0.0722] + 0.05

    ax = figures.heat_map(shipped("table6_sensitivity")).axes[0]
    for text, cell in zip(ax.texts, ax.collections[0].get_facecolors(), strict=True):
        dark, light = sorted([luminance(text.get_color()), luminance(cell)])
        assert light / dark > 7
    plt.close(ax.figure)
