"""The choices that the paper's text leaves open, each in words and as code."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from dcc_core import ALGORITHMS

__all__: list[str] = []  # dcc_lab.readings offers these

ALL = tuple(ALGORITHMS)
DCC, DVC = ("dcc-idvca",), ("cnsde-dvc",)
COEVOLUTION = ("dcc-idvca", "cc-random", "cc-linear")


class Fork(NamedTuple):
    """An open choice and its options.

    Attributes
    ----------
    question : str
        What the paper leaves open.
    choices : tuple
        The options, with the default first.
    touches : tuple of str
        The algorithms whose runs it changes.
    words : tuple of str
        For each option, a clause that can follow "when".
    where : str
        The place in the published paper that may settle it.

    Examples
    --------
    >>> FORKS["ties"].choices
    ('index', 'random')
    """

    question: str
    choices: tuple[Any, ...]
    touches: tuple[str, ...]
    words: tuple[str, ...] = ()
    where: str = ""


def _open(question: str, touches: tuple[str, ...], where: str, options: dict[Any, str]) -> Fork:
    return Fork(question, tuple(options), touches, tuple(options.values()), where)


FORKS: Mapping[str, Fork] = MappingProxyType(
    {
        "pairing": _open(
            "which solutions Eq. 4 pairs with each other",
            COEVOLUTION,
            "Algorithm 3, lines 35-42",
            {
                "rank": "a sort leaves the survivors ordered from best to worst",
                "position": "survivors keep their places",
                "always-rank": "the population is sorted after every step",
                "duel": "each trial competes only with its own parent",
            },
        ),
        "change": _open(
            "what Eq. 4 compares",
            DCC,
            "Algorithm 2, line 1",
            {
                "members": "ECR compares the population before and after selection",
                "trials": "ECR compares each trial with its parent",
                "means": "ECR compares the population's means",
                "cycles": "ECR compares the population with that of the last cycle",
            },
        ),
        "random_selection": _open(
            "how the random stage selects",
            DCC,
            "Algorithm 1, lines 2-12",
            {
                "constrained-sort": "the random stage puts robust schedules first",
                "violation": "the random stage keeps the more robust of parent and trial",
            },
        ),
        "high_selection": _open(
            "how high groups select",
            DCC,
            "Algorithm 3, lines 35-38",
            {
                "violation": "high groups select by the excess of the deviation over eta",
                "deviation": "high groups select by the deviation alone",
                "constrained-sort": "high groups put robust schedules first",
            },
        ),
        "weak_selection": _open(
            "how weak groups select",
            DCC,
            "Algorithm 3, lines 39-42",
            {
                "pareto-sort": "weak groups ignore robustness",
                "constrained-sort": "weak groups put robust schedules first",
            },
        ),
        "generations": _open(
            "how many generations a group gets at a time",
            COEVOLUTION,
            "Algorithm 3, lines 35-42; Table 4",
            {1: "a group gets one generation", 5: "a group gets five generations"},
        ),
        "threshold": _open(
            "how IDVCA's threshold is set",
            DCC,
            "Algorithm 4, lines 2-7",
            {
                "as-written": "the threshold is as the paper writes it",
                "rescaled": "the threshold is rescaled to the mean change",
                "rank": "the lowest quarter of W is called weak",
            },
        ),
        "ties": _open(
            "how variables of equal W are ordered",
            DCC,
            "Algorithm 3, line 1",
            {"index": "ties in W are broken by index", "random": "ties in W are broken at random"},
        ),
        "context": _open(
            "whose values complete a trial outside its group",
            COEVOLUTION,
            "Figure 1",
            {
                "own": "a trial keeps its parent's other variables",
                "best": "all trials share one context vector",
                "random": "a random member completes each trial",
            },
        ),
        "sbx_swap": _open(
            "whether crossover (SBX) swaps variables between the children",
            ("nsga2", "lmea"),
            "the rivals' code",
            {
                True: "crossover swaps variables, as in PlatEMO and pymoo",
                False: "crossover swaps no variables",
            },
        ),
        "dvc_statistic": _open(
            "what CNSDE/DVC measures when it perturbs a variable",
            DVC,
            "CNSDE/DVC's own paper",
            {
                "deviation": "CNSDE/DVC measures the deviation",
                "objectives": "CNSDE/DVC measures the objectives",
            },
        ),
        "dvc_repeats": _open(
            "what CNSDE/DVC's classification costs",
            DVC,
            "Table 4",
            {
                None: "CNSDE/DVC's classification costs what the paper reports",
                3: "CNSDE/DVC's classification is as cheap as in PlatEMO",
            },
        ),
        "dvc_probe": _open(
            "how far CNSDE/DVC perturbs a variable",
            DVC,
            "CNSDE/DVC's own paper",
            {"redraw": "CNSDE/DVC draws a variable afresh", "nudge": "CNSDE/DVC moves a variable slightly"},
        ),
        "dvc_operator": _open(
            "how CNSDE/DVC makes its trials",
            DVC,
            "CNSDE/DVC's own paper",
            {
                "rand": "CNSDE/DVC makes a trial by moving a random member",
                "current": "CNSDE/DVC makes a trial by moving its parent",
            },
        ),
        "dvc_free_samples": _open(
            "whether CNSDE/DVC simulates its parents again for free",
            DVC,
            "CNSDE/DVC's code",
            {
                False: "all of CNSDE/DVC's simulations count towards its budget",
                True: "CNSDE/DVC simulates parents again for free",
            },
        ),
        "lmea_spreading": _open(
            "how LMEA spreads its population",
            ("lmea",),
            "the rivals' code",
            {
                "own": "LMEA makes one step at a time to widen its front",
                "platemo": "LMEA makes two such steps, as in PlatEMO",
            },
        ),
        "dgea_ideal": _open(
            "from which ideal point DGEA measures",
            ("dgea",),
            "the rivals' code",
            {
                "contenders": "DGEA compares a schedule with the best of those not yet chosen as parents",
                "pool": "DGEA compares a schedule with the best of all",
            },
        ),
        "resimulate": _open(
            "whether survivors are simulated again",
            ALL,
            "Algorithm 1; Table 4",
            {False: "a schedule is tested only once", True: "survivors are tested again in each cycle"},
        ),
        "integer_genes": _open(
            "whether variables are rounded to whole options",
            ALL,
            "Figure 2",
            {
                False: "variables stay real numbers",
                True: "variables are rounded to the nearest line, split or place",
            },
        ),
        "keep_best": _open(
            "which solutions a run returns",
            ALL,
            "Algorithm 1, its output",
            {False: "a run returns its last population's front", True: "a run returns the best it has seen"},
        ),
        "eta": _open(
            "the largest deviation that is robust",
            ALL,
            "the experimental settings",
            {5.0: "eta is 5 days", 2.0: "eta is 2 days", 10.0: "eta is 10 days"},
        ),
        "gamma": _open(
            "how far daily output varies",
            ALL,
            "the experimental settings",
            {0.3: "daily output varies by up to 30%", 0.15: "daily output varies by up to 15%"},
        ),
        "correlation": _open(
            "how long a line's good or bad luck lasts",
            ALL,
            "the authors' model",
            {
                0.0: "each day's output is drawn afresh",
                0.6: "a line's luck lasts a few days",
                1.0: "a line's luck lasts the whole scenario",
            },
        ),
        "load": _open(
            "how busy the lines are",
            ALL,
            "the order data",
            {
                0.65: "the work fills 65% of the time available",
                0.5: "the work fills 50% of the time",
                0.8: "the work fills 80% of the time",
            },
        ),
        "off_speciality": _open(
            "how well a line makes other products than its own",
            ALL,
            "the order data",
            {0.8: "lines make other products at 80% speed", 0.5: "lines make other products at 50% speed"},
        ),
        "learning": _open(
            "whether lines learn",
            ALL,
            "the order data",
            {True: "lines get faster with practice", False: "lines do not learn"},
        ),
        "release_days": _open(
            "whether orders must wait for a release day",
            ALL,
            "the authors' model",
            {
                False: "every order may start on day 1",
                True: "orders must wait for a release day before they start",
            },
        ),
        "book_seed": _open(
            "which orders are drawn",
            ALL,
            "the order data",
            {None: "the orders are those of our two instances", 1: "other orders are drawn"},
        ),
        "size": _open(
            "how large the orders are",
            ALL,
            "the order data",
            {1.0: "an order takes a line about four days", 3.0: "orders are three times as large"},
        ),
        "random_pairing": _open(
            "who competes in the random stage",
            COEVOLUTION,
            "Algorithm 1, lines 2-12",
            {
                None: "the random stage pairs solutions as every step does",
                "duel": "the random stage selects one-to-one",
            },
        ),
        "high_pairing": _open(
            "who competes when a high group sorts",
            DCC,
            "Algorithm 3, lines 35-38",
            {None: "high groups pair solutions as every step does", "duel": "high groups select one-to-one"},
        ),
        "weak_pairing": _open(
            "who competes in a weak group",
            DCC,
            "Algorithm 3, lines 39-42",
            {None: "weak groups pair solutions as every step does", "duel": "weak groups select one-to-one"},
        ),
        "tie_winner": _open(
            "whether a trial wins a tie with its parent",
            COEVOLUTION,
            "Algorithm 3, lines 35-42",
            {
                None: "an equally robust trial wins if no objective is worse",
                "trial": "a trial wins every tie",
                "undominated": "a trial wins a tie unless it is dominated",
                "parent": "a parent wins every tie",
            },
        ),
        "archive_update": _open(
            "when the archive counts rise",
            DCC,
            "Algorithm 4, lines 2-4",
            {
                "before-scoring": "the archive counts rise before a cycle is scored",
                "after-scoring": "the archive counts rise after a cycle is scored",
            },
        ),
    }
)

# The multiverse analysis leaves these choices, `change=cycles` and `context=random` to the calibration study.
LEFT_TO_CALIBRATION = (
    "size",
    "random_pairing",
    "high_pairing",
    "weak_pairing",
    "tie_winner",
    "archive_update",
)
IN_MULTIVERSE: Mapping[str, tuple[Any, ...]] = MappingProxyType(
    {name: fork.choices for name, fork in FORKS.items() if name not in LEFT_TO_CALIBRATION}
    | {"change": ("members", "trials", "means"), "context": ("own", "best")}
)

_WINS = (
    "random_pairing=duel,high_pairing=duel,high_selection=constrained-sort,sbx_swap=false,"
    "size_40=1.394,load_40=0.583,correlation_40=0.136,size_60=1.816,load_60=0.64"
)
# Names that stand for several options at once.
BUNDLES = MappingProxyType(
    {
        "default": "",
        # The matches of the calibration study. A test holds them to figures/calibration/matches.csv.
        "match-accuracies": (
            "random_pairing=duel,weak_pairing=duel,weak_selection=constrained-sort,tie_winner=undominated,"
            "archive_update=after-scoring,"
            "size_40=1.611,load_40=0.516,correlation_40=0.287,size_60=1.749,load_60=0.533,correlation_60=0.045"
        ),
        "match-compromise": f"{_WINS},weak_pairing=position,weak_selection=constrained-sort",
        "match-wins": _WINS,
        "dvc=as-platemo": (
            "dvc_statistic=objectives,dvc_repeats=3,dvc_probe=nudge,dvc_operator=current,dvc_free_samples=true"
        ),
    }
)
# Ways of scoring the same runs. They change no run, so they are no part of an interpretation.
SCORINGS = MappingProxyType(
    {
        "plans_counted=holding": "only schedules verified robust are counted",
        "accuracy_cycles=2": "accuracy is averaged over the last two cycles",
        "accuracy_measure=precision": "accuracy means precision, not recall",
        "chance_bar=0.5": "any accuracy above 50% counts as better than chance",
    }
)
